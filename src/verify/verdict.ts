// What a check of a signature finds.
import { fail } from "../errors.js";

/** The kinds of signature that not every check can judge. */
export type SignatureKind = "passkey" | "keyless" | "abstracted" | "SLH-DSA";

export type Verdict =
  | { readonly status: "valid" }
  | Fault
  /** Nothing is wrong so far, but some signatures were not checked. This must never count as valid. */
  | { readonly status: "undecided"; readonly unchecked: readonly SignatureKind[] };

/**
 * Why a signature is not valid. `partial` means that a group's signatures are still too few, and none was found bad.
 */
export interface Fault {
  readonly status: "invalid" | "partial";
  readonly reason: string;
}

export const VALID: Verdict = { status: "valid" };

export function invalid(reason: string): Fault {
  return { status: "invalid", reason };
}

/** The verdict of a check that returns what is wrong, or `undefined`. */
export function validUnless(reason: string | undefined): Verdict {
  return reason ? invalid(reason) : VALID;
}

export function undecided(kind: SignatureKind): Verdict {
  return { status: "undecided", unchecked: [kind] };
}

export function isFault(verdict: Verdict): verdict is Fault {
  return verdict.status === "invalid" || verdict.status === "partial";
}

/** The verdict on several things that must all hold. A fault outranks what is undecided. */
export function allOf(verdicts: readonly Verdict[]): Verdict {
  const unchecked = verdicts.flatMap((verdict) => (verdict.status === "undecided" ? verdict.unchecked : []));
  return verdicts.find(isFault) ?? (unchecked.length ? { status: "undecided", unchecked } : VALID);
}

/** Counts the signatures of one kind as valid, once another check has passed them. */
export function withChecked(verdict: Verdict, kind: SignatureKind): Verdict {
  if (verdict.status !== "undecided") return verdict;
  return allOf(verdict.unchecked.filter((other) => other !== kind).map(undecided));
}

/**
 * Turns a verdict into the result of the public function `owner`. An undecided one throws `unsupported`, because
 * `false` would deny a signature that may be valid. `advice` names the function that can judge it.
 */
export function isValid(verdict: Verdict, owner: string, advice?: string): boolean {
  checkDecided(verdict, owner, advice);
  return verdict.status === "valid";
}

export function checkDecided(verdict: Verdict, owner: string, advice = ""): void {
  if (verdict.status !== "undecided") return;
  if (verdict.unchecked.includes("SLH-DSA")) {
    fail("unsupported", `${owner} cannot verify SLH-DSA signatures. Only a node can, when it is sent the transaction`);
  }
  fail("unsupported", `${owner} cannot verify the signature of this ${verdict.unchecked[0]} account. ${advice}`);
}
