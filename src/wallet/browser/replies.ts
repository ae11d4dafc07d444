// A wallet bundles its own copy of the official SDK, so its objects are read by their BCS and never by their class.
import { isLegacyScheme, splitKey } from "../../account/schemes.js";
import { type PublicKey, SCHEMES, type Scheme } from "../../account/signer.js";
import { CHAIN_IDS } from "../../api/networks.js";
import { type Address, longAddress, paddedAddress } from "../../bcs/address.js";
import { type Bytes, toBytes, toHex } from "../../bcs/bytes.js";
import { decode } from "../../bcs/codec.js";
import { bytes as lengthPrefixed } from "../../bcs/scalars.js";
import { isBytes } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";

/** The network that a wallet is on. */
export interface WalletNetwork {
  /** Such as `mainnet`, `testnet`, `devnet`, `local` or `custom`. */
  readonly name: string;
  /** Undefined when the wallet does not say. */
  readonly chainId: number | undefined;
  /** The URL of the wallet's node, if it reports one. */
  readonly url: string | undefined;
}

export interface WalletAccount {
  readonly address: Address;
  /** Undefined for an account that has no key of its own, such as an abstracted one. */
  readonly publicKey: PublicKey<Bytes> | undefined;
  /** The account's name in the Aptos Name Service. */
  readonly ansName: string | undefined;
}

const textOf = (value: unknown) => (typeof value === "string" && value ? value : undefined);

/** The BCS of an object of the official SDK. */
export function bcsOf(value: unknown): Bytes | undefined {
  const { bcsToBytes } = fieldsOf(value);
  if (typeof bcsToBytes !== "function") return undefined;
  return unlessItThrows(() => new Uint8Array(toBytes(bcsToBytes.call(value))));
}

/** A key or a signature in its scheme's form. Plain bytes or hex are taken to be in that form already. */
export function readSchemeBytes(scheme: Scheme, value: unknown): Bytes | undefined {
  const bcs = bcsOf(value);
  if (bcs) return isLegacyScheme(scheme) ? unlessItThrows(() => decode(lengthPrefixed, bcs) as Bytes) : bcs;
  return unlessItThrows(() =>
    toBytes(typeof value === "string" ? value.replace(/^(0x)?/, "0x") : (value as Uint8Array)),
  );
}

/** A key's BCS does not state its scheme, but no well-formed key fits two of them. */
function readPublicKey(value: unknown, address: Address): PublicKey<Bytes> | undefined {
  function under(scheme: Scheme): PublicKey<Bytes> | undefined {
    const bytes = readSchemeBytes(scheme, value);
    // MSafe has no key, and returns the address in its place.
    if (!bytes || toHex(bytes) === longAddress(address)) return undefined;
    const { keys = [], threshold = 0 } = unlessItThrows(() => splitKey({ scheme, bytes })) ?? {};
    return threshold > 0 && threshold <= keys.length ? { scheme, bytes } : undefined;
  }
  return SCHEMES.map(under).find(Boolean);
}

export function readAccount(reply: unknown): WalletAccount | undefined {
  const { address: given, publicKey, ansName } = fieldsOf(reply);
  // It may be text, bytes, or an `AccountAddress` with its bytes in `data`.
  const bytes = isBytes(given) ? given : fieldsOf(given).data;
  const hasBytes = fieldsOf(bytes).length === 32;
  const address = unlessItThrows(() =>
    paddedAddress(hasBytes ? toHex(toBytes(bytes as Uint8Array)) : (given as string)),
  );
  return address && { address, publicKey: readPublicKey(publicKey, address), ansName: textOf(ansName) };
}

export function readNetwork(reply: unknown): WalletNetwork {
  const { name, chainId, url } = fieldsOf(reply);
  const id = typeof chainId === "number" ? chainId : Number(textOf(chainId));
  // OneKey calls testnet devnet.
  const [knownName] = Object.entries(CHAIN_IDS).find(([, known]) => known === id) ?? [];
  return {
    name: knownName ?? textOf(name)?.toLowerCase() ?? "custom",
    chainId: Number.isInteger(id) && id > 0 ? id : undefined,
    url: textOf(url),
  };
}
