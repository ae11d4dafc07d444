// Fields for `readShape` whose values are Move's: addresses, bytes and hashes, as a node writes them.
import { type Address, paddedAddress } from "../bcs/address.js";
import { type Bytes, type Hex, toBytes } from "../bcs/bytes.js";
import { badField, type Field, matching } from "../internal/shape.js";

const addressText = matching(/^(0x)?[\da-f]{1,64}$/i, "an address");
const hexText = matching(/^0x[\da-f]*$/i, "0x hex");

/** An address of any length, since a node drops leading zeros. */
export function addressField(value: unknown, path: string): Address {
  return paddedAddress(addressText(value, path));
}

export function bytesField(value: unknown, path: string): Bytes {
  const text = hexText(value, path);
  return text.length % 2 ? badField(path, "hex of whole bytes", value) : toBytes(text);
}

export const hashField: Field<Hex> = matching(/^0x[\da-f]{64}$/, "a hash");
