import { randomBytes } from "../account/random.js";
import { decode } from "../bcs/codec.js";
import { u64 } from "../bcs/integers.js";
import type { Transaction } from "./transaction.js";
import { payloadParts, wirePayload } from "./wire-payload.js";

/** The longest life that every network allows an orderless transaction. */
export const ORDERLESS_LIFE_SECONDS = 60;
export const NO_SEQUENCE_NUMBER: bigint = 2n ** 64n - 1n;

export function randomNonce(): bigint {
  return decode(u64, randomBytes(8));
}

/** The same call in a form that can be simulated whatever the account's sequence number is. */
export function asOrderless(draft: Transaction, now: number): Transaction {
  return {
    ...draft,
    sequenceNumber: NO_SEQUENCE_NUMBER,
    payload: wirePayload({ ...payloadParts(draft.payload), nonce: randomNonce() }),
    expiresAt: BigInt(Math.floor(now + ORDERLESS_LIFE_SECONDS / 2)),
  };
}
