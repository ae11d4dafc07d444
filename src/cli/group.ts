// The options that describe an account of several keys.

import { describe } from "../errors.js";
import { type Group, multiEd25519Account, multiKeyAccount } from "../index.js";
import { UsageError } from "./command.js";

export const GROUP_OPTIONS = { member: { type: "string", multiple: true }, threshold: { type: "string" } } as const;

export const GROUP_HELP = `  --member <public key>   For an account of several keys: each of them, always in the same order
  --threshold <number>    How many of them must sign`;

export interface GroupValues {
  member?: string[] | undefined;
  threshold?: string | undefined;
}

/**
 * Returns the multi-key account that the options describe, followed by the older kind of account with the same keys if
 * there is one. Without those options the list is empty.
 */
export function groupsOf({ member: members, threshold }: GroupValues): Group[] {
  if (members === undefined && threshold === undefined) return [];
  if (members === undefined || threshold === undefined) throw new UsageError("--member and --threshold go together");
  if (!/^\d{1,2}$/.test(threshold)) throw new UsageError(`--threshold takes a number, got ${describe(threshold)}`);
  // An address has 64 digits too, and one that passed for a key would be a member that can never sign.
  if (!members.every((key) => /^\s*\w+-pub-/i.test(key))) {
    throw new UsageError("--member takes a public key, such as ed25519-pub-0x…. To see one, use: aptos-sdk key show");
  }
  const options = { members, threshold: Number(threshold) };
  const isAllEd25519 = members.every((key) => /^\s*ed25519-/i.test(key));
  return [multiKeyAccount(options), ...(isAllEd25519 ? [multiEd25519Account(options)] : [])];
}
