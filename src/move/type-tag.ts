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
  type: "struct";
  address: Address;
  module: string;
  name: string;
  typeArgs: TypeTag[];
}

/** The type of a function value. */
export interface FunctionTag {
  type: "function";
  params: Passed[];
  returns: Passed[];
  /** Bits: copy 1, drop 2, store 4, key 8. */
  abilities: number;
}

/** A type and the way in which a function takes or gives it. */
export interface Passed {
  type: "reference" | "mutable" | "value";
  of: TypeTag;
}

/** A Move type as plain data. */
export type TypeTag = { type: Primitive | "signer" } | { type: "vector"; of: TypeTag } | StructTag | FunctionTag;

export const ABILITIES = ["copy", "drop", "store", "key"];

/** The BCS codec of a type tag. */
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
