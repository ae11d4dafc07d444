import { refuse } from "../errors.js";
import type { Codec } from "./codec.js";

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
      for (let i = 0; i < size; i++) writer.bytes[offset + i] = integer >> (i * 8);
    },
    read: (reader) => wrap(reader.uint(size)),
  };
}

// Going through a DataView makes a bigint from two halves faster than bigint arithmetic does.
const word = new DataView(new ArrayBuffer(8));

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
        writer.view.setBigUint64(offset + i, integer, true);
      }
    },
    read(reader) {
      let integer = 0n;
      for (let shift = 0; shift < bits; shift += 64) {
        word.setUint32(4, reader.uint(4));
        word.setUint32(0, reader.uint(4));
        const part = word.getBigUint64(0);
        if (!shift) integer = part;
        else if (part) integer |= part << BigInt(shift);
      }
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
