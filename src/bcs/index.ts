import type { Bytes, BytesInput } from "./bytes.js";
import type { Codec } from "./codec.js";
import { bytes as anyBytes, fixedBytes as anyFixedBytes } from "./scalars.js";

export { type Address, type AddressInput, addressCodec as address, addressCodec as object } from "./address.js";
export { type Bytes, type BytesInput, type Hex, toBytes, toHex, utf8 } from "./bytes.js";
export { type Codec, decode, encode, type Input, lazy, type Output, transform } from "./codec.js";
export { type OptionCodec, option, tuple, vector } from "./containers.js";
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
export { bool, string } from "./scalars.js";
export type { Writer } from "./writer.js";

// These two decode into a new buffer, so users get `Bytes`. Inside the SDK their types also describe values that are
// passed in, and so stay `Uint8Array`.

/**
 * A `vector<u8>`: a length, then the bytes. It encodes any `BytesInput`, and decodes to a new `Uint8Array`.
 *
 * @example
 * toHex(encode(bytes, "0xcafe")); // "0x02cafe"
 */
export const bytes = anyBytes as Codec<Bytes, BytesInput>;
/**
 * Returns the codec of exactly `size` bytes, with no length in front. Encoding another number of bytes throws
 * `invalid_argument`.
 *
 * @example
 * toHex(encode(fixedBytes(2), "0xcafe")); // "0xcafe"
 */
export const fixedBytes = anyFixedBytes as (size: number) => Codec<Bytes, BytesInput>;
