import {
  accountFromPrivateKey,
  decodeTransaction,
  encodeTransaction,
  signTransaction,
  toHex,
  transactionHash,
  transfer,
  transferMany,
} from "aptos-sdk";
import { describe, expect, test, vi } from "vitest";
import { payloadParts } from "../../src/transactions/wire-payload.js";
import { PROBE, step, steps } from "../support/recordings.js";
import { clientWith, hasWholeBody, optionsOf, RECORDINGS, submissions } from "./recorded.js";

async function signGiven(given, payload = given.payload) {
  const { aptos, requests } = clientWith();
  const signers = [given.sender, ...(given.secondarySigners ?? [])].map((party) =>
    accountFromPrivateKey(party.privateKey),
  );
  const transaction = await aptos.build(given.sender.address, payload, optionsOf(given));
  expect(requests).toEqual([]);
  return signTransaction(transaction, ...signers);
}

describe.each(["transfer", "assets", "values", "scripts", "failures", "publish"])("building %s", (recording) => {
  test.each(submissions(recording))("$name", async ({ given, request, hash }) => {
    const signed = await signGiven(given);
    expect(toHex(encodeTransaction(signed))).toBe(request.hex);
    expect(transactionHash(signed)).toBe(hash);
  });
});

test.each(RECORDINGS)("every submission and simulation in %s decodes and encodes to the same bytes", (recording) => {
  const sent = steps(recording).filter(
    ({ request, response }) =>
      /^\/v1\/transactions(\/simulate.*)?$/.test(request.path) &&
      hasWholeBody(request) &&
      !/Failed to deserialize|Content-Type/.test(response.json?.message),
  );
  expect(sent.length).toBeGreaterThan(0);
  for (const { name, request, given, hash } of sent) {
    const transaction = decodeTransaction(request.hex);
    expect(toHex(encodeTransaction(structuredClone(transaction))), name).toBe(request.hex);
    if (hash) expect(transactionHash(transaction), name).toBe(hash);
    if (!given) continue;
    expect(transaction, name).toMatchObject({
      gasPrice: BigInt(given.gasPrice),
      sequenceNumber: BigInt(given.sequenceNumber),
      maxGas: BigInt(given.maxGas),
      expiresAt: BigInt(given.expiresAt),
    });
    expect(payloadParts(transaction.payload).nonce, name).toBe(given.nonce === undefined ? null : BigInt(given.nonce));
  }
});

test.each([
  ["cut short", /input ends/],
  ["a byte too many", /bytes left over/],
])("bytes that the node could not decode are refused: %s", (name, message) => {
  expect(() => decodeTransaction(step("refusals", name).request.hex)).toThrow(message);
});

test("input above 1 MiB is refused unread", () => {
  expect(() => decodeTransaction(new Uint8Array(2 ** 20 + 1))).toThrow(/more than a transaction's 1 MiB/);
});

test.each([
  ["transfer", "first transfer, to a new account", ([to, amount]) => transfer({ to, amount })],
  ["assets", "send a coin", ([to, amount]) => transfer({ to, amount, asset: `${PROBE}::money::Gold` })],
  ["assets", "send an asset through aptos_account", ([asset, to, amount]) => transfer({ to, amount, asset })],
  [
    "transfer",
    "many recipients",
    ([recipients, amounts]) => transferMany({ payments: recipients.map((to, i) => ({ to, amount: amounts[i] })) }),
  ],
])("the payload makers give the bytes of %s: %s", async (recording, name, make) => {
  const { given, request } = step(recording, `${name}: submit`);
  expect(toHex(encodeTransaction(await signGiven(given, make(given.payload.args))))).toBe(request.hex);
});

test("case: Transaction hash before submit", async () => {
  const { given, response } = step("transfer", "first transfer, to a new account: submit");
  expect(transactionHash(await signGiven(given))).toBe(response.json.hash);
});

test("case: Payload does not round-trip: every kind that a node has taken", () => {
  const kinds = new Set();
  for (const { request } of ["multisig", "scripts"].flatMap(submissions)) {
    const transaction = decodeTransaction(request.hex);
    kinds.add([transaction.payload.type, payloadParts(transaction.payload).executable?.type].join());
    expect(toHex(encodeTransaction(transaction))).toBe(request.hex);
  }
  expect([...kinds]).toEqual(
    expect.arrayContaining(["Multisig,EntryFunction", "Multisig,", "Script,Script", "Extended,Script"]),
  );
});

test("case: Two copies of the package", async () => {
  const { given, request } = step("transfer", "first transfer, to a new account: submit");
  vi.resetModules();
  const other = await import("aptos-sdk");
  expect(other.signTransaction).not.toBe(signTransaction);

  const account = other.accountFromPrivateKey(given.sender.privateKey);
  const [to, amount] = given.payload.args;
  const built = await clientWith().aptos.build(account, other.transfer({ to, amount }), optionsOf(given));
  expect(toHex(encodeTransaction(await other.signTransaction(built, account)))).toBe(request.hex);
  expect(toHex(other.encodeTransaction(await signTransaction(built, account)))).toBe(request.hex);
});

test("an unsigned transaction names who has not signed", async () => {
  const { given } = step("scripts", "two signers: submit");
  const built = await clientWith().aptos.build(given.sender.address, given.payload, optionsOf(given));
  const half = await signTransaction(built, accountFromPrivateKey(given.sender.privateKey));
  expect(() => encodeTransaction(half)).toThrow(`${given.secondarySigners[0].address} has not signed`);
  await expect(signTransaction(built, accountFromPrivateKey(new Uint8Array(32)))).rejects.toThrow(/is not the sender/);
});
