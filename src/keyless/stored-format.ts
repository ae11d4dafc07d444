// A sign-in as text. With a proof it holds neither the JWT nor the pepper, which signing does not need.
import { sha3_256 } from "@noble/hashes/sha3.js";
import { accountFromPrivateKey } from "../account/account.js";
import { anyPublicKey, anySignature } from "../account/authenticator.js";
import type { KeylessKey, KeylessSignature } from "../account/schemes.js";
import type { KeySigner } from "../account/signer.js";
import type { Address } from "../bcs/address.js";
import { type Hex, toHex, utf8 } from "../bcs/bytes.js";
import { decode, encode } from "../bcs/codec.js";
import { fail } from "../errors.js";
import { ephemeralPublicKey, privateKeyOf } from "./ephemeral-key.js";
import type { SignIn } from "./refusal.js";
import { parseObject } from "./secrets.js";

const FORMAT = "aptos-sdk keyless sign-in";
const VERSION = 1;
const MAX_LENGTH = 2 ** 16;
const CHECKSUM_BYTES = 8;

interface Stored {
  address: Address;
  /** The BCS of the `AnyPublicKey`. */
  publicKey: Hex;
  /** The BCS of an `AnySignature` whose ephemeral signature is empty. */
  credential: Hex;
  provedFor: Hex | null;
  privateKey: string | null;
}

/** Damage that goes unnoticed could show the user an address that is not theirs. */
function checksumOf({ address, publicKey, credential, provedFor, privateKey }: Stored): Hex {
  const fields = JSON.stringify([address, publicKey, credential, provedFor, privateKey]);
  return toHex(sha3_256(utf8(fields)).subarray(0, CHECKSUM_BYTES));
}

export function formatSignIn({ key, credential, provedFor }: SignIn, signer: KeySigner, address: Address): string {
  const stored: Stored = {
    address,
    publicKey: toHex(encode(anyPublicKey, key)),
    credential: toHex(encode(anySignature, { ...credential, ephemeralSignature: { type: "Ed25519", bytes: [] } })),
    provedFor,
    privateKey: privateKeyOf(signer) ?? null,
  };
  return JSON.stringify({ format: FORMAT, version: VERSION, ...stored, checksum: checksumOf(stored) });
}

export function parseSignIn(
  text: string,
  given: KeySigner | undefined,
): { signIn: SignIn; signer: KeySigner; address: Address } {
  const record = (typeof text === "string" && text.length <= MAX_LENGTH && parseObject(text.trim())) || {};
  if (record.format === FORMAT && (record.version as number) > VERSION) {
    fail("unsupported", "This sign-in was stored by a newer release of aptos-sdk. Update, or sign in again");
  }
  const stored = record as unknown as Stored;
  if (record.format !== FORMAT || record.version !== VERSION || record.checksum !== checksumOf(stored)) {
    fail("damaged_store", "This is not a stored keyless sign-in, or it is damaged. Sign in again");
  }
  const key = decode(anyPublicKey, stored.publicKey) as KeylessKey;
  const credential = decode(anySignature, stored.credential) as KeylessSignature;
  const signer = given ?? (stored.privateKey === null ? undefined : accountFromPrivateKey(stored.privateKey));
  if (!signer || toHex(ephemeralPublicKey(signer).bytes) !== toHex(credential.ephemeralKey.bytes)) {
    fail("invalid_key", "Pass { signer } with the ephemeral key that this sign-in began with");
  }
  return { signIn: { key, credential, provedFor: stored.provedFor }, signer, address: stored.address };
}
