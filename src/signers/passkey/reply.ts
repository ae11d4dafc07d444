// A password manager answers in the browser's place, with objects of its own that may be incomplete or out of reach.
import { fromBase64 } from "../../account/base64.js";
import { toBytes } from "../../bcs/bytes.js";
import type { Fields } from "../../guards.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { bytesIn } from "../binary.js";

/** Reads one part of a reply, as a buffer, a list of numbers or base64. Undefined if it is empty or cannot be read. */
export function readPart(read: () => unknown): Uint8Array | undefined {
  return unlessItThrows(() => {
    const part = read();
    const bytes = typeof part === "string" ? fromBase64(part, "part") : (bytesIn(part) ?? toBytes(part as number[]));
    return bytes.length ? bytes : undefined;
  });
}

export function idOf(credential: Fields): Uint8Array | undefined {
  return readPart(() => credential.rawId) ?? readPart(() => credential.id);
}
