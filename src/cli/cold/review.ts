// What a person reads before a transaction is signed or submitted. All of it is decoded from the transaction itself.

import {
  APT_COIN,
  type DecodedArgument,
  type DecodedCall,
  type DecodedScriptArgument,
  type Explanation,
  formatApt,
} from "../../index.js";
import { jsonLine } from "../command.js";

const LABEL_WIDTH = 18;
const APT_TRANSFER = /^0x1::aptos_account::(batch_)?transfer$/;
const COIN_TRANSFER = /^0x1::(aptos_account::(batch_)?transfer_coins|coin::transfer)$/;
const PROPOSING = /^0x1::multisig_account::create_transaction/;
const VOTING = /^0x1::multisig_account::(approve|vote)_/;
/** How the text says that it left something out. */
const SHORTENED = / more characters\)$| more, which no function takes$/m;

/** A count of octas is easily misread by a power of ten. Only APT's decimals are known with no node. */
function paymentsOf(call: DecodedCall | null | undefined): string[] {
  const { function: name = "", typeArgs = [], args = [] } = call ?? {};
  if (!APT_TRANSFER.test(name) && !(COIN_TRANSFER.test(name) && typeArgs[0] === APT_COIN)) return [];
  const [recipients = [], amounts = []] = args.map(({ value }) => [value ?? []].flat());
  if (recipients.length !== amounts.length) return [];
  return recipients.map((to, i) => `${formatApt(amounts[i] as bigint)} APT to ${to}`);
}

/** The explanation's text, and whatever that leaves out. It is safe for a terminal. */
export function reviewOf({ text, call, proposal }: Explanation): string {
  const lines = {
    "In full": SHORTENED.test(text) ? [jsonLine({ call, proposal })] : [],
    Pays: paymentsOf(call),
    "Proposes to pay": paymentsOf(proposal?.call),
    Note: VOTING.test(call?.function ?? "")
      ? ["A vote names its proposal only by number. Check what that proposal does"]
      : [],
  };
  const added = Object.entries(lines).flatMap(([label, texts]) => texts.map((one) => label.padEnd(LABEL_WIDTH) + one));
  return [text, ...added].join("\n");
}

function isUnread(argument: DecodedArgument | DecodedScriptArgument): boolean {
  return "items" in argument ? argument.items.some(isUnread) : "problem" in argument;
}

/** `isProposalShown` is true for the one call whose proposal an explanation decodes. */
function unreadPartOf(call: DecodedCall, isProposalShown: boolean): string | undefined {
  if (call.script && !call.calls) return "a script that does more than make calls";
  for (const { function: name = "", args } of call.calls ?? [call]) {
    if (args.some(isUnread)) return `the arguments of ${name}`;
    // With no arguments, or inside a script, any function decodes. That says nothing of what it does with the signer.
    if (!name.startsWith("0x1::")) return `what ${name} does`;
    if (PROPOSING.test(name) && !isProposalShown) return "the call that it proposes";
  }
}

/** Names what the review cannot show in a form that a person can check, if there is such a part. */
export function unreadPart({ call, proposal }: Explanation): string | undefined {
  if (!call) return "its call";
  return unreadPartOf(call, !!proposal?.call) ?? (proposal?.call ? unreadPartOf(proposal.call, false) : undefined);
}
