import {
  type AbortReason,
  type Account,
  type Address,
  type Client,
  decodeEvents,
  type FollowedEvent,
  followEvents,
  getContract,
  getResource,
  type ModuleAbi,
  type MoveAbort,
  type MoveValue,
  type Payload,
  proposalHash,
  type Receipt,
} from "aptos-sdk";
import { eventsOptions, type QueryOptions, resourceOptions, viewOptions } from "aptos-sdk/query";
import { useEvents, useResource, useSend, useView } from "aptos-sdk/react";
import { type ConnectedWallet, sendWithWallet, type WalletStore } from "aptos-sdk/wallet";
import { expectTypeOf } from "vitest";
import { counterAbi } from "./generated/counter-abi.js";
import { echoAbi } from "./generated/echo-abi.js";

declare const aptos: Client;
declare const alice: Account;
declare const text: string;
declare const receipt: Receipt;
declare const store: WalletStore;
declare const wallet: ConnectedWallet;
declare const fetched: ModuleAbi;

const counter = getContract(counterAbi, { address: text });
const echo = getContract(echoAbi, { address: alice });
const point = { y: 1n, x: 2, label: "p" };
type Point = typeof point;
type Shape = { type: "Nothing" } | { type: "Circle"; radius: bigint } | { type: "Line"; _0: Point; _1: Point };

// What the editor offers
expectTypeOf<keyof typeof counter.entry>().toEqualTypeOf<"abort_with" | "add" | "divide" | "note" | "open" | "spin">();
expectTypeOf<keyof typeof counter.view>().toEqualTypeOf<"value">();
expectTypeOf<keyof typeof counter.resources>().toEqualTypeOf<"Counter">();

// No ABI that it hands out has the old address in its type, so a call written by hand can name the deployment.
expectTypeOf(counter.abi.address).toEqualTypeOf<Address>();
expectTypeOf(counter.entry.open().abi.address).toEqualTypeOf<Address>();
expectTypeOf(counter.resources.Counter.abi.address).toEqualTypeOf<Address>();
expectTypeOf(await aptos.view({ abi: counter.abi, function: "0xbeef::counter::value", args: [alice] })).toEqualTypeOf<
  [bigint]
>();

// Payloads and view calls keep their types through a factory function
const add = (step: bigint) => counter.entry.add(step);
const valueAt = (owner: Address) => counter.view.value(owner);
aptos.send(alice, add(1n));
aptos.build(alice, counter.entry.open());
aptos.simulate(alice, echo.entry.records(point, { first: alice, second: [1] }, [{ type: "Nothing" }]));
aptos.send(alice, echo.entry.generic(["u8"], 1, "0x0203"));
aptos.send(alice, { ...add(1n), multisig: alice });
aptos.send(alice, text ? add(1n) : counter.entry.note("hello"));
proposalHash(aptos, add(1n));
store.send(add(1n));
sendWithWallet(aptos, wallet, add(1n));
useSend().send(add(1n));
const mixed: Payload[] = [add(1n), echo.entry.no_signer(1)];
for (const payload of mixed) aptos.send(alice, payload);

expectTypeOf(await aptos.view(valueAt(alice.address))).toEqualTypeOf<[bigint]>();
expectTypeOf(viewOptions(aptos, valueAt(alice.address))).toEqualTypeOf<QueryOptions<[bigint]>>();
expectTypeOf(useView(text ? valueAt(alice.address) : undefined).data).toEqualTypeOf<[bigint] | undefined>();
expectTypeOf(await aptos.view(echo.view.records_of(point, { type: "Circle", radius: 1 }))).toEqualTypeOf<
  [{ first: Shape; second: Point | null }, Record<string, never>]
>();
expectTypeOf(await aptos.view(echo.view.identity(["0x1::option::Option<u64>"], 7))).toEqualTypeOf<[bigint | null]>();
expectTypeOf(await aptos.view(echo.view.identity([`${echo.address}::echo::Point`], point))).toEqualTypeOf<[Point]>();
expectTypeOf(await aptos.view(echo.view.identity([text], 7))).toEqualTypeOf<[MoveValue]>();

// Mistakes
// @ts-expect-error a misspelt function
counter.entry.ad(1n);
// @ts-expect-error a wrong argument
counter.entry.add(true);
// @ts-expect-error too few arguments
counter.entry.add();
// @ts-expect-error an argument for the signer
counter.entry.add(alice.address, 1n);
// @ts-expect-error a struct that lacks a field
echo.view.records_of({ x: 1, y: 1 }, { type: "Nothing" });
// @ts-expect-error no such variant
echo.view.records_of(point, { type: "Square" });
// @ts-expect-error no type arguments
echo.view.identity(7);
// @ts-expect-error too many type arguments
echo.view.identity(["u8", "u8"], 7);
// @ts-expect-error an argument that is not of the type argument's type
echo.view.identity(["bool"], 7);
// @ts-expect-error a view is not sent
aptos.send(alice, valueAt(alice.address));
// @ts-expect-error nor through a hook
useSend().send(valueAt(alice.address));
// @ts-expect-error an entry function is no view
aptos.view(add(1n));
// @ts-expect-error a payload that was changed afterwards
aptos.send(alice, { ...add(1n), args: [true] });
// @ts-expect-error a struct that is no resource
counter.resources.Note;

