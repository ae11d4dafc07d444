import { type Address, addressCodec } from "../bcs/address.js";
import { type Codec, lazy } from "../bcs/codec.js";
import { vector } from "../bcs/containers.js";
import { i8, i16, i32, i64, i128, i256, u8, u16, u32, u64, u128, u256 } from "../bcs/integers.js";
import { enumeration } from "../bcs/records.js";
import { bool, string } from "../bcs/scalars.js";

export const PRIMITIVES = { bool, address: addressCodec, u8, u16, u32, u64, u128, u256, i8, i16, i32, i64, i128, i256 };
export type Primitive = keyof typeof PRIMITIVES;

/** The type tag of a struct or an enum. */
export interface StructTag {
  /** Marks a struct or an enum. */
  type: "struct";
  /** Its module's address. */
  address: Address;
  /** Its module's name. */
  module: string;
  /** Its own name. */
  name: string;
  /** Its type arguments. */
  typeArgs: TypeTag[];
}

/** The type of a function value. */
export interface FunctionTag {
  /** Marks a function value. */
  type: "function";
  /** Its parameters. */
  params: Passed[];
  /** Its results. */
  returns: Passed[];
  /** Bits: copy 1, drop 2, store 4, key 8. */
  abilities: number;
}

/** The type of a function's parameter or result, which may be a reference. */
export interface Passed {
  /** `&T`, `&mut T` or `T`. */
  type: "reference" | "mutable" | "value";
  /** The type `T`. */
  of: TypeTag;
}

/** A Move type as plain data. */
export type TypeTag =
  | {
      /** The name of a type with no parts. */
      type: Primitive | "signer";
    }
  | {
      /** Marks a vector. */
      type: "vector";
      /** The type of its items. */
      of: TypeTag;
    }
  | StructTag
  | FunctionTag;

export const ABILITIES = ["copy", "drop", "store", "key"];

/**
 * The BCS codec of a type tag.
 *
 * @example
 * toHex(encode(typeTag, parseType("vector<u8>"))); // "0x0601"
 */
export const typeTag: Codec<TypeTag> = lazy(() => {
  const of = typeTag;
  const passed = vector(enumeration({ reference: { of }, mutable: { of }, value: { of } }));
  return enumeration({
    bool: {},
    u8: {},
    u64: {},
    u128: {},
    address: {},
    signer: {},
    vector: { of },
    struct: { address: addressCodec, module: string, name: string, typeArgs: vector(of) },
    u16: {},
    u32: {},
    u256: {},
    function: { params: passed, returns: passed, abilities: u8 },
    i8: {},
    i16: {},
    i32: {},
    i64: {},
    i128: {},
    i256: {},
  });
});
