// Whatever the official SDK reads as an address, a type or a function, we read as the same one.
import * as official from "@aptos-labs/ts-sdk";
import * as sdk from "aptos-sdk";
import { encode } from "aptos-sdk/bcs";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test } from "vitest";
import { knownPayload } from "../../src/transactions/wire-payload.js";
import { offline } from "../framework/support.js";

const NUMBERS = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
const zerosThen = (digit, length) => digit.padStart(length, "0");
const SPECIAL = ["0", "1", "a", "f"].flatMap((digit) =>
  [1, 2, 3, 39, 40, 41, 59, 60, 64].map((n) => zerosThen(digit, n)),
);
const OTHERS = [2, 4, 40, 59, 60, 61, 62, 63, 64, 65].map((length) => "ab".repeat(33).slice(0, length));
const ADDRESSES = [...SPECIAL, ...OTHERS]
  .flatMap((digits) => [digits, digits.toUpperCase()])
  .flatMap((digits) => [digits, `0x${digits}`, `0X${digits}`, `@0x${digits}`, ` 0x${digits}`, `0x${digits}\n`]);

const isEthereumLength = (text) => text.replace("0x", "").length === 40;
const isBareAndShort = (text) => !text.startsWith("0x") && text.length < 60;
const outcomeOf = (work) =>
  Promise.resolve()
    .then(work)
    .catch(() => "throws");

/** Compares the two on each form that the official SDK takes, and returns how many those were. */
async function compare(forms, theirs, ours, mustThrow = (_) => false) {
  let count = 0;
  for (const form of forms) {
    const expected = await outcomeOf(() => theirs(form));
    if (expected === "throws") continue;
    expect(await outcomeOf(() => ours(form)), JSON.stringify(form)).toBe(mustThrow(form) ? "throws" : expected);
    count++;
  }
  return count;
}

const theirPayload = (payload) => `${official.generateTransactionPayloadWithABI(payload).bcsToHex()}`;
const ourPayload = async (payload) =>
  sdk.toHex(encode(knownPayload, (await offline.build("0x1", payload, NUMBERS)).payload));
const comparePayloads = (forms, toPayload, mustThrow?) =>
  compare(
    forms,
    (form) => theirPayload(toPayload(form)),
    (form) => ourPayload(toPayload(form)),
    mustThrow,
  );

test("addresses, except those that are more likely a mistake", async () => {
  const theirs = (text) => official.AccountAddress.from(text).toString();
  const mustThrow = (text) => isEthereumLength(text) || isBareAndShort(text);
  expect(await compare(ADDRESSES, theirs, sdk.address, mustThrow)).toBeGreaterThan(150);
});

test.each(["address", "0x1::object::Object<0x1::object::ObjectCore>"])("arguments of the type %s", async (type) => {
  const abi = { typeParameters: [], parameters: [official.parseTypeTag(type)] };
  const toPayload = (given) => ({ function: "0x1::m::f", functionArguments: [given], abi });
  const forms = [...ADDRESSES, official.AccountAddress.A];
  const mustThrow = (given) => typeof given === "string" && isEthereumLength(given);
  expect(await comparePayloads(forms, toPayload, mustThrow)).toBeGreaterThan(150);
});

test("functions", async () => {
  const abi = { typeParameters: [], parameters: [] };
  const toPayload = (at) => ({ function: `${at}::Mod_1::f`, functionArguments: [], abi });
  expect(await comparePayloads(ADDRESSES, toPayload)).toBeGreaterThan(150);
});

test("types", async () => {
  const plain = ["U8", "u8", "U256", "I64", "Bool", "ADDRESS", "Signer", ...ADDRESSES.map((at) => `${at}::a::B`)];
  const types = plain
    .flatMap((type) => [type, `Vector<${type}>`, `VECTOR< ${type} >`, `1::e::F<${type},  ${type}>`])
    .flatMap((type) => [type, `\t${type}\r\n`, `\u00a0${type} `, `\ufeff${type}`]);
  const theirs = (type) => official.parseTypeTag(type).toString();
  expect(await compare(types, theirs, (type) => sdk.formatType(sdk.parseType(type)))).toBeGreaterThan(2000);
});

test("a payment, a view and a balance work with such names", async () => {
  const node = createTestNode();
  const aptos = sdk.createClient({ network: "local", fetch: node.fetch });
  const [payer, payee] = [sdk.generateAccount(), sdk.generateAccount()];
  node.fund(payer, 10n ** 9n);
  const coin = `${zerosThen("1", 64)}::aptos_coin::AptosCoin`;
  await aptos.send(payer, { function: "1::aptos_account::transfer_coins", typeArgs: [coin], args: [payee, 5] });
  await aptos.send(payer, sdk.transfer({ to: payee, amount: 2, asset: "0x0A" }));
  expect(node.getBalance(payee)).toBe(7n);
  expect(await aptos.view({ function: "01::coin::balance", typeArgs: [coin], args: [payee] })).toEqual([7n]);
  expect([await aptos.getBalance(payee, coin), await aptos.getBalance(payee, "0x0a")]).toEqual([7n, 7n]);
});
