import { type Account, type Client, type FunctionCall, type Payload, transfer } from "aptos-sdk";
import { compose, type ScriptValue } from "aptos-sdk/compose";
import { expectTypeOf } from "vitest";

declare const aptos: Client;
declare const alice: Account;
declare const payloads: Payload[];
declare const call: FunctionCall;
declare const coinType: string;

const fn = { visibility: "public", is_entry: false, is_view: false, generic_type_params: [], return: [] } as const;
const abi = {
  address: "0xcafe",
  name: "bank",
  structs: [{ name: "Debt", abilities: [], fields: [{ name: "amount", type: "u64" }] }],
  exposed_functions: [
    { ...fn, name: "lend", params: ["&signer", "u64"], return: ["u64", "0xcafe::bank::Debt"] },
    { ...fn, name: "repay", params: ["0xcafe::bank::Debt", "&u64"] },
    { ...fn, name: "total", params: ["vector<u64>"] },
    { ...fn, name: "mint", generic_type_params: [{}], params: [], return: ["0x1::coin::Coin<T0>"] },
    { ...fn, name: "secret", visibility: "private", is_entry: true, params: [] },
  ],
} as const;

// A list
aptos.send(alice, await compose(aptos, [transfer({ to: alice, amount: 1n }), call]));
compose(aptos, payloads);
compose(aptos, [call, { abi, function: "0xcafe::bank::total", args: [[1n]] }]);
// @ts-expect-error The argument has the wrong type.
compose(aptos, [call, { abi, function: "0xcafe::bank::total", args: [true] }]);
// @ts-expect-error The function is not public.
compose(aptos, [{ abi, function: "0xcafe::bank::secret" }]);

// A callback
compose(aptos, async (script) => {
  const results = await script.call({ abi, function: "0xcafe::bank::lend", args: [5n] });
  expectTypeOf(results.length).toEqualTypeOf<2>();
  const [amount, debt] = results;
  expectTypeOf(amount).toEqualTypeOf<ScriptValue<"u64">>();
  await script.call({ abi, function: "0xcafe::bank::lend", args: [script.signer(1), amount] });
  await script.call({ abi, function: "0xcafe::bank::repay", args: [debt, amount] });
  await script.call({ abi, function: "0xcafe::bank::total", args: [[amount, 7n]] });
  const [coin] = await script.call({ abi, function: "0xcafe::bank::mint", typeArgs: [coinType] });

  const [untyped] = await script.call({ function: "0x1::coin::value", typeArgs: [coinType], args: [coin] });
  if (untyped) await script.call({ abi, function: "0xcafe::bank::repay", args: [debt, untyped] });

  // @ts-expect-error The results are swapped.
  await script.call({ abi, function: "0xcafe::bank::repay", args: [amount, debt] });
  // @ts-expect-error An account is no signer of the script.
  await script.call({ abi, function: "0xcafe::bank::lend", args: [alice, 5n] });
  // @ts-expect-error The function is misspelt.
  await script.call({ abi, function: "0xcafe::bank::lent", args: [5n] });
  // @ts-expect-error The function has two results.
  results[2];
});
