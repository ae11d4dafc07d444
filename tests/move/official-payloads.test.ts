import { readFileSync } from "node:fs";
import * as official from "@aptos-labs/ts-sdk";
import * as sdk from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { encode } from "../../src/bcs/codec.js";
import { knownPayload } from "../../src/transactions/wire-payload.js";
import { offline } from "../framework/support.js";
import { errorOf } from "../support/errors.js";
import { PROBE, probe, step } from "../support/recordings.js";
import { addresses, hasNoSignedTag, kinds } from "./official-kinds.js";

const { AccountAddress, MoveOption, MoveString, MoveVector, U8, U64, I64, parseTypeTag } = official;
const NUMBERS = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
const RUNS = { seed: 15, numRuns: Number(process.env.FUZZ_RUNS ?? 1500) };
const BYTES = "vector<u8>";
const echo = step("publish", "module echo").response.json.abi;

const ours = async (payload) => sdk.toHex(encode(knownPayload, (await offline.build("0x1", payload, NUMBERS)).payload));
const theirs = (payload) => `${official.generateTransactionPayloadWithABI(payload).bcsToHex()}`;
const callOf = (types, functionArguments) => ({
  function: "0x1::m::f",
  functionArguments,
  abi: { typeParameters: [], parameters: types.map((type) => parseTypeTag(type)) },
});

/** Values that the official SDK takes and that we refuse, each by the words with which the docs list it. */
const REFUSED = {
  '`"0xcafe"` for `vector<u8>`': [({ type }) => type === BYTES, ["0xcafe", "0x"], /toBytes\(hex\) or utf8\(text\)/],
  '`["1", "2"]` for `vector<u8>`': [({ type }) => type === BYTES, [["1", "2"]], /expected a byte/],
  '`"[1]"` for another vector': [({ type }) => /^vector<(?!u8>)/.test(type), ["[]"], /expected an array/],
  '`"12abc"`, `"1.9"`, `"0x10"`, `" 1 "` or `""` for an integer': [
    ({ type }) => /^[ui]\d/.test(type),
    ["12abc", "1.9", "0x10", " 1 ", ""],
    /expected an integer/,
  ],
  "A `number` above 2^53": [({ type }) => /^[ui](64|128|256)$/.test(type), [2 ** 60], /expected an integer/],
  "Ethereum's zero address": [({ type }) => type === "address", [`0x${"0".repeat(40)}`], /an Aptos address/],
  "A lone surrogate": [({ type }) => type === BYTES || /String$/.test(type), ["\ud800"], /well-formed/],
};

/** The ways in which a dapp may write a value of a kind, each as `{ given, refusals }`. */
function spellings(kind, value) {
  const plain = (given) => fc.constant({ given, refusals: [] });
  const ways = [plain(kind.wrap(value))];
  if (kind.isOption) {
    const inner = kind.item.isOption ? value?.some : value;
    ways.push(value === null ? fc.constantFrom(null, undefined).chain(plain) : spellings(kind.item, inner));
  } else if (kind.type === BYTES) {
    const texts = fc.string({ unit: "grapheme" }).filter((text) => !/^0x/i.test(text));
    ways.push(plain(value), plain([...value]), plain(value.slice().buffer), texts.chain(plain));
  } else if (kind.item) {
    const join = (items) => ({
      given: items.map((item) => item.given),
      refusals: items.flatMap((item) => item.refusals),
    });
    ways.push(fc.tuple(...value.map((item) => spellings(kind.item, item))).map(join));
  } else ways.push(plain(value), plain(`${value}`));
  const odd = Object.values(REFUSED)
    .filter(([fits]) => fits(kind))
    .flatMap(([, values, message]) => values.map((given) => ({ given, refusals: [message] })));
  const usual = { arbitrary: fc.oneof(...ways), weight: 9 };
  return odd.length ? fc.oneof(usual, { arbitrary: fc.constantFrom(...odd), weight: 1 }) : usual.arbitrary;
}

