import { isBytes, refuse } from "../errors.js";
import { toHex, writeHex } from "./bytes.js";
import type { Codec } from "./codec.js";

/** An address in AIP-40 form: `0x` and 64 lower-case digits, or one digit for 0x0 to 0xf. Compare with `===`. */
export type Address = `0x${string}`;
/** An address as text or 32 bytes, or anything that has one, such as an account. */
export type AddressInput = string | Uint8Array | { readonly address: string };

const SPECIAL_PREFIX = "0x".padEnd(65, "0");

/** Like `address`, but always gives all 64 digits. */
export function longAddress(value: AddressInput, options?: { pad?: boolean }): Address {
  const text =
    typeof value === "string" ? value : isBytes(value) ? value.length === 32 && toHex(value) : value?.address;
  if (typeof text === "string") {
    if (text.length === 66 && /^0x[\da-f]*$/.test(text)) return text as Address;
    const [, prefix, digits] = /^(0x)?([\da-f]{1,64})$/i.exec(text) ?? [];
    if (digits && (options?.pad || digits.length >= 60 || (prefix && digits.length === 1))) {
      return `0x${digits.toLowerCase().padStart(64, "0")}`;
    }
  }
  refuse(
    "an Aptos address: 60 to 64 hex digits or 0x0 to 0xf (address(text, { pad: true }) pads others)",
    value,
    "invalid_address",
  );
}

function shorten(long: Address): Address {
  return long.startsWith(SPECIAL_PREFIX) ? `0x${long[65]}` : long;
}

/**
 * Checks an address and gives its AIP-40 form. Text with fewer than 60 digits is refused unless it is 0x0 to 0xf or
 * `pad` is set, because funds sent to a padded Ethereum address are lost.
 */
export function address(value: AddressInput, options?: { pad?: boolean }): Address {
  return shorten(longAddress(value, options));
}

/** For addresses in replies and type names, where the node drops leading zeros. */
export function paddedAddress(text: string): Address {
  return address(text, { pad: true });
}

/** A 32-byte address, given back in AIP-40 form. */
export const addressCodec: Codec<Address, AddressInput> = {
  write(writer, value) {
    const long = longAddress(value);
    const offset = writer.reserve(32);
    writeHex(long, writer.bytes, offset);
  },
  read(reader) {
    const bytes = reader.raw(32);
    const last = bytes[31] as number;
    let zeros = 0;
    while (bytes[zeros] === 0) zeros++;
    // Most transactions name 0x1, and writing its 64 digits would be a fifth of the time to decode one.
    return zeros === 31 && last < 16 ? `0x${last.toString(16)}` : shorten(toHex(bytes));
  },
};
