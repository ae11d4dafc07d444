import { asBytes, refuse } from "../errors.js";
import type { Bytes } from "./bytes-type.js";
import { encodeText } from "./text.js";

export type { Bytes };

/** A buffer, or a view of one whose items are bytes. */
export type ByteContainer = Uint8Array | ArrayBufferLike | DataView | Int8Array | Uint8ClampedArray;
/** Bytes in any container, an array of numbers from 0 to 255, or hex that begins with `0x`. */
export type BytesInput = ByteContainer | readonly number[] | string;
/** Bytes as hex digits after `0x`. */
export type Hex = `0x${string}`;

/** Engines limit how many arguments a call may have. */
const HEX_CHUNK_BYTES = 1024;
const HEX_CODES = Uint8Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0));

/**
 * Returns bytes as `0x` and lower-case hex.
 *
 * @throws `AptosError` with the code `invalid_argument` if the value is not bytes.
 * @example
 * toHex(Uint8Array.of(202, 254)); // "0xcafe"
 */
export function toHex(bytes: ByteContainer): Hex {
  const source = toBytes(bytes);
  let hex = "0x";
  for (let start = 0; start < source.length; start += HEX_CHUNK_BYTES) {
    hex += hexDigits(source, start, Array(Math.min(HEX_CHUNK_BYTES, source.length - start) * 2));
  }
  return hex as Hex;
}

/**
 * Returns the hex digits of the bytes from `start`, as many as `codes` has room for. They are joined in one call,
 * because a string that is built piece by piece keeps every piece in memory.
 */
export function hexDigits(bytes: Uint8Array, start: number, codes: number[]): string {
  for (let i = 0; i < codes.length; i += 2) {
    const byte = bytes[start++] as number;
    codes[i] = HEX_CODES[byte >> 4] as number;
    codes[i + 1] = HEX_CODES[byte & 15] as number;
  }
  return String.fromCharCode.apply(null, codes);
}

/** Writes the digits of hex that has been checked and begins with `0x`. */
export function writeHex(hex: string, target: Uint8Array, offset: number): void {
  for (let i = 2; i < hex.length; i += 2) {
    const high = hex.charCodeAt(i);
    const low = hex.charCodeAt(i + 1);
    // In ASCII the low four bits of a digit are its value, and those of a letter are its value less 9.
    target[offset++] = (((high & 15) + (high >> 6) * 9) << 4) | ((low & 15) + (low >> 6) * 9);
  }
}

/**
 * Returns a `Uint8Array` for bytes in any container, an array of numbers or `0x` hex. A container's memory is shared,
 * and not copied.
 *
 * @throws `AptosError` with the code `invalid_argument` for other text, which could mean hex or UTF-8. Use `utf8` for
 * text.
 * @example
 * toBytes("0xcafe"); // Uint8Array [202, 254]
 */
export function toBytes(value: BytesInput): Bytes {
  const contained = asBytes(value);
  if (contained) return contained as Bytes;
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

/**
 * Returns the UTF-8 bytes of a text, for a `vector<u8>` that holds text.
 *
 * @throws `AptosError` with the code `invalid_argument` if the text has a lone surrogate.
 * @example
 * const object = namedObjectAddress(alice, utf8("my seed"));
 */
export function utf8(text: string): Bytes {
  // TextEncoder would silently turn a lone surrogate into U+FFFD.
  if (typeof text !== "string" || /\p{Cs}/u.test(text)) refuse("a well-formed string", text);
  return encodeText(text);
}

export function concat(parts: readonly ArrayLike<number>[]): Bytes {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}
