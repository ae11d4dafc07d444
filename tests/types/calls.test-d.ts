import {
  type Account,
  type Address,
  type Client,
  type FunctionCall,
  type ModuleAbi,
  type MoveValue,
  type Payload,
  type Receipt,
  type Transaction,
  transfer,
} from "aptos-sdk";
import { expectTypeOf } from "vitest";
import { counterAbi } from "./generated/counter-abi.js";
import { echoAbi as abi } from "./generated/echo-abi.js";

declare const aptos: Client;
declare const alice: Account;
declare const text: string;
declare const texts: string[];
declare const deployed: Address;
const echo = `${abi.address}::echo` as const;
const counter = `${counterAbi.address}::counter` as const;
const point = { y: 1n, x: 2, label: "p" };
type Point = typeof point;
type Shape = { type: "Nothing" } | { type: "Circle"; radius: bigint } | { type: "Line"; _0: Point; _1: Point };

// Calls that compile
expectTypeOf(aptos.send(alice, { abi, function: `${echo}::no_signer`, args: [1n] })).toEqualTypeOf<Promise<Receipt>>();
aptos.send(alice, { abi, function: `${echo}::unsigned`, typeArgs: [], args: [1, 2n, "3", 4, 5n, "6"] });
aptos.send(alice, { abi, function: `${echo}::basics`, args: [true, alice, text, new Uint8Array()] });
aptos.send(alice, { abi, function: `${echo}::vectors`, args: [["0x01", [2]], texts, [[1n]]] });
aptos.send(alice, { abi, function: `${echo}::options`, args: [null, undefined, "", "0x", { some: null }] });
aptos.send(alice, { abi, function: `${echo}::options`, args: [1n, 1, null, null, true] });
aptos.send(alice, { abi, function: `${echo}::objects`, args: ["0xa", null] });
aptos.send(alice, { abi, function: `${echo}::fixed`, args: [{ value: 1n }] });
aptos.send(alice, { abi, function: `${echo}::signer_by_value` });
aptos.send(alice, { abi, function: `${echo}::three_signers`, args: [1], multisig: alice });
aptos.send(alice, { abi, function: `${echo}::generic`, typeArgs: ["u8"], args: [1, "0x0203"] });
aptos.send(alice, {
  abi,
  function: `${echo}::records`,
  args: [point, { first: alice, second: [1] }, [{ type: "Nothing" }, { type: "Line", _0: point, _1: point }]],
});
aptos.send(alice, {
  abi,
  function: `${echo}::generic`,
  typeArgs: [`${echo}::Pair<0x1::option::Option<u8>, bool>`],
  args: [{ second: true }, []],
});
expectTypeOf(await aptos.build(alice, { abi, function: `${echo}::no_signer`, args: [1] })).toEqualTypeOf<Transaction>();
aptos.simulate(alice, { abi, function: `${echo}::no_signer`, args: [1] });
const kept = { abi, function: `${echo}::generic`, typeArgs: ["bool"], args: [true, [false]] } as const;
aptos.send(alice, kept);

// Any form of the ABI's address, or one that is known only at run time
const short = "0x97b9f92486373197a255caf2d7f707c7817a72b3641dfc5fdcc6a8ff270346";
const trimmed = { ...counterAbi, address: short } as const;
const value = expectTypeOf<Promise<[bigint]>>();
value.toEqualTypeOf(aptos.view({ abi: counterAbi, function: `${short}::counter::value`, args: [alice] }));
value.toEqualTypeOf(aptos.view({ abi: trimmed, function: `${counter}::value`, args: [alice] }));
value.toEqualTypeOf(aptos.view({ abi: counterAbi, function: `${deployed}::counter::value`, args: [alice] }));
value.toEqualTypeOf(aptos.view({ abi: counterAbi, function: `${text}::counter::value`, args: [alice] }));

// Results
expectTypeOf(await aptos.view({ abi, function: `${echo}::signed_of`, args: [1, 1, 1, 1, 1, 1] })).toEqualTypeOf<
  [number, number, number, bigint, bigint, bigint]
>();
expectTypeOf(await aptos.view({ abi, function: `${echo}::basics_of`, args: [true, "0x1", "", []] })).toEqualTypeOf<
  [boolean, Address, string, Uint8Array<ArrayBuffer>]
>();
expectTypeOf(
  await aptos.view({ abi, function: `${echo}::records_of`, args: [point, { type: "Circle", radius: 1 }] }),
).toEqualTypeOf<[{ first: Shape; second: Point | null }, Record<string, never>]>();
expectTypeOf(await aptos.view({ abi, function: `${echo}::scores` })).toEqualTypeOf<
  [{ data: { key: string; value: bigint }[] }]
>();
const identity = { abi, function: `${echo}::identity` } as const;
expectTypeOf(await aptos.view({ ...identity, typeArgs: ["0x1::option::Option<u64>"], args: [7] })).toEqualTypeOf<
  [bigint | null]
>();
expectTypeOf(
  await aptos.view({ ...identity, typeArgs: ["0x1::object::Object<0x1::a::B>"], args: [alice] }),
).toEqualTypeOf<[Address]>();
expectTypeOf(await aptos.view({ ...identity, typeArgs: [text], args: [7] })).toEqualTypeOf<[MoveValue]>();
expectTypeOf(await aptos.view({ ...identity, typeArgs: texts, args: [7] })).toEqualTypeOf<[MoveValue]>();
expectTypeOf(
  await aptos.view({ function: text, typeArgs: ["u8"], params: [], returns: ["vector<T0>", "0x1::a::B", "u64"] }),
).toEqualTypeOf<[Uint8Array<ArrayBuffer>, MoveValue, bigint]>();
expectTypeOf(
  await aptos.view({ abi, function: `${echo}::hidden`, params: [], returns: [`${echo}::Point`] }),
).toEqualTypeOf<[Point]>();