test("a random official payload gives the official SDK's bytes, or a refusal that the docs list", async () => {
  const argument = kinds.chain((kind) =>
    kind.values.chain((value) => spellings(kind, value).map((spelt) => ({ ...spelt, type: kind.type }))),
  );
  const typeArgument = kinds.filter(hasNoSignedTag).chain(({ type }) => fc.constantFrom(type, parseTypeTag(type)));
  const counts = { same: 0, refused: 0 };
  const property = fc.asyncProperty(
    fc.array(argument, { minLength: 1, maxLength: 3 }),
    fc.array(typeArgument, { maxLength: 2 }),
    fc.option(addresses, { freq: 2 }),
    async (args, typeArguments, multisigAddress) => {
      const call = callOf(
        args.map(({ type }) => type),
        args.map(({ given }) => given),
      );
      const abi = { ...call.abi, typeParameters: typeArguments.map(() => ({ constraints: [] })) };
      const payload = { ...call, abi, typeArguments, ...(multisigAddress && { multisigAddress }) };
      const expected = await (async () => theirs(payload))().catch(() => undefined);
      if (!expected) return;
      const refusals = args.flatMap((arg) => arg.refusals);
      if (refusals.length) await expect(ours(payload)).rejects.toThrow(refusals[0]);
      else expect(await ours(payload)).toBe(expected);
      counts[refusals.length ? "refused" : "same"]++;
    },
  );
  await fc.assert(property, RUNS);
  expect(counts.same).toBeGreaterThan(RUNS.numRuns / 2);
  expect(counts.refused).toBeGreaterThan(RUNS.numRuns / 50);

  const page = readFileSync(new URL("../../docs/guides/from-official-sdk.md", import.meta.url), "utf8");
  expect(Object.keys(REFUSED).filter((words) => !page.includes(words))).toEqual([]);
});

