import { refuse } from "../errors.js";
import type { Codec } from "./codec.js";
import { int32At, type Reader } from "./reader.js";

/** A bigint, a safe integer or a decimal string. */
export type IntegerInput = number | bigint | string;

/** Checks that a value is exactly an integer that fits `bits`. */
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
      // One store in place of four is a twelfth of the time for a struct with a few u32.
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

/** An unsigned integer of 8 bits, decoded to a `number`. */
export const u8 = narrow(8, false);
/** An unsigned integer of 16 bits, decoded to a `number`. */
export const u16 = narrow(16, false);
/** An unsigned integer of 32 bits, decoded to a `number`. */
export const u32 = narrow(32, false);
/** An unsigned integer of 64 bits, decoded to a `bigint`. */
export const u64 = wide(64, false);
/** An unsigned integer of 128 bits, decoded to a `bigint`. */
export const u128 = wide(128, false);
/** An unsigned integer of 256 bits, decoded to a `bigint`. */
export const u256 = wide(256, false);
/** A signed integer of 8 bits, decoded to a `number`. */
export const i8 = narrow(8, true);
/** A signed integer of 16 bits, decoded to a `number`. */
export const i16 = narrow(16, true);
/** A signed integer of 32 bits, decoded to a `number`. */
export const i32 = narrow(32, true);
/** A signed integer of 64 bits, decoded to a `bigint`. */
export const i64 = wide(64, true);
/** A signed integer of 128 bits, decoded to a `bigint`. */
export const i128 = wide(128, true);
/** A signed integer of 256 bits, decoded to a `bigint`. */
export const i256 = wide(256, true);

/** The variable-width form that BCS uses for lengths and variant numbers. It holds a u32. */
export const uleb128: Codec<number, IntegerInput> = {
  write: (writer, value) => writer.uleb(Number(toInteger(value, 32))),
  read: (reader) => reader.uleb(),
};
