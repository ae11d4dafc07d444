import { asBytes, refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { BOOLEAN, type Kind, type Kinds, wholeNumberFrom } from "../internal/option-kinds.js";
import type { Alias } from "../internal/option-names.js";
import { checkOptions } from "../internal/options.js";
import { type ByteContainer, hexDigits, toHex, writeHex } from "./bytes.js";
import type { Codec } from "./codec.js";

/** An address in AIP-40 form: `0x` and 64 lower-case digits, or one digit for 0x0 to 0xf. Compare with `===`. */
export type Address = `0x${string}`;

/** The official SDK's `AccountAddress`. */
type AddressObject = {
  /** The address's 32 bytes. */
  readonly data: Uint8Array;
};

/** An address as text or 32 bytes, or an object that has one, such as an account of ours or of the official SDK. */
export type AddressInput =
  | string
  | ByteContainer
  | AddressObject
  | {
      /** The address of an account, or of a wallet's account. */
      readonly address: string | Uint8Array | AddressObject;
    }
  | {
      /** The address of the official SDK's `Account`. */
      readonly accountAddress: AddressObject;
    };

type AddressOptions = {
  /** Accepts any number of digits up to 64, and pads them with zeros. Never set it for a recipient that was typed. */
  pad?: boolean;
};

type ShortAddressOptions = {
  /** How many digits to show at each end. Defaults to 4. */
  digits?: number;
};

const SPECIAL_PREFIX = "0x".padEnd(65, "0");
/** Nodes drop leading zeros. About one address in a million has so many that it is shorter than this. */
export const MIN_ADDRESS_DIGITS = 60;
const ETHEREUM_DIGITS = 40;
const digitCodes: number[] = Array(64).fill(0);

const ADDRESS_KINDS: Kinds<AddressOptions> = { pad: BOOLEAN };
const ADDRESS_ALIASES = { pad: "pad(ded|ding)|relaxed|maxmissingchars" };

function checkAddressOptions(
  owner: string,
  options: unknown,
  kinds: Record<string, Kind>,
  aliases: Record<string, Alias>,
): void {
  // `list.map(address)` passes an index in the place of the options.
  if (options !== undefined && typeof options !== "number") checkOptions(owner, options, kinds, { aliases });
}

function addressText(value: unknown): string | undefined {
  const { address, accountAddress } = fieldsOf(value);
  const own = address ?? accountAddress ?? value;
  if (typeof own === "string") return own;
  const bytes = asBytes(fieldsOf(own).data ?? own);
  return bytes?.length === 32 ? toHex(bytes) : undefined;
}

/** Whether digits name one of 0x0 to 0xf, with or without leading zeros. */
export function isSpecialAddress(digits: string): boolean {
  return /^0*[\da-f]$/i.test(digits);
}

function toLongAddress(value: unknown, pad = false): Address {
  const text = typeof value === "string" ? value : addressText(value);
  if (text) {
    if (text.length === 66 && /^0x[\da-f]*$/.test(text)) return text as Address;
    const [, prefix, digits = ""] = /^(0x)?([\da-f]{1,64})$/i.exec(text) ?? [];
    // Without 0x, "5" is more likely an amount in the wrong place. With 40 digits, it is Ethereum's zero address or the like.
    const isSpecial = prefix && isSpecialAddress(digits) && digits.length !== ETHEREUM_DIGITS;
    if (digits && (pad || isSpecial || digits.length >= MIN_ADDRESS_DIGITS)) {
      return `0x${digits.toLowerCase().padStart(64, "0")}`;
    }
  }
  refuse(
    "an Aptos address: 60 to 64 hex digits or 0x0 to 0xf (address(text, { pad: true }) pads others, but funds sent to a wrongly padded one are lost)",
    value,
    "invalid_address",
  );
}

function toAip40(long: Address): Address {
  return long.startsWith(SPECIAL_PREFIX) ? `0x${long[65]}` : long;
}

/**
 * Checks an address and returns it with all 64 digits, even if it is one of 0x0 to 0xf.
 *
 * @throws `AptosError` with the code `invalid_address` if `address` would.
 * @example
 * longAddress("0x1"); // "0x0000…0001"
 */
export function longAddress(value: AddressInput, options?: AddressOptions): Address {
  checkAddressOptions("longAddress", options, ADDRESS_KINDS, ADDRESS_ALIASES);
  return toLongAddress(value, options?.pad);
}

/**
 * Checks an address and returns it in AIP-40 form, so that equal addresses are equal text.
 *
 * @throws `AptosError` with the code `invalid_address` for anything but an address. That includes text of fewer than 60
 * digits, unless it is 0x0 to 0xf or `pad` is set, because funds sent to a padded Ethereum address are lost.
 * @example
 * address("0xA"); // "0xa"
 * address(alice) === alice.address; // true
 * address("0xcafe", { pad: true }); // "0x0000…cafe"
 */
export function address(value: AddressInput, options?: AddressOptions): Address {
  checkAddressOptions("address", options, ADDRESS_KINDS, ADDRESS_ALIASES);
  return toAip40(toLongAddress(value, options?.pad));
}

/**
 * Returns whether `address` accepts a value. An address has no checksum, so this is also true for one with a wrong
 * digit, or with up to four digits missing. For a recipient that a person typed, use `resolveRecipient`.
 *
 * @example
 * isAddress(bob.address); // true
 * isAddress("0xcafe"); // false
 */
export function isAddress(value: unknown): boolean {
  try {
    return !!toLongAddress(value);
  } catch {
    return false;
  }
}

/**
 * Returns an address for display, such as `0x1a2b…9f0e`. Anyone can make an address with the same ends, so show the
 * whole one where a person confirms a payment.
 *
 * @throws `AptosError` with the code `invalid_address` if `address` would.
 * @example
 * console.log(`Signed in as ${shortAddress(alice, { digits: 6 })}`);
 */
export function shortAddress(value: AddressInput, options?: ShortAddressOptions): string {
  const kinds: Kinds<ShortAddressOptions> = { digits: wholeNumberFrom(1) };
  checkAddressOptions("shortAddress", options, kinds, { digits: "length|chars|characters|size" });
  const digits = options?.digits ?? 4;
  const whole = address(value);
  const head = "0x".length + digits;
  return whole.length <= head + digits ? whole : `${whole.slice(0, head)}…${whole.slice(-digits)}`;
}

/** For addresses in replies and type names, where the node drops leading zeros. */
export function paddedAddress(text: string): Address {
  return toAip40(toLongAddress(text, true));
}

/**
 * A Move `address` or `Object<T>`: 32 bytes. It encodes any `AddressInput`, and decodes to AIP-40 text. Encoding throws
 * `invalid_address` for text of fewer than 60 digits, except 0x0 to 0xf.
 *
 * @example
 * decode(address, encode(address, "0xA")); // "0xa"
 */
export const addressCodec: Codec<Address, AddressInput> = {
  write(writer, value) {
    const long = toLongAddress(value);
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
