import { isBytes, refuse } from "../errors.js";

/** Bytes, an array of numbers from 0 to 255, or hex that begins with `0x`. */
export type BytesInput = Uint8Array | readonly number[] | string;
/** Bytes as hex digits after `0x`. */
export type Hex = `0x${string}`;

const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));
const encoder = new TextEncoder();

/** Writes bytes as `0x` and lower-case hex. */
export function toHex(bytes: Uint8Array): Hex {
  let hex = "0x";
  for (let i = 0; i < bytes.length; i++) hex += HEX_PAIRS[bytes[i] as number];
  return hex as Hex;
}

/** Writes the digits of hex that has been checked and begins with `0x`. */
export function writeHex(hex: string, target: Uint8Array, offset: number): void {
  for (let i = 2; i < hex.length; i += 2) {
    const high = hex.charCodeAt(i);
    const low = hex.charCodeAt(i + 1);
    // In ASCII the low four bits of a digit are its value, and those of a letter are nine short.
    target[offset++] = (((high & 15) + (high >> 6) * 9) << 4) | ((low & 15) + (low >> 6) * 9);
  }
}

/** Takes bytes, an array of numbers or `0x` hex. Other text is refused: it could mean hex or UTF-8. */
export function toBytes(value: BytesInput): Uint8Array {
  if (isBytes(value)) return value;
  if (typeof value === "string") {
    if (value.length % 2 || !/^0x[\da-f]*$/i.test(value)) refuse("bytes or 0x hex (for text, use utf8(text))", value);
    const bytes = new Uint8Array(value.length / 2 - 1);
    writeHex(value, bytes, 0);
    return bytes;
  }
  if (!Array.isArray(value)) refuse("bytes (a Uint8Array does not survive JSON; use 0x hex)", value);
  return Uint8Array.from(value, (byte) =>
    Number.isInteger(byte) && byte >= 0 && byte < 256 ? byte : refuse("a byte", byte),
  );
}

/** The UTF-8 bytes of a text, for a `vector<u8>` that holds text. */
export function utf8(text: string): Uint8Array {
  // TextEncoder would silently turn a lone surrogate into U+FFFD.
  if (typeof text !== "string" || /\p{Cs}/u.test(text)) refuse("a well-formed string", text);
  return encoder.encode(text);
}

export function concat(parts: readonly ArrayLike<number>[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}
