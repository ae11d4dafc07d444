import { decode } from "../bcs/codec.js";
import { officialPayloadBytes } from "../compat/official-transaction.js";
import { knownPayload, type PayloadParts, payloadParts } from "./wire-payload.js";

export const UNREADABLE = "The official SDK's transaction is of a kind that is not known here";

/** Returns what an official payload object or transaction runs, and `undefined` for any other value. */
export function officialParts(given: unknown): PayloadParts | undefined {
  const bytes = officialPayloadBytes(given);
  return bytes && payloadParts(decode(knownPayload, bytes, UNREADABLE));
}
