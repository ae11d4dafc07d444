import { refuse } from "../errors.js";
import { type BytesInput, toBytes, utf8 } from "./bytes.js";
import type { Codec } from "./codec.js";
import { decodeExactly } from "./text.js";

/** Below this length a loop over ASCII beats a call to TextEncoder or TextDecoder. */
const SHORT_TEXT = 24;

/**
 * A Move `bool`: one byte, 0 or 1. Only `true` and `false` can be encoded.
 *
 * @example
 * decode(bool, "0x01"); // true
 */
export const bool: Codec<boolean> = {
  write: (writer, value) => writer.byte(typeof value === "boolean" ? +value : refuse("true or false", value)),
  read(reader) {
    const byte = reader.byte();
    return byte > 1 ? reader.fail(`${byte} in place of 0 or 1`) : byte === 1;
  },
};

/** A `vector<u8>`: a length, then the bytes. */
export const bytes: Codec<Uint8Array, BytesInput> = {
  write(writer, value) {
    const data = toBytes(value);
    writer.uleb(data.length);
    writer.raw(data);
  },
  read: (reader) => reader.raw(reader.uleb()),
};

/** Exactly `size` bytes, with no length in front. */
export function fixedBytes(size: number): Codec<Uint8Array, BytesInput> {
  return {
    write(writer, value) {
      const data = toBytes(value);
      writer.raw(data.length === size ? data : refuse(`${size} bytes`, data));
    },
    read: (reader) => reader.raw(size),
  };
}

/**
 * A Move `String`: a length, then UTF-8. Nothing is normalized or replaced, so a lone surrogate or invalid UTF-8
 * throws.
 *
 * @example
 * toHex(encode(string, "hi")); // "0x026869"
 */
export const string: Codec<string> = {
  write(writer, value) {
    const start = writer.length;
    if (typeof value === "string" && value.length < 128) {
      writer.reserve(value.length + 1);
      const target = writer.bytes;
      let seen = 0;
      target[start] = value.length;
      for (let i = 0; i < value.length; i++) seen |= target[start + 1 + i] = value.charCodeAt(i);
      if (seen < 128) return;
    }
    const encoded = utf8(value);
    // The text was not ASCII. Its UTF-8 is longer than what was just written, and overwrites all of it.
    writer.length = start;
    bytes.write(writer, encoded);
  },
  read(reader) {
    const size = reader.uleb();
    const start = reader.skip(size);
    const source = reader.bytes;
    if (size < SHORT_TEXT) {
      // One call makes the string; adding characters one by one would copy it each time.
      const codes: number[] = Array(size);
      let seen = 0;
      for (let i = 0; i < size; i++) seen |= codes[i] = source[start + i] as number;
      if (seen < 128) return String.fromCharCode(...codes);
    }
    return decodeExactly(source.subarray(start, start + size)) ?? reader.fail("invalid UTF-8 ending");
  },
};
