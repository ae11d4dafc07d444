import { Serializer } from "@aptos-labs/ts-sdk";
import {
  accountFromPrivateKey,
  createClient,
  encodeTransaction,
  signTransaction,
  toHex,
  toReceipt,
  transactionHash,
} from "aptos-sdk";
import { expect } from "vitest";
import { decode } from "../../src/bcs/codec.js";
import { entryFunction } from "../../src/move/call.js";
import { payloadParts } from "../../src/transactions/wire-payload.js";
import { jsonReply, responseOf, step, steps } from "../support/recordings.js";

/** A client that fails on any request. */
export const offline = createClient({
  network: "local",
  retries: 0,
  fetch: (url) => Promise.reject(new Error(`Unexpected request to ${url}`)),
});

export const senderOf = (recording, name) => step(recording, `${name}: submit`).given.sender;
export const argsOf = (recording, name) => step(recording, `${name}: submit`).given.payload.args;
export const resultOf = (recording, name) => step(recording, `${name}: result`).response.json;
export const receiptOf = (recording, name) => toReceipt(resultOf(recording, name));

/** The names of a recording's submissions, so that a test can show that it leaves none out. */
export function submissionsOf(recording) {
  return steps(recording).flatMap(({ name }) => (name.endsWith(": submit") ? [name.slice(0, -8)] : []));
}

/** Builds and signs `payload` with a recorded submission's key and numbers, and expects the recorded bytes. */
export async function expectRecordedBytes(recording, name, payload, signer?) {
  const { given, request, response } = step(recording, `${name}: submit`);
  const { sequenceNumber, maxGas, gasPrice, expiresAt, chainId, nonce } = given;
  const sender = signer ?? accountFromPrivateKey(given.sender.privateKey);
  const options = { sequenceNumber, maxGas, gasPrice, expiresAt, chainId, nonce };
  const signed = await signTransaction(await offline.build(sender, payload, options), sender);
  expect(toHex(encodeTransaction(signed))).toBe(request.hex);
  if (response.status === 202) expect(transactionHash(signed)).toBe(response.json.hash);
  return signed;
}

/** A payload's function and arguments as they go on the wire. */
export async function encoded(payload) {
  const numbers = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
  return payloadParts((await offline.build("0x1", payload, numbers)).payload).executable;
}

/** A view's BCS reply of `count` values, written with the official SDK's serializer. */
export function viewReply(count, write) {
  const serializer = new Serializer();
  serializer.serializeU32AsUleb128(count);
  write(serializer);
  return { response: { status: 200, hex: toHex(serializer.toUint8Array()) } };
}

export const absent = jsonReply({ message: "Not found", error_code: "resource_not_found" }, 404);
export const aborted = step("objects", "owner of no object: as BCS");

/**
 * A client of a node that repeats a recording's reply to the very request that was recorded. `replies` comes first: it
 * is keyed by a view's `module::name` or by a path, and holds steps or functions of the request.
 */
export function clientOf(recording, replies = {}, options = {}) {
  const requests = [];
  async function fetch(url, { body, headers }) {
    const { pathname, searchParams } = new URL(url);
    const view = pathname === "/v1/view" ? decode(entryFunction, body) : undefined;
    const key = view ? `${view.module}::${view.name}` : decodeURIComponent(pathname);
    const hex = body && toHex(body);
    const request = { key, view, hex, version: searchParams.get("ledger_version") };
    requests.push(request);
    const isSame = (recorded) =>
      recorded.path === decodeURIComponent(pathname) &&
      recorded.hex === hex &&
      (recorded.headers.accept === "application/x-bcs") === (headers.accept === "application/x-bcs");
    const reply = replies[key] ?? (recording && steps(recording).find((candidate) => isSame(candidate.request)));
    if (!reply) throw new Error(`No reply for ${key}`);
    return responseOf(typeof reply === "function" ? reply(request) : reply);
  }
  return Object.assign(createClient({ network: "local", retries: 0, fetch, ...options }), { requests });
}

export function refusal(code, pattern) {
  return expect.objectContaining({ code, message: expect.stringMatching(pattern) });
}