// Without a const ABI, all is loose
declare const fetched: ModuleAbi;
declare const payload: Payload;
declare const call: FunctionCall;
const loose = expectTypeOf<Promise<MoveValue[]>>();
loose.toEqualTypeOf(aptos.view({ function: "0x1::coin::supply", typeArgs: ["0x1::aptos_coin::AptosCoin"] }));
loose.toEqualTypeOf(aptos.view({ abi: fetched, function: "0x1::any::thing", args: [1, "a"] }));
loose.toEqualTypeOf(aptos.view({ abi: JSON.parse(text), function: "0x1::any::thing" }));
loose.toEqualTypeOf(aptos.view({ abi, function: text, args: [1] }));
loose.toEqualTypeOf(aptos.view({ abi, function: `${echo}::${text}`, args: [1] }));
loose.toEqualTypeOf(aptos.view({ abi: undefined, function: "0x1::any::thing" }));
loose.toEqualTypeOf(aptos.view(call));
loose.toEqualTypeOf(aptos.view(JSON.parse(text)));
aptos.send(alice, transfer({ to: alice, amount: 1n }));
aptos.send(alice, payload);
aptos.send(alice, JSON.parse(text));
aptos.send(alice, text ? call : { script: "0x", args: [1] });
aptos.send(alice, { function: "0x1::aptos_account::transfer", typeArgs: [], args: [alice, 1n] });
aptos.send(alice, { abi: { address: "0x1", name: "m", exposed_functions: [], structs: [] }, function: "0x1::m::f" });
expectTypeOf(aptos.send).toExtend<(signer: Account, payload: Payload) => Promise<Receipt>>();
expectTypeOf(aptos.view).toExtend<(call: FunctionCall) => Promise<MoveValue[]>>();

// Mistakes
// @ts-expect-error no such function
aptos.send(alice, { abi, function: `${echo}::nothing`, args: [] });
// @ts-expect-error another module
aptos.send(alice, { abi, function: `${counter}::no_signer`, args: [1] });
// @ts-expect-error another address
aptos.send(alice, { abi, function: "0x1::echo::no_signer", args: [1] });
// @ts-expect-error a view
aptos.send(alice, { abi, function: `${echo}::scores` });
// @ts-expect-error an entry function
aptos.view({ abi, function: `${echo}::no_signer`, args: [1] });
// @ts-expect-error no arguments
aptos.send(alice, { abi, function: `${echo}::no_signer` });
// @ts-expect-error the signer is no argument
aptos.send(alice, { abi, function: `${echo}::signer_by_value`, args: [alice] });
// @ts-expect-error too many arguments
aptos.build(alice, { abi, function: `${echo}::no_signer`, args: [1, 2] });
// @ts-expect-error a bool for a u64
aptos.simulate(alice, { abi, function: `${echo}::no_signer`, args: [true] });
// @ts-expect-error a wrong argument, at an address known only at run time
aptos.send(alice, { abi, function: `${deployed}::echo::no_signer`, args: [true] });
// @ts-expect-error an option cannot be left out
aptos.send(alice, { abi, function: `${echo}::objects`, args: ["0xa"] });
// @ts-expect-error only an option in an option takes `some`
aptos.send(alice, { abi, function: `${echo}::options`, args: [{ some: 1n }, null, null, null, null] });
// @ts-expect-error no type argument
aptos.view({ abi, function: `${echo}::type_name` });
// @ts-expect-error too few type arguments
aptos.view({ abi, function: `${echo}::type_name`, typeArgs: [] });
// @ts-expect-error too many type arguments
aptos.view({ abi, function: `${echo}::type_name`, typeArgs: ["u8", "u8"] });
// @ts-expect-error not generic
aptos.view({ abi, function: `${echo}::scores`, typeArgs: ["u8"] });
// @ts-expect-error not what the type argument says
aptos.view({ ...identity, typeArgs: ["bool"], args: [1] });
// @ts-expect-error a missing field
aptos.view({ abi, function: `${echo}::records_of`, args: [{ x: 1, y: 1 }, { type: "Nothing" }] });
// @ts-expect-error a stray field
aptos.view({ abi, function: `${echo}::records_of`, args: [{ ...point, z: 1 }, { type: "Nothing" }] });
// @ts-expect-error no such variant
aptos.view({ abi, function: `${echo}::records_of`, args: [point, { type: "Square" }] });
// @ts-expect-error a variant's missing field
aptos.view({ abi, function: `${echo}::records_of`, args: [point, { type: "Circle" }] });
// @ts-expect-error the result is a bigint
export const wrong: [number] = await aptos.view({ abi: counterAbi, function: `${counter}::value`, args: [alice] });
// @ts-expect-error a loose result cannot be declared into a type
export const unproved: [bigint] = await aptos.view({ function: "0x1::any::thing" });
// @ts-expect-error a misspelt key, with no ABI
aptos.send(alice, { function: "0x1::any::thing", argumnts: [] });
// @ts-expect-error a misspelt key in a view, with no ABI
aptos.view({ function: "0x1::any::thing", typeArgumnts: [] });
