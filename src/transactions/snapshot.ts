import { officialPayloadBytes } from "../compat/official-transaction.js";
import type { FunctionCall } from "../move/call.js";
import { copy } from "./copy.js";
import { type Payload, toPayload } from "./payload.js";

/** A payload in our own form that its caller's later changes do not reach. */
export function snapshot(payload: Payload): Payload {
  // It holds more than a call, and nothing in it can be changed.
  if (officialPayloadBytes(payload)) return payload;
  try {
    // What is worked out from an ABI is kept by its identity.
    const { abi, ...rest } = toPayload(payload) as FunctionCall;
    return { abi, ...copy(rest) };
  } catch {
    // It is invalid or contains itself, which the encoder reports better.
    return payload;
  }
}
