// Whether the account that a sign-in names has signed it, in a way that this server accepts.
import { type AbstractProof, formatFunctionInfo, toAbstractProof } from "../../account/abstraction.js";
import { isLegacyScheme, type Proof } from "../../account/schemes.js";
import { SCHEMES } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import { toBytes } from "../../bcs/bytes.js";
import { decode } from "../../bcs/codec.js";
import { bytes as lengthPrefixed } from "../../bcs/scalars.js";
import { fail } from "../../errors.js";
import type { Fields } from "../../guards.js";
import { rulesOf } from "../../signers/chains/derived.js";
import type { Site } from "../../signers/origin.js";
import { abstractClaim, runFunction } from "../../verify/on-chain/abstracted.js";
import { checkClaims, keyClaim } from "../../verify/on-chain/claims.js";
import { invalid, type Verdict, validUnless } from "../../verify/verdict.js";
import { passkeyPolicyFault } from "./passkey-policy.js";

export interface SignerPolicy {
  site: Site;
  passkeyOrigins: readonly string[];
  authenticationFunctions: readonly string[];
}

export type SignInProof = Proof | AbstractProof;

/** In hex digits: a transaction's 64 KiB. */
const MAX_HEX_LENGTH = 2 ** 17;

const isShortText = (value: unknown): value is string => typeof value === "string" && value.length <= MAX_HEX_LENGTH;

/** Decodes the key and the signature of a `SignedSignIn`. */
export function readProof({ type, publicKey, signature }: Fields): SignInProof {
  if (!isShortText(publicKey) || !isShortText(signature)) {
    fail("invalid_argument", "Its publicKey and signature must be hex");
  }
  if (type === "abstract") return toAbstractProof(toBytes(signature)) ?? fail("invalid_argument", "It is not abstract");
  const scheme = SCHEMES.find((name) => name.replace("-", "_") === type) ?? fail("unsupported", "Its type is unknown");
  const inSchemeForm = (hex: string) => (isLegacyScheme(scheme) ? decode(lengthPrefixed, hex) : toBytes(hex));
  return { publicKey: { scheme, bytes: inSchemeForm(publicKey) }, signature: inSchemeForm(signature) };
}

export async function checkSigner(
  client: Connected,
  account: Address,
  proof: SignInProof,
  message: Uint8Array,
  policy: SignerPolicy,
  signal: AbortSignal | undefined,
): Promise<Verdict> {
  if (!("data" in proof)) {
    const verdict = await checkClaims(client, [keyClaim(proof, "message", [message], account)], "message", signal);
    return verdict.status === "valid" ? validUnless(passkeyPolicyFault(proof, policy.passkeyOrigins)) : verdict;
  }
  if (!rulesOf(proof) && !policy.authenticationFunctions.includes(formatFunctionInfo(proof))) {
    return invalid("Its authentication function is not among this server's authenticationFunctions");
  }
  const verdict = await checkClaims(client, [abstractClaim(proof, [message], account, policy.site)], "message", signal);
  return verdict.status === "undecided" ? runFunction(client, account, proof, signal) : verdict;
}