test.each([
  ["0x1::fixed_point32::FixedPoint32", new U64(1), /an object with the fields value/],
  [`${PROBE}::echo::Marker`, new U8(0), /an object/],
  ["u64", new U8(1), /class is for another type/],
  ["u64", new I64(-1), /fits u64/],
  ["u64", new MoveString("12"), /class is for another type/],
  ["address", new MoveString(PROBE), /class is for another type/],
  [BYTES, new MoveString("0xcafe"), /class is for another type/],
  [BYTES, MoveVector.U16([1]), /class is for another type/],
  [BYTES, new official.FixedBytes("0xcafe"), /class is for another type/],
  ["vector<u64>", new MoveVector([new U64(1), new U8(1)]), /at \[1\]: the value's class/],
  ["u8", new MoveOption(new U8(1)), /an integer/],
  ["u64", new official.Serialized("0x01"), /input ends/],
])("a value object is refused for %s if it is of another type (%#)", async (type, value, message) => {
  await expect(ours({ function: "0x1::m::f", params: [type], args: [value], abi: echo })).rejects.toThrow(message);
});

test("value objects and type tags are taken in our own form too, in a struct's fields as well", async () => {
  const pair = { function: "0x1::m::f", params: [`${PROBE}::echo::Pair<T0, ${BYTES}>`], abi: echo };
  const objects = { typeArgs: [parseTypeTag("u64")], args: [{ first: new U64(7), second: MoveVector.U8("0xcafe") }] };
  const plain = { typeArgs: ["u64"], args: [{ first: 7, second: "0xcafe" }] };
  expect(await ours({ ...pair, ...objects })).toBe(await ours({ ...pair, ...plain }));
});

test("a struct in the official form is taken as its BCS, which is checked, and not as plain data", async () => {
  const call = (value) => ({ function: "0x1::m::f", params: [`${PROBE}::echo::Shape`], abi: echo, ...value });
  // The shape of a MoveStructArgument, which came with version 7.
  const encoded = (...bcs) => ({ bcsBytes: Uint8Array.from(bcs), serializeForEntryFunction() {} });
  expect(await ours(call({ functionArguments: [encoded(0)] }))).toBe(await ours(call({ args: [{ type: "Nothing" }] })));
  await expect(ours(call({ functionArguments: [encoded(99)] }))).rejects.toThrow(/unknown variant/);
  await expect(ours(call({ functionArguments: [{ type: "Nothing" }] }))).rejects.toThrow(/must be passed in args/);
});

test("an address is taken from the official SDK's objects, and from a wallet's account", () => {
  const account = official.Account.generate();
  const { accountAddress } = account;
  const forms = [account, accountAddress, { address: accountAddress }, { address: accountAddress.data }];
  expect(forms.map((form) => sdk.address(form))).toEqual(Array(4).fill(accountAddress.toString()));
  for (const other of [account.publicKey, account.privateKey, { data: new Uint8Array(20) }, null]) {
    expect(() => sdk.address(other)).toThrow(/an Aptos address/);
  }
});

describe("a script", () => {
  const { script, typeArgs, args } = step("scripts", "generic script: submit").given.payload;

  test("has the official SDK's bytes", async () => {
    const functionArguments = [AccountAddress.from(args[0]), AccountAddress.from(args[1]), new U64(args[2])];
    const data = { bytecode: script.slice(2), typeArguments: typeArgs, functionArguments };
    expect(await ours(data)).toBe(`${(await official.generateTransactionPayload(data)).bcsToHex()}`);
    const legacy = { type: "script_payload", code: { bytecode: script }, type_arguments: typeArgs, arguments: args };
    expect(await ours(legacy)).toBe(await ours({ script, typeArgs, args }));
  });

  test.each([
    ["full", MoveVector.U8("0x01"), new MoveVector([MoveVector.U64([1])])],
    ["empty", MoveVector.U8([]), new MoveVector([])],
    ["serialized", new official.Serialized("0x0101"), new official.Serialized("0x00")],
  ])("with %s vectors keeps the variants of the official SDK", async (_, bytes, grid) => {
    const none = new official.Serialized(new MoveOption().bcsToBytes());
    const functionArguments = [
      new MoveString("hi"),
      bytes,
      grid,
      AccountAddress.A,
      none,
      new official.U16(513),
      new I64(-2),
    ];
    const data = { bytecode: probe.scripts.rich_arguments, functionArguments };
    expect(await ours(data)).toBe(`${(await official.generateTransactionPayload(data)).bcsToHex()}`);
  });
});

describe("the legacy form", () => {
  const legacy = {
    type: "entry_function_payload",
    function: "0x1::m::f",
    type_arguments: ["u8"],
    params: ["u64", BYTES],
  };
  const own = { function: "0x1::m::f", typeArgs: ["u8"], params: legacy.params, args: [5, [1]] };

  test("is taken, alone or inside a multisig payload", async () => {
    const call = { ...legacy, arguments: ["5", [1]] };
    expect(await ours(call)).toBe(await ours(own));
    const expected = await ours({ ...own, multisig: PROBE });
    expect(await ours({ type: "multisig_payload", multisig_address: PROBE, transaction_payload: call })).toBe(expected);
    expect(await ours({ ...call, type: "multisig_payload", multisig_address: PROBE })).toBe(expected);
  });

  test.each(["0x01", "text", ""])("refuses the text %j for bytes", async (text) => {
    await expect(ours({ ...legacy, arguments: [5, text] })).rejects.toThrow(/legacy form could mean either/);
  });
});

test.each([
  [{ functionArguments: [PROBE, 2] }, /both args and functionArguments/],
  [{ args: [{ x: 1 }], functionArguments: [{ x: 2 }] }, /both args and functionArguments/],
  [{ args: [[1], [2, 3]], functionArguments: [[1, 2], [3]] }, /both args and functionArguments/],
  [{ typeArgs: [], typeArguments: [sdk.APT_COIN] }, /both typeArgs and typeArguments/],
  [{ multisig: "0x1", multisigAddress: "0x2" }, /both multisig and multisigAddress/],
  [{ bytecode: "0x00" }, /both function and script/],
  [{ function: undefined, multisig: PROBE }, /a payload with a function or a script/],
  [{ function_arguments: [] }, /Use functionArguments/],
])("a payload that says two things is refused: %o", async (more, message) => {
  await expect(ours({ ...sdk.transfer({ to: PROBE, amount: 1 }), ...more })).rejects.toThrow(message);
});

describe("on the test node", () => {
  const node = createTestNode();
  const aptos = sdk.createClient({ network: "local", fetch: node.fetch });
  const payer = sdk.generateAccount();
  node.fund(payer, 10n ** 9n);
  const pay = (to, amount) => ({
    function: "0x1::aptos_account::transfer_coins",
    typeArguments: [parseTypeTag(sdk.APT_COIN)],
    functionArguments: [to.accountAddress, amount],
  });

  test("a send, a pool and a view take the official form, and later changes do not reach a call", async () => {
    const payee = official.Account.generate();
    const data = pay(payee, 1);
    const sent = [aptos.send(payer, data), sdk.createPool(aptos, [payer]).send(data)];
    data.functionArguments[1] = 1000;
    await Promise.all([...sent, aptos.send(payer, { ...pay(payee, new U64(10)), arguments: undefined })]);
    const balance = { function: "0x1::coin::balance", typeArguments: [sdk.APT_COIN], functionArguments: [payee] };
    expect([node.getBalance(payee), await aptos.view(balance)]).toEqual([12n, [12n]]);
  });

  test("a proposal takes it, and names one multisig account only", async () => {
    const data = pay(official.Account.generate(), 5);
    const own = sdk.transfer({ to: data.functionArguments[0], amount: 5, asset: sdk.APT_COIN });
    const propose = (payload) => sdk.createProposal(aptos, { multisig: PROBE, payload });
    expect(await propose({ ...data, multisigAddress: PROBE })).toEqual(await propose(own));
    expect((await errorOf(propose({ ...data, multisigAddress: "0x1" }))).message).toMatch(/another's proposal/);
    const text = sdk.executeProposal({ multisig: PROBE, payload: callOf([BYTES], ["hi"]) });
    expect(await ours(text)).toBe(theirs({ ...callOf([BYTES], ["hi"]), multisigAddress: PROBE }));
  });
});
