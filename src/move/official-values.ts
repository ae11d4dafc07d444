// The official SDK's value classes, and its rules for text. Unlike the rest of what src/compat converts, these cannot be
// converted on the way in: each needs its parameter's Move type, which is known only once the ABI is.
import { addressCodec, isSpecialAddress } from "../bcs/address.js";
import { toHex, utf8 } from "../bcs/bytes.js";
import { type AnyCodec, decode } from "../bcs/codec.js";
import { bool, bytes } from "../bcs/scalars.js";
import { fail, hasCode, refuse } from "../errors.js";

/** Whose rules a call's arguments follow, if not ours. */
export type ArgsForm = "official" | "legacy";

/** One of the official SDK's value classes, such as `U64` or `MoveVector`. */
interface ValueObject {
  bcsToBytes(): Uint8Array;
  value?: unknown;
  /** A `MoveVector`'s items. */
  values?: ValueObject[];
  /** A `MoveOption`'s item. */
  vec?: { values: ValueObject[] };
  /** Marks a `Serialized`, whose `value` is BCS. */
  toMoveVector?: unknown;
  /** A struct's or an enum's BCS. */
  bcsBytes?: Uint8Array;
}

export function isValueObject(value: unknown): value is ValueObject {
  return typeof value === "object" && !!value && "serializeForEntryFunction" in value;
}

/** Unwraps one level of a value object. Its items stay wrapped, and their own codecs unwrap them. */
function contentOf(object: ValueObject, codec: AnyCodec): unknown {
  const { vec, values, value = object } = object;
  if (vec) return vec.values[0]?.vec ? { some: vec.values[0] } : vec.values[0];
  return (codec === bytes ? values?.map((byte) => byte.value) : values) ?? value;
}

/** Reads a text argument by the rules of another SDK. */
function fromText(text: string, codec: AnyCodec, form: ArgsForm): unknown {
  if (codec === bool) return text === "true" || text === "false" ? text === "true" : text;
  if (codec === addressCodec) return isSpecialAddress(text) ? `0x${text}` : text;
  if (codec !== bytes) return text;
  // The official SDK encodes even `0x` hex as UTF-8, which is seldom what the caller meant.
  if (form === "official" && !/^0x/i.test(text)) return utf8(text);
  refuse(`toBytes(hex) or utf8(text), since a string in the ${form} form could mean either`, text);
}

/** Bytes that are no value of their type are a bad argument, and not a bad reply. */
function checkEncoded(codec: AnyCodec, encoded: Uint8Array): void {
  try {
    decode(codec, encoded);
  } catch (error) {
    if (hasCode(error, "invalid_bcs")) fail("invalid_argument", error.message, error);
    throw error;
  }
}

/** Returns a codec that also accepts value objects of its type, and text by the rules of `form`. */
export function takingOfficial(codec: AnyCodec, form: ArgsForm | undefined): AnyCodec {
  const isOption = "isOption" in codec;
  return {
    ...codec,
    write(writer, value) {
      if (!isValueObject(value)) {
        return codec.write(writer, form && typeof value === "string" ? fromText(value, codec, form) : value);
      }
      const encoded = value.toMoveVector ? (value.value as Uint8Array) : value.bcsBytes;
      if (encoded) {
        checkEncoded(codec, encoded);
        return writer.raw(encoded);
      }
      // Where an option is wanted, any other value is its content.
      if (isOption && !value.vec) return codec.write(writer, value);
      const start = writer.length;
      codec.write(writer, contentOf(value, codec));
      if (toHex(writer.bytes.subarray(start, writer.length)) !== toHex(value.bcsToBytes())) {
        fail("invalid_argument", "the value's class is for another type");
      }
    },
  };
}