// Resources and events
type Mood = { type: "Idle" } | { type: "Busy"; since: bigint };
type Counted = { owner: Address; value: bigint };
const { Counter } = counter.resources;
expectTypeOf((await getResource(aptos, alice, Counter, { ledgerVersion: 1n }))?.mood).toEqualTypeOf<Mood | undefined>();
expectTypeOf(useResource(Counter).data?.mood).toEqualTypeOf<Mood | undefined>();
const asked = resourceOptions(aptos, { ...Counter, owner: alice });
expectTypeOf<NonNullable<Awaited<ReturnType<typeof asked.queryFn>>>["mood"]>().toEqualTypeOf<Mood>();
for (const { data } of await decodeEvents(aptos, receipt.events, counter.events.Counted)) {
  expectTypeOf(data).toEqualTypeOf<Counted>();
}
expectTypeOf(useEvents(counter.events.Counted).data?.items[0]?.data).toEqualTypeOf<Counted | undefined>();
eventsOptions(aptos, { ...counter.events.Counted, limit: 5 });

const shop = getContract({
  address: "0xcafe",
  name: "shop",
  exposed_functions: [],
  structs: [
    { name: "Item", abilities: ["drop", "store"], fields: [{ name: "price", type: "u64" }] },
    {
      name: "Sold",
      is_event: true,
      abilities: ["drop", "store"],
      fields: [{ name: "item", type: "0xcafe::shop::Item" }],
    },
    { name: "Old", abilities: ["drop", "store"], fields: [{ name: "count", type: "u8" }] },
    { name: "Log", abilities: ["key"], fields: [{ name: "old", type: "0x1::event::EventHandle<0xcafe::shop::Old>" }] },
    { name: "Box", abilities: ["key"], generic_type_params: [{}], fields: [{ name: "held", type: "T0" }] },
  ],
  errors: [
    { name: "ESOLD_OUT", code: "1" },
    { name: "ECLOSED", code: "2" },
  ],
});
expectTypeOf<keyof typeof shop.events>().toEqualTypeOf<"Sold" | "Old">();
expectTypeOf(await getResource(aptos, alice, shop.resources.Box(["u64"]))).toEqualTypeOf<
  { held: bigint } | undefined
>();
// @ts-expect-error a generic resource needs its type arguments
getResource(aptos, alice, shop.resources.Box);

for await (const { data } of followEvents(aptos, { ...shop.events.Sold, from: 0 })) {
  expectTypeOf(data).toEqualTypeOf<{ item: { price: bigint } }>();
}
for await (const event of followEvents(aptos, { abi: shop.abi })) {
  expectTypeOf(event.name).toEqualTypeOf<"Sold" | "Old">();
  if (event.name === "Old") expectTypeOf(event.data).toEqualTypeOf<{ count: number }>();
}
for await (const event of followEvents(aptos, {
  abi: shop.abi,
  eventType: ["0xcafe::shop::Old", "0xcafe::shop::Sold"],
})) {
  if (event.name === "Old") expectTypeOf(event.data).toEqualTypeOf<{ count: number }>();
}
for await (const { data } of followEvents(aptos, { abi: shop.abi, eventType: "0x1::coin" })) {
  expectTypeOf(data).toEqualTypeOf<MoveValue>();
}
for await (const event of followEvents(aptos, { eventType: text })) expectTypeOf(event).toEqualTypeOf<FollowedEvent>();
// @ts-expect-error a misspelt event
followEvents(aptos, { abi: shop.abi, eventType: "0xcafe::shop::Sodl" });

// Abort reasons
expectTypeOf(shop.abortReason(receipt)).toEqualTypeOf<"ESOLD_OUT" | "ECLOSED" | undefined>();
expectTypeOf<AbortReason<typeof shop.abi>>().toEqualTypeOf<"ESOLD_OUT" | "ECLOSED">();
// @ts-expect-error a misspelt reason
shop.abortReason(receipt) === "ESOLDOUT";

// A program may write an abort of its own, as in a mock, with only the fields of 0.2.0.
const mocked: MoveAbort = { module: "0xcafe::shop", code: 1n, reason: "ESOLD_OUT", description: undefined };
shop.abortReason({ abort: mocked });

// An ABI that the compiler does not know
const loose = getContract(fetched);
expectTypeOf(loose.abortReason(receipt)).toEqualTypeOf<string | undefined>();
if (loose.entry.add) aptos.send(alice, loose.entry.add(1n));
if (loose.view.value) expectTypeOf(await aptos.view(loose.view.value(alice))).toEqualTypeOf<MoveValue[]>();
if (loose.resources.Counter) getResource(aptos, alice, loose.resources.Counter);
for await (const { data, name } of followEvents(aptos, { abi: fetched })) {
  expectTypeOf([name, data] as const).toEqualTypeOf<readonly [string, MoveValue]>();
}
