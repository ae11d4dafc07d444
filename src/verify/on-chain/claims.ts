// The one check that accounts have signed, for every kind of account. It adds the chain's state to the core.
import { chainKeyOf } from "../../account/chain-key.js";
import { getAuthenticationKey } from "../../account/on-chain.js";
import type { Proof } from "../../account/schemes.js";
import { assertionFault } from "../../account/webauthn.js";
import type { Connected } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import { WRONG_KEYLESS_KEY } from "../../keyless/refusal.js";
import { ephemeralFault, keylessMembers, readKeylessFault, type Subject } from "../../keyless/verify.js";
import { checkProof, type HeavyChecks } from "../core.js";
import { allOf, type Fault, invalid, isFault, VALID, type Verdict, withChecked } from "../verdict.js";

/** A statement that a key or an account has signed something, ready to be checked. */
export interface Claim {
  /** Goes in front of a reason, to say which of several parties it is about. */
  readonly label?: string;
  /** What can be told without the chain. */
  readonly offline: Verdict;
  /** The key and the signature. An abstracted account has none. */
  readonly proof?: Proof;
  /** Checks that whatever signed may sign for the account. */
  checkAccount(client: Connected, signal: AbortSignal | undefined): Promise<Verdict>;
}

/** The verdict for the first message that was signed. If none was, it is the reason for the first one. */
function checkAnyOf(proof: Proof, messages: readonly Uint8Array[], heavy: HeavyChecks): Verdict {
  let first: Verdict | undefined;
  for (const message of messages) {
    const verdict = checkProof(proof, message, heavy);
    if (verdict.status !== "invalid") return verdict;
    first ??= verdict;
  }
  return first ?? invalid("Nothing was signed");
}

/** The claim that a key signed any one of these messages. With `account`, also that this account has that key now. */
export function keyClaim(proof: Proof, subject: Subject, messages: readonly Uint8Array[], account?: Address): Claim {
  const heavy: HeavyChecks = {
    passkeyFault: assertionFault,
    ephemeralFault: (signature, message) => ephemeralFault(signature, message, subject),
  };

  async function checkAccount(client: Connected, signal: AbortSignal | undefined): Promise<Verdict> {
    if (account === undefined) return VALID;
    if ((await getAuthenticationKey(client, account, { signal })) === chainKeyOf(proof.publicKey)) return VALID;
    const isKeyless = keylessMembers([proof]).length > 0;
    const advice = isKeyless ? WRONG_KEYLESS_KEY : "It may have been rotated, or have another scheme";
    return invalid(`The account has another key than the one that signed. ${advice}`);
  }
  return { offline: checkAnyOf(proof, messages, heavy), proof, checkAccount };
}

function labelled({ label }: Claim, fault: Fault): Fault {
  return label ? { ...fault, reason: `${label}: ${fault.reason}` } : fault;
}

/**
 * Checks claims together, in the node's order: signatures, then keyless proofs, then the accounts' keys. A node that
 * fails is an error, and never a verdict.
 */
export async function checkClaims(
  client: Connected,
  claims: readonly Claim[],
  subject: Subject,
  signal: AbortSignal | undefined,
): Promise<Verdict> {
  for (const claim of claims) {
    if (isFault(claim.offline)) return labelled(claim, claim.offline);
  }

  // A transaction is judged by the chain's clock. A lagging node must not keep an expired sign-in good for messages.
  const earliestTime = subject === "message" ? Date.now() / 1000 : 0;
  const proofs = claims.flatMap(({ proof }) => proof ?? []);
  const keylessFault = await readKeylessFault(client, proofs, earliestTime, signal);
  if (keylessFault) return invalid(keylessFault);
  const verdicts = claims.map(({ offline }) => withChecked(offline, "keyless"));

  for (const claim of claims) {
    const verdict = await claim.checkAccount(client, signal);
    if (isFault(verdict)) return labelled(claim, verdict);
    verdicts.push(verdict);
  }
  return allOf(verdicts);
}
