import { refuse } from "../errors.js";
import type { Codec } from "./codec.js";
import { int32At, type Reader } from "./reader.js";

/**
 * An integer as a bigint, a safe integer or decimal text. A `number` above 2^53 is an error, since it may be rounded.
 */
export type IntegerInput = number | bigint | string;

/** Returns a value as a bigint, and throws unless it is exactly an integer that fits `bits`. */
export function toInteger(value: IntegerInput, bits = 64, signed = false): bigint {
  const exact =
    typeof value === "bigint" ||
    Number.isSafeInteger(value) ||
    (typeof value === "string" && /^-?\d{1,80}$/.test(value));
  const integer = exact ? BigInt(value) : undefined;
  if (integer === undefined || integer !== (signed ? BigInt.asIntN(bits, integer) : BigInt.asUintN(bits, integer))) {
    refuse(
      `an integer that fits ${signed ? "i" : "u"}${bits}${exact ? "" : " (a bigint, a safe integer or digits)"}`,
      value,
    );
  }
  return integer;
}

function narrow(bits: number, signed: boolean): Codec<number, IntegerInput> {
  const size = bits / 8;
  const unused = 32 - bits;
  const wrap = (value: number) => (signed ? (value << unused) >> unused : (value << unused) >>> unused);
  return {
    write(writer, value) {
      const integer =
        typeof value === "number" && wrap(value) === value ? value : Number(toInteger(value, bits, signed));
      const offset = writer.reserve(size);
      // One 32-bit store is much faster than four stores of a byte.
      if (size === 4) writer.view.setInt32(offset, integer, true);
      else for (let i = 0; i < size; i++) writer.bytes[offset + i] = integer >> (i * 8);
    },
    read: (reader) => wrap(reader.uint(size)),
  };
}

// Two views of the same eight bytes take a bigint apart, and make one, faster than arithmetic or a DataView does.
const word = BigUint64Array.of(1n);
const halves = new Int32Array(word.buffer);
/** Which half is the low one depends on the machine's byte order. */
const LOW = halves.indexOf(1);

function readUnsigned(reader: Reader, size: number): bigint {
  const offset = reader.skip(8);
  halves[LOW] = int32At(reader.bytes, offset);
  halves[1 - LOW] = int32At(reader.bytes, offset + 4);
  const low = word[0] as bigint;
  const rest = size > 8 && readUnsigned(reader, size - 8);
  return rest ? (rest << 64n) | low : low;
}

function wide(bits: number, signed: boolean): Codec<bigint, IntegerInput> {
  const size = bits / 8;
  const min = signed ? -(1n << BigInt(bits - 1)) : 0n;
  const end = min + (1n << BigInt(bits));
  return {
    write(writer, value) {
      let integer = typeof value === "bigint" && value >= min && value < end ? value : toInteger(value, bits, signed);
      const offset = writer.reserve(size);
      for (let i = 0; i < size; i += 8) {
        if (i) integer >>= 64n;
        word[0] = integer;
        writer.view.setInt32(offset + i, halves[LOW] as number, true);
        writer.view.setInt32(offset + i + 4, halves[1 - LOW] as number, true);
      }
    },
    read(reader) {
      const integer = readUnsigned(reader, size);
      return signed ? BigInt.asIntN(bits, integer) : integer;
    },
  };
}

/**
 * A Move `u8`, decoded to a `number`. Encoding throws `invalid_argument` unless the value is an integer from 0 to 2^8 -
 * 1.
 *
 * @example
 * decode(u8, encode(u8, 7)); // 7
 */
export const u8 = narrow(8, false);
/**
 * A Move `u16`, decoded to a `number`. Encoding throws `invalid_argument` unless the value is an integer from 0 to 2^16
 * - 1.
 *
 * @example
 * decode(u16, encode(u16, 7)); // 7
 */
export const u16 = narrow(16, false);
/**
 * A Move `u32`, decoded to a `number`. Encoding throws `invalid_argument` unless the value is an integer from 0 to 2^32
 * - 1.
 *
 * @example
 * decode(u32, encode(u32, 7)); // 7
 */
export const u32 = narrow(32, false);
/**
 * A Move `u64`, decoded to a `bigint`. Encoding throws `invalid_argument` unless the value is an integer from 0 to 2^64
 * - 1.
 *
 * @example
 * decode(u64, encode(u64, 7)); // 7n
 */
export const u64 = wide(64, false);
/**
 * A Move `u128`, decoded to a `bigint`. Encoding throws `invalid_argument` unless the value is an integer from 0 to
 * 2^128 - 1.
 *
 * @example
 * decode(u128, encode(u128, 7)); // 7n
 */
export const u128 = wide(128, false);
/**
 * A Move `u256`, decoded to a `bigint`. Encoding throws `invalid_argument` unless the value is an integer from 0 to
 * 2^256 - 1.
 *
 * @example
 * decode(u256, encode(u256, 7)); // 7n
 */
export const u256 = wide(256, false);
/**
 * A Move `i8`, decoded to a `number`. Encoding throws `invalid_argument` unless the value is an integer from -2^7 to
 * 2^7 - 1.
 *
 * @example
 * decode(i8, encode(i8, -7)); // -7
 */
export const i8 = narrow(8, true);
/**
 * A Move `i16`, decoded to a `number`. Encoding throws `invalid_argument` unless the value is an integer from -2^15 to
 * 2^15 - 1.
 *
 * @example
 * decode(i16, encode(i16, -7)); // -7
 */
export const i16 = narrow(16, true);
/**
 * A Move `i32`, decoded to a `number`. Encoding throws `invalid_argument` unless the value is an integer from -2^31 to
 * 2^31 - 1.
 *
 * @example
 * decode(i32, encode(i32, -7)); // -7
 */
export const i32 = narrow(32, true);
/**
 * A Move `i64`, decoded to a `bigint`. Encoding throws `invalid_argument` unless the value is an integer from -2^63 to
 * 2^63 - 1.
 *
 * @example
 * decode(i64, encode(i64, -7)); // -7n
 */
export const i64 = wide(64, true);
/**
 * A Move `i128`, decoded to a `bigint`. Encoding throws `invalid_argument` unless the value is an integer from -2^127
 * to 2^127 - 1.
 *
 * @example
 * decode(i128, encode(i128, -7)); // -7n
 */
export const i128 = wide(128, true);
/**
 * A Move `i256`, decoded to a `bigint`. Encoding throws `invalid_argument` unless the value is an integer from -2^255
 * to 2^255 - 1.
 *
 * @example
 * decode(i256, encode(i256, -7)); // -7n
 */
export const i256 = wide(256, true);

/**
 * The variable-width integer that BCS uses for lengths and variant numbers, from 0 to 2^32 - 1.
 *
 * @example
 * toHex(encode(uleb128, 300)); // "0xac02"
 */
export const uleb128: Codec<number, IntegerInput> = {
  write: (writer, value) => writer.uleb(Number(toInteger(value, 32))),
  read: (reader) => reader.uleb(),
};
