// The chain's checks of a keyless credential. Each returns what is wrong and what to do, or `undefined`.
import { verifyEd25519 } from "../account/ed25519-verify.js";
import type { KeylessKey } from "../account/schemes.js";
import type { Address } from "../bcs/address.js";
import { AptosError, describe } from "../errors.js";
import { type IssuerKey, type KeylessState, keyOwnersOf, type VerificationKey } from "./chain-state.js";
import { parseObject } from "./secrets.js";
import {
  type Credential,
  type Groth16Proof,
  MODULUS_BYTES,
  modulusOf,
  type ProofCertificate,
  provenStatement,
  publicInputsHash,
} from "./statement.js";

/**
 * The two checks that need more mathematics than signing does. They are passed in, so that a bundle which only signs
 * can explain every other fault without them.
 */
export interface FinalChecks {
  isProofValid(proof: Groth16Proof, inputsHash: bigint, key: VerificationKey): boolean;
  tokenFault(key: KeylessKey, credential: Credential, issuerKey: IssuerKey, state: KeylessState): string | undefined;
}

export const NO_VERIFICATION_KEY = "This network has no Groth16 verification key, so it takes no keyless proofs";
export const UNLISTED_OVERRIDE =
  "The JWT's aud overrides the account's, but the chain does not list it as a recovery service";
export const WRONG_PROOF =
  "The keyless proof does not verify: it is for another verification key (a changed one, or another network's) or for other data. Sign in again for a new proof";

export function countFault(signatures: number, { configuration }: KeylessState): string | undefined {
  const most = configuration.max_signatures_per_txn;
  if (signatures <= most) return undefined;
  return `There are ${signatures} keyless signatures, and the chain takes ${most}, the fee payer's included. Use fewer`;
}

/** The key that the chain checks this token against, or why there is none. */
export function findIssuerKey(
  { issuer }: Pick<KeylessKey, "issuer">,
  owners: readonly Address[],
  jwtHeader: string,
  state: KeylessState,
): IssuerKey | string {
  const { kid, alg } = parseObject(jwtHeader) ?? {};
  const ofIssuer = owners.flatMap((owner) => state.keysAt(owner)).filter((key) => key.issuer === issuer);
  const named = ofIssuer.filter((key) => key.kid === kid);
  const found = named.find((key) => key.alg === alg);
  if (found) return found;
  if (named.length) return "The JWT's header names another algorithm than the issuer's key has on the chain";
  const federated = owners[1];
  if (!ofIssuer.length) {
    const advice = federated
      ? `The owner of ${federated} must install them`
      : "If the validators do not follow this issuer, the account needs a jwkAddress";
    return `The chain has no keys of the issuer ${describe(issuer)}. ${advice}`;
  }
  const ifNew = federated ? `the owner of ${federated} must install it` : "try again in a few seconds";
  return `The key that signed the JWT is not among the issuer's keys on the chain. If it has been retired, sign in again; if it is new, ${ifNew}`;
}

function proofFault(
  key: KeylessKey,
  credential: Credential,
  issuerKey: IssuerKey,
  { configuration, verificationKey }: KeylessState & { verificationKey: VerificationKey },
  checks: FinalChecks,
): string | undefined {
  const certificate = credential.certificate as ProofCertificate;
  const { proof, expiryHorizon, overrideAudience, trainingWheelsSignature: approval } = certificate;
  const { max_exp_horizon_secs: most, override_aud_vals, training_wheels_pubkey: approver } = configuration;
  if (expiryHorizon > most) {
    return `The proof's expiry horizon of ${expiryHorizon} s is above the chain's ${most}. Get a proof with that value`;
  }
  if (overrideAudience !== null && !override_aud_vals.includes(overrideAudience)) return UNLISTED_OVERRIDE;
  if (modulusOf(issuerKey).length !== MODULUS_BYTES) return "The issuer's key is not RSA-2048, which proofs need";
  const inputsHash = publicInputsHash(key, credential, certificate, issuerKey, configuration);
  if (approver && !approval) return "The proof lacks a training wheels signature. Use this network's own prover";
  const isApproved =
    !approver ||
    (approval?.type === "Ed25519" &&
      approval.bytes.length === 64 &&
      verifyEd25519(approver, provenStatement(proof, inputsHash), approval.bytes));
  if (!isApproved) {
    return "The proof's training wheels signature does not verify: it is from another network's prover, or the JWT's header, the horizon or the issuer's key is not the one that was proved. Sign in again for a new proof";
  }
  return checks.isProofValid(proof, inputsHash, verificationKey) ? undefined : WRONG_PROOF;
}

/** Checks all of a keyless signature but what the ephemeral key signed. */
export function credentialFault(
  key: KeylessKey,
  credential: Credential,
  state: KeylessState,
  checks: FinalChecks,
): string | undefined {
  const { verificationKey } = state;
  const hasProof = credential.certificate.type === "ZeroKnowledge";
  if (hasProof && !verificationKey) return NO_VERIFICATION_KEY;
  if (state.time > credential.expiresAt) return "The keyless sign-in has expired. Sign in again, with a new key";
  const issuerKey = findIssuerKey(key, keyOwnersOf(key), credential.jwtHeader, state);
  if (typeof issuerKey === "string") return issuerKey;
  try {
    if (hasProof && verificationKey)
      return proofFault(key, credential, issuerKey, { ...state, verificationKey }, checks);
    return checks.tokenFault(key, credential, issuerKey, state);
  } catch (error) {
    // Such as a text that is too long to hash.
    if (error instanceof AptosError) return error.message;
    throw error;
  }
}
