import { sha3_256 } from "@noble/hashes/sha3.js";
import { Point } from "@noble/secp256k1";
import type { AccountOptions } from "../../account/account.js";
import { fromBase64 } from "../../account/base64.js";
import { createSigner, SIGNER_KINDS } from "../../account/delegating/custom-signer.js";
import { ADDRESS_ALIASES, KEY_ALIASES } from "../../account/key-options.js";
import type { Curve } from "../../account/private-key.js";
import { type KeyOptions, toPublicKey } from "../../account/public-key.js";
import type { KeySigner } from "../../account/signer.js";
import { type Bytes, concat, toHex } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { ANY, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { bytesIn, fromDer } from "../binary.js";

/** A key in a key management service, for `kmsAccount`. */
export interface KmsOptions extends AccountOptions, Pick<KeyOptions, "scheme"> {
  /** The public key as the service returns it: SPKI as DER or PEM, or a JSON Web Key. It names its own curve. */
  publicKey: Uint8Array | ArrayBuffer | string | JsonWebKey;
  /**
   * Signs `data` with no further hashing. For Ed25519 it is the whole message. For secp256k1 it is a 32-byte digest,
   * and the signature may be DER or r and s, with either s.
   */
  sign(data: Uint8Array): Uint8Array | ArrayBuffer | Promise<Uint8Array | ArrayBuffer>;
  /** How many seconds a person may need to approve. A transaction's default expiry is later by this much. */
  secondsToSign?: number | undefined;
}

/** The DER in front of a key that makes it an SPKI key. secp256k1's may be uncompressed or compressed. */
const SPKI_PREFIXES: [Curve, string][] = [
  ["ed25519", "0x302a300506032b6570032100"],
  ["secp256k1", "0x3056301006072a8648ce3d020106052b8104000a034200"],
  ["secp256k1", "0x3036301006072a8648ce3d020106052b8104000a032200"],
];
const KINDS: Kinds<KmsOptions> = { ...SIGNER_KINDS, scheme: ANY };
const UNCOMPRESSED = 4;
const MAX_PEM_LENGTH = 4096;

function fromPem(text: string): Uint8Array | undefined {
  const body = /-----BEGIN PUBLIC KEY-----([^-]+)-----END PUBLIC KEY-----/.exec(text.slice(0, MAX_PEM_LENGTH))?.[1];
  return body === undefined ? undefined : fromBase64(body, "The PEM");
}

/** No message here quotes the input, which may be a private key given by mistake. */
function readKey(given: KmsOptions["publicKey"]): { curve: Curve; bytes: Uint8Array } {
  const der = typeof given === "string" ? fromPem(given) : bytesIn(given);
  const [curve, prefix = ""] = (der && SPKI_PREFIXES.find(([, start]) => toHex(der).startsWith(start))) ?? [];
  if (der && curve) return { curve, bytes: der.subarray(prefix.length / 2 - 1) };
  const { crv, x, y } = fieldsOf(given);
  const coordinate = (value: unknown) => bytesIn(value) ?? fromBase64(value, "The key's coordinate");
  if (crv === "Ed25519") return { curve: "ed25519", bytes: coordinate(x) };
  if (crv === "secp256k1" || crv === "P-256K") {
    return { curve: "secp256k1", bytes: concat([[UNCOMPRESSED], coordinate(x), coordinate(y)]) };
  }
  const advice = "The chain takes no other curve from a key service. For bare bytes, use createSigner";
  fail("invalid_key", `Expected an Ed25519 or secp256k1 public key as SPKI, PEM or a JSON Web Key. ${advice}`);
}

/**
 * Creates a signer whose key is in a cloud KMS or an HSM. Each signature is verified before it is used, and a wrong one
 * rejects with `invalid_signature`.
 *
 * @throws `AptosError` with the code `invalid_key` unless `publicKey` is an Ed25519 or secp256k1 key in one of the
 * forms that it takes.
 * @example
 * declare const kms: { publicKeyPem: string; sign(data: Uint8Array): Promise<Uint8Array> }; // Your service's client.
 * const account = kmsAccount({ publicKey: kms.publicKeyPem, sign: (data) => kms.sign(data) });
 * await aptos.send(account, payload);
 */
export function kmsAccount(options: KmsOptions): KeySigner<Bytes> {
  if (typeof options?.sign !== "function") refuse("{ publicKey, sign }, where sign is a function", options);
  checkOptions("kmsAccount", options, KINDS, { aliases: { ...ADDRESS_ALIASES, ...KEY_ALIASES } });
  const { curve, bytes } = readKey(options.publicKey);
  return createSigner({
    publicKey: toPublicKey(bytes, { curve, scheme: options.scheme }),
    address: options.address,
    secondsToSign: options.secondsToSign,
    async sign(message) {
      const reply = await options.sign(curve === "ed25519" ? message : sha3_256(message));
      const signature = bytesIn(reply) ?? refuse("a signature's bytes from sign", reply, "invalid_signature");
      return (curve === "secp256k1" && fromDer(signature, Point.CURVE().n)) || signature;
    },
  });
}
