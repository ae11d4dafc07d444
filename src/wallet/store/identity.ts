// What makes two networks, two calls or two queries the same.
import { sha3_256 } from "@noble/hashes/sha3.js";
import type { Connected } from "../../api/connection.js";
import { type AddressInput, address } from "../../bcs/address.js";
import { toHex, utf8 } from "../../bcs/bytes.js";
import { asBytes, refuse } from "../../errors.js";
import { isObject } from "../../guards.js";
import type { SendOptions } from "../../sending/send.js";
import { type Payload, toPayload } from "../../transactions/payload.js";

const DIGEST_BYTES = 12;
/** No Move value is nested deeper, so this ends the walk through one that contains itself. */
const MAX_DEPTH = 256;

export function digestOf(value: unknown): string {
  return toHex(sha3_256(utf8(JSON.stringify(value))).subarray(0, DIGEST_BYTES));
}

/** Names a client's network in storage and in a server's HTML, so it must not show a URL, which may hold a key. */
export function networkIdOf(client: Connected): string {
  const { network, url } = client?.connection ?? refuse("a client", client);
  return network && network !== "local" ? network : digestOf(url);
}

/** An argument as JSON. An account shows as its address, and never with its key. */
export function toKey(value: unknown, depth = 0): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : { $bigint: `${value}` };
  if (!isObject(value) || typeof value === "function") return value;
  if (depth > MAX_DEPTH) refuse("a value that does not contain itself", value);
  const isOfficialAccount = value.accountAddress && value.signTransactionWithAuthenticator;
  if (typeof value.authenticate === "function" || isOfficialAccount) return address(value as unknown as AddressInput);
  const bytes = asBytes(value);
  if (bytes) return { $bytes: toHex(bytes) };
  if (typeof value.bcsToBytes === "function") return { $bcs: toHex(value.bcsToBytes()) };
  if (Array.isArray(value)) return value.map((item) => toKey(item, depth + 1) ?? null);
  const names = Object.keys(value).filter((name) => value[name] !== undefined);
  return Object.fromEntries(names.sort().map((name) => [name, toKey(value[name], depth + 1)]));
}

/** With another fee or sponsor it is still the same payment. With another key, slot or signers it is not. */
export function sendIdOf(sender: string, payload: Payload, options: SendOptions): string {
  const { abi, params, argsForm, args = [], typeArgs = [], ...call } = toPayload(payload);
  const { idempotencyKey, sequenceNumber, nonce, secondarySigners } = options;
  return digestOf(
    toKey([sender, { ...call, args, typeArgs }, idempotencyKey, sequenceNumber, nonce, secondarySigners]),
  );
}
