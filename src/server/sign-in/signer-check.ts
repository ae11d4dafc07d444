// Whether the account that a sign-in names has signed it.
import { type AbstractProof, formatFunctionInfo, toAbstractProof } from "../../account/abstraction.js";
import { accountAuthenticator } from "../../account/authenticator.js";
import { toPublicKey } from "../../account/public-key.js";
import { isLegacyScheme, type Proof } from "../../account/schemes.js";
import { SCHEMES } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import { toBytes } from "../../bcs/bytes.js";
import { decode, encode } from "../../bcs/codec.js";
import { bytes as lengthPrefixed } from "../../bcs/scalars.js";
import { fail } from "../../errors.js";
import { transfer } from "../../framework/transfer.js";
import { readKeylessFault, signatureFault } from "../../keyless/verify.js";
import { functionFault, runAuthentication } from "../../signers/abstract/account.js";
import { rulesOf, walletFault } from "../../signers/chains/derived.js";
import type { Site } from "../../signers/origin.js";
import type { SignedSignIn } from "../../signers/sign-in-message.js";
import { build } from "../../transactions/build.js";
import { isDigestOf } from "../../verify/parties.js";
import { keyFault } from "../../verify/transaction.js";
import { passkeyPolicyFault } from "./passkey-policy.js";

export interface SignerPolicy {
  site: Site;
  passkeyOrigins: readonly string[];
  authenticationFunctions: readonly string[];
}

export type Evidence = Proof | AbstractProof;

/** In hex digits: a transaction's 64 KiB. */
const MAX_HEX_LENGTH = 2 ** 17;
/** Enough for authentication and for a new account's storage. Nobody pays it. */
const PROBE_GAS = 100_000;

export function readEvidence({ type, publicKey, signature }: SignedSignIn): Evidence {
  if (![publicKey, signature].every((part) => typeof part === "string" && part.length <= MAX_HEX_LENGTH)) {
    fail("invalid_argument", "Its publicKey and signature must be hex");
  }
  if (type === "abstract") return toAbstractProof(toBytes(signature)) ?? fail("invalid_argument", "It is not abstract");
  const scheme = SCHEMES.find((name) => name.replace("-", "_") === type) ?? fail("unsupported", "Its type is unknown");
  const inSchemeForm = (hex: string) => (isLegacyScheme(scheme) ? decode(lengthPrefixed, hex) : toBytes(hex));
  return { publicKey: toPublicKey({ scheme, bytes: inSchemeForm(publicKey) }), signature: inSchemeForm(signature) };
}

/** Has the node run the function in a simulation, which is the only way to ask it. */
async function functionVerdict(client: Connected, account: Address, proof: AbstractProof, signal?: AbortSignal) {
  const options = { feePayer: true, maxGas: PROBE_GAS, signal } as const;
  const harmless = await build(client.connection, account, transfer({ to: account, amount: 0n }), options);
  async function accepts(digest: Uint8Array): Promise<boolean> {
    const authenticator = encode(accountAuthenticator, { ...proof, data: { ...proof.data, digest } });
    const status = await runAuthentication(client, harmless, [{ address: account, authenticator }], signal);
    if (status === "Executed successfully" || status === "ABORTED") return status !== "ABORTED";
    fail("invalid_reply", `The node could not run ${formatFunctionInfo(proof)}: ${status}`);
  }
  if (!(await accepts(proof.data.digest))) return "The authentication function refused the signature";
  // A function that ignores the digest, or a node that skips the function, would let anybody in.
  const another = crypto.getRandomValues(new Uint8Array(proof.data.digest.length));
  return (await accepts(another)) ? "The authentication function takes this signature for any message" : undefined;
}

async function abstractFault(
  client: Connected,
  account: Address,
  proof: AbstractProof,
  message: Uint8Array,
  policy: SignerPolicy,
  signal?: AbortSignal,
): Promise<string | undefined> {
  if (!isDigestOf(proof, message)) return "The signature is of another message";
  const rules = rulesOf(proof);
  if (!rules && !policy.authenticationFunctions.includes(formatFunctionInfo(proof))) {
    return "Its authentication function is not among this server's authenticationFunctions";
  }
  const fault = await functionFault(client, account, proof, signal);
  if (fault) return fault;
  return rules ? walletFault(rules, proof, message, policy.site) : functionVerdict(client, account, proof, signal);
}

/** Undefined only when every check has passed. A node that fails is an error. */
export async function signerFault(
  client: Connected,
  account: Address,
  evidence: Evidence,
  message: Uint8Array,
  policy: SignerPolicy,
  signal?: AbortSignal,
): Promise<string | undefined> {
  if ("data" in evidence) return abstractFault(client, account, evidence, message, policy, signal);
  return (
    signatureFault(evidence, message, "message") ??
    passkeyPolicyFault(evidence, policy.passkeyOrigins) ??
    (await keyFault(client, account, evidence, signal)) ??
    (await readKeylessFault(client, [evidence], signal, Date.now() / 1000))
  );
}
