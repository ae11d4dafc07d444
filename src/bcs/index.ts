export { type Address, type AddressInput, addressCodec as address, addressCodec as object } from "./address.js";
export { type BytesInput, type Hex, toBytes, toHex, utf8 } from "./bytes.js";
export { type Codec, decode, encode, type Input, lazy, type Output, transform } from "./codec.js";
export { option, tuple, vector } from "./containers.js";
export {
  type IntegerInput,
  i8,
  i16,
  i32,
  i64,
  i128,
  i256,
  u8,
  u16,
  u32,
  u64,
  u128,
  u256,
  uleb128,
} from "./integers.js";
export { map } from "./map.js";
export type { Reader } from "./reader.js";
export { enumeration, struct } from "./records.js";
export { bool, bytes, fixedBytes, string } from "./scalars.js";
export type { Writer } from "./writer.js";
