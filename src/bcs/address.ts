import { asBytes, refuse } from "../errors.js";
import { type ByteContainer, hexDigits, toHex, writeHex } from "./bytes.js";
import type { Codec } from "./codec.js";

/** An address in AIP-40 form: `0x` and 64 lower-case digits, or one digit for 0x0 to 0xf. Compare with `===`. */
export type Address = `0x${string}`;
/** The official SDK's `AccountAddress`. */
type AddressObject = { readonly data: Uint8Array };
/** An address as text or 32 bytes, or anything that has one, such as an account. The official SDK's objects do. */
export type AddressInput =
  | string
  | ByteContainer
  | AddressObject
  | { readonly address: string | Uint8Array | AddressObject }
  | { readonly accountAddress: AddressObject };

const SPECIAL_PREFIX = "0x".padEnd(65, "0");
const digitCodes: number[] = Array(64).fill(0);

function addressText(value: unknown): string | undefined {
  const { address, accountAddress } = Object(value);
  const own = address ?? accountAddress ?? value;
  if (typeof own === "string") return own;
  const bytes = asBytes(own?.data ?? own);
  return bytes?.length === 32 ? toHex(bytes) : undefined;
}

/** Like `address`, but always gives all 64 digits. */
export function longAddress(value: AddressInput, options?: { pad?: boolean }): Address {
  const text = typeof value === "string" ? value : addressText(value);
  if (text) {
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

/**
 * Checks an address and gives its AIP-40 form. Text with fewer than 60 digits is refused unless it is 0x0 to 0xf or
 * `pad` is set, because funds sent to a padded Ethereum address are lost.
 */
export function address(value: AddressInput, options?: { pad?: boolean }): Address {
  const long = longAddress(value, options);
  return long.startsWith(SPECIAL_PREFIX) ? `0x${long[65]}` : long;
}

/** Whether `address` takes a value, as for checking a form's field. It says nothing of what is on the chain. */
export function isAddress(value: unknown): boolean {
  try {
    return !!longAddress(value as AddressInput);
  } catch {
    return false;
  }
}

/**
 * An address for display, such as `0x1a2b…9f0e`, with this many `digits` at each end. Anyone can make an address with
 * the same ends, so show the whole one where a person confirms a payment.
 */
export function shortAddress(value: AddressInput, { digits = 4 }: { digits?: number } = {}): string {
  if (!Number.isInteger(digits) || digits < 1) refuse("a positive whole number of digits", digits);
  const whole = address(value);
  const head = "0x".length + digits;
  return whole.length <= head + digits ? whole : `${whole.slice(0, head)}…${whole.slice(-digits)}`;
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
    const { bytes } = reader;
    const start = reader.skip(32);
    const last = bytes[start + 31] as number;
    let zeros = 0;
    while (zeros < 31 && bytes[start + zeros] === 0) zeros++;
    return `0x${zeros === 31 && last < 16 ? last.toString(16) : hexDigits(bytes, start, digitCodes)}`;
  },
};
