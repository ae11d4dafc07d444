// The certificate that shows the JWT and the pepper in place of a proof.
import { pow } from "@noble/curves/abstract/modular.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { fromBase64, toBase64Url } from "../account/base64.js";
import type { KeylessKey } from "../account/schemes.js";
import { concat, toBytes, toHex, utf8 } from "../bcs/bytes.js";
import type { IssuerKey, KeylessState } from "./chain-state.js";
import { nonceOf } from "./ephemeral-key.js";
import { UNLISTED_OVERRIDE } from "./faults.js";
import { commitmentOf } from "./identity.js";
import { PACKED_BYTES } from "./poseidon.js";
import { parseObject, textClaim } from "./secrets.js";
import { type Certificate, type Credential, MODULUS_BYTES, modulusOf } from "./statement.js";

/** The DER in front of a SHA-256 hash in a PKCS #1 signature. */
const SHA256_PREFIX = "0x3031300d060960864801650304020105000420";
const MAX_MODULUS_BYTES = 1024;

/** RS256. The whole padded block is made and compared, so that nothing in a signature is parsed. */
export function isTokenSigned(signedText: string, signature: Uint8Array, key: IssuerKey): boolean {
  const modulus = modulusOf(key);
  const size = modulus.length;
  if (key.alg !== "RS256" || size < MODULUS_BYTES || size > MAX_MODULUS_BYTES || signature.length !== size)
    return false;
  const tail = concat([[0], toBytes(SHA256_PREFIX), sha256(utf8(signedText))]);
  const block = concat([[0, 1], new Uint8Array(size - tail.length - 2).fill(0xff), tail]);
  const [n, value] = [bytesToNumberBE(modulus), bytesToNumberBE(signature)];
  const exponent = bytesToNumberBE(fromBase64(key.e, "The issuer's key"));
  return exponent > 1n && value < n && pow(value, exponent, n) === bytesToNumberBE(block);
}

export function tokenFault(
  key: KeylessKey,
  { certificate, jwtHeader, expiresAt, ephemeralKey }: Credential,
  issuerKey: IssuerKey,
  { configuration }: KeylessState,
): string | undefined {
  const { jwtPayload, jwtSignature, uidKey, blinder, pepper, audience } = certificate as Certificate & {
    type: "OpenId";
  };
  const signedText = [jwtHeader, jwtPayload].map((part) => toBase64Url(utf8(part))).join(".");
  if (!isTokenSigned(signedText, jwtSignature, issuerKey))
    return "The JWT is not signed by the issuer's key on the chain";
  const claims = parseObject(jwtPayload) ?? {};
  const { iss, iat, nonce } = claims;
  const aud = textClaim(claims, "aud");
  if (iss !== key.issuer) return "The JWT is from another issuer than the account's";
  if (!Number.isSafeInteger(iat) || expiresAt >= BigInt(iat as number) + configuration.max_exp_horizon_secs) {
    return "The ephemeral key expires too long after the JWT was issued. Sign in again, with an earlier expiresAt";
  }
  if (audience !== null && !configuration.override_aud_vals.includes(aud)) return UNLISTED_OVERRIDE;
  if (toHex(commitmentOf(claims, pepper, uidKey, audience ?? aud)) !== toHex(key.commitment)) {
    return "The JWT and the pepper do not give this account's key. Use the original pepper, client id and uidKey";
  }
  if (blinder.length > PACKED_BYTES || nonceOf(ephemeralKey, expiresAt, blinder) !== nonce) {
    return "The JWT's nonce is not the one of this ephemeral key, expiry and blinder";
  }
  return undefined;
}
