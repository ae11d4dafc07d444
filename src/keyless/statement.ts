// What a proof is about, and what is signed around it.
import { fromBase64, toBase64Url } from "../account/base64.js";
import { SALT_BYTES, signingSalt } from "../account/salt.js";
import type { KeylessKey, KeylessSignature } from "../account/schemes.js";
import { concat, utf8 } from "../bcs/bytes.js";
import type { Configuration, IssuerKey } from "./chain-state.js";
import { ephemeralKeyBytes } from "./ephemeral-key.js";
import { MAX_AUDIENCE_BYTES } from "./identity.js";
import { hashText, pack, poseidon, scalarBytes, toScalar, toScalars } from "./poseidon.js";

export type Certificate = KeylessSignature["certificate"];
export type ProofCertificate = Extract<Certificate, { type: "ZeroKnowledge" }>;
export type Groth16Proof = ProofCertificate["proof"];
/** All of a keyless signature that stays the same for one sign-in. */
export type Credential = Omit<KeylessSignature, "ephemeralSignature">;

/** The circuit takes RSA-2048 only. */
export const MODULUS_BYTES = 256;
const MODULUS_BYTES_PER_SCALAR = 24;
const NO_PROOF = [0];
const SOME_GROTH16_PROOF = [1, 0];

export const modulusOf = ({ n }: Pick<IssuerKey, "n">): Uint8Array => fromBase64(n, "The issuer's key");

function hashModulus(modulus: Uint8Array): bigint {
  const count = Math.ceil(MODULUS_BYTES / MODULUS_BYTES_PER_SCALAR);
  return poseidon([...toScalars(modulus.slice().reverse(), MODULUS_BYTES_PER_SCALAR, count), BigInt(MODULUS_BYTES)]);
}

/** The one public input of the circuit. */
export function publicInputsHash(
  key: KeylessKey,
  { ephemeralKey, expiresAt, jwtHeader }: Pick<Credential, "ephemeralKey" | "expiresAt" | "jwtHeader">,
  { expiryHorizon, extraField, overrideAudience }: Omit<ProofCertificate, "type" | "proof" | "trainingWheelsSignature">,
  issuerKey: Pick<IssuerKey, "n">,
  limits: Configuration,
): bigint {
  return poseidon([
    ...pack(ephemeralKeyBytes(ephemeralKey), limits.max_commited_epk_bytes, "The ephemeral key"),
    toScalar(key.commitment),
    expiresAt,
    expiryHorizon,
    hashText(key.issuer, limits.max_iss_val_bytes, "The issuer"),
    BigInt(extraField !== null),
    hashText(extraField ?? " ", limits.max_extra_field_bytes, "The extra field"),
    hashText(`${toBase64Url(utf8(jwtHeader))}.`, limits.max_jwt_header_b64_bytes, "The JWT's header"),
    hashModulus(modulusOf(issuerKey)),
    hashText(overrideAudience ?? "", MAX_AUDIENCE_BYTES, "The recovery service's client id"),
    BigInt(overrideAudience !== null),
  ]);
}

/** What the prover signs with its training wheels key. */
export function provenStatement({ a, b, c }: Groth16Proof, inputsHash: bigint): Uint8Array {
  return concat([signingSalt("Groth16ProofAndStatement"), a, b, c, scalarBytes(inputsHash)]);
}

/** What the ephemeral key signs for a transaction: its signing message under another salt, and the proof. */
export function withProof(signingMessage: Uint8Array, certificate: Certificate): Uint8Array {
  const proof = certificate.type === "ZeroKnowledge" && certificate.proof;
  const tail = proof ? [SOME_GROTH16_PROOF, proof.a, proof.b, proof.c] : [NO_PROOF];
  return concat([signingSalt("TransactionAndProof"), signingMessage.subarray(SALT_BYTES), ...tail]);
}
