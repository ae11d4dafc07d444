import { type Address, type AddressInput, addressCodec } from "../bcs/address.js";
import { type Bytes, type BytesInput, type Hex, toHex } from "../bcs/bytes.js";
import { type AnyCodec, decode, encode } from "../bcs/codec.js";
import { type IntegerInput, u8, u16, u32, u64, u128, u256 } from "../bcs/integers.js";
import { bool, bytes, string } from "../bcs/scalars.js";
import { describe, fail } from "../errors.js";
import { messageOf } from "../guards.js";
import { BYTES, checkText, STRING } from "./calls.js";

/** A token's property, as it is read back. */
export type TokenProperty =
  | {
      type: "bool";
      /** `true` or `false`. */
      value: boolean;
    }
  | {
      /** The integer's Move type. */
      type: "u8" | "u16" | "u32";
      /** The integer, which always fits a number. */
      value: number;
    }
  | {
      /** The integer's Move type. */
      type: "u64" | "u128" | "u256";
      /** The integer. */
      value: bigint;
    }
  | {
      type: "address";
      /** The address. */
      value: Address;
    }
  | {
      type: "bytes";
      /** The bytes. */
      value: Bytes;
    }
  | {
      type: "string";
      /** The text. */
      value: string;
    };

/** A token's property, as it is given. The type is stored with the value, so it is never guessed. */
export type TokenPropertyInput =
  | {
      type: "bool";
      /** `true` or `false`. */
      value: boolean;
    }
  | {
      /** The integer's Move type. */
      type: "u8" | "u16" | "u32" | "u64" | "u128" | "u256";
      /** A whole number that fits the type. */
      value: IntegerInput;
    }
  | {
      type: "address";
      /** An address, or an account. */
      value: AddressInput;
    }
  | {
      type: "bytes";
      /** Bytes, or their hex. */
      value: BytesInput;
    }
  | {
      type: "string";
      /** The text. */
      value: string;
    };

/** In the order of the numbers under which the chain stores them. */
const CODECS: Record<string, AnyCodec> = { bool, u8, u16, u32, u64, u128, u256, address: addressCodec, bytes, string };
const MOVE_TYPES: Record<string, string> = { bytes: BYTES, string: STRING };

export function encodeProperty(key: string, property: TokenPropertyInput): { key: string; type: string; value: Hex } {
  checkText("A property's key", key, 128);
  const subject = `The property ${describe(key)}`;
  const codec = Object.hasOwn(CODECS, property?.type) && CODECS[property.type];
  if (!codec) fail("invalid_argument", `${subject} must be { type, value }, with a type of ${Object.keys(CODECS)}`);
  return {
    key,
    type: MOVE_TYPES[property.type] ?? property.type,
    value: toHex(encode(codec, property.value, subject)),
  };
}

export function decodeProperty(key: string, stored: { type: bigint; value: Uint8Array }): TokenProperty {
  const subject = `The property ${describe(key)}`;
  const [type, codec] =
    Object.entries(CODECS)[Number(stored.type)] ?? fail("invalid_reply", `${subject} has an unknown type`);
  try {
    return { type, value: decode(codec, stored.value, subject) } as TokenProperty;
  } catch (error) {
    fail("invalid_reply", messageOf(error));
  }
}
