import { fail } from "../../errors.js";
import {
  type Account,
  type Explanation,
  explainTransaction,
  type Group,
  type SharedTransaction,
  signAsMember,
  signTransaction,
} from "../../index.js";
import { type Command, FLAG, isConfirmed, parseStrictOptions, UsageError } from "../command.js";
import { GROUP_HELP, GROUP_OPTIONS, groupsOf } from "../group.js";
import { keyPlaceOf, openSigner, SIGNER_HELP, SIGNER_OPTIONS } from "../open-signer.js";
import { reviewOf, unreadPart } from "./review.js";
import { OUTPUT_HELP, OUTPUT_OPTIONS, outputOf, readTransactionFile, saveTransaction } from "./transaction-file.js";

const help = `Usage: aptos-sdk sign <file> --key-file <file> --out <file> [options]

Shows what a transaction does, asks, and writes a signed copy. It makes no request.

Options:
${SIGNER_HELP}
${GROUP_HELP}
  --blind                 Sign even if a part of it cannot be decoded offline
  --yes                   Sign without asking
${OUTPUT_HELP}`;

const OPTIONS = { ...SIGNER_OPTIONS, ...GROUP_OPTIONS, ...OUTPUT_OPTIONS, blind: FLAG, yes: FLAG };

/**
 * Returns the account that the key signs for. The transaction must name it: any other key would become an open fee
 * payer, and so sign something else than was shown.
 */
function partyOf({ signers }: Explanation, account: Account, groups: Group[]): Account | Group {
  const candidates = groups.length ? groups : [account];
  for (const party of candidates) {
    const named = signers.find(({ address }) => address === party.address);
    if (named?.signed) fail("invalid_transaction", `${party.address} has already signed this file`);
    if (named) return party;
  }
  const advice = groups.length
    ? "Check the members, their order and the threshold"
    : "If the key is one of an account's several keys, pass --member and --threshold";
  fail("invalid_key", `The transaction does not ask for a signature of ${candidates[0]?.address}. ${advice}`);
}

function checkReadable(transaction: SharedTransaction, explanation: Explanation): void {
  const unread = transaction.payload.type === "Opaque" ? "all of its payload" : unreadPart(explanation);
  if (!unread) return;
  fail(
    "unsupported",
    `This machine cannot decode ${unread}, so nothing was signed. It could give away all that the account holds. ` +
      "Pass --blind only if you have checked its bytes in another way",
  );
}

export const sign: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseStrictOptions(args, OPTIONS);
    const [path, ...more] = positionals;
    if (!path || more.length) throw new UsageError("sign takes one file");
    keyPlaceOf(values);
    const [groups, output] = [groupsOf(values), await outputOf("sign", values)];

    // The file is read once. What is shown and what is signed are this one value, whatever becomes of the file.
    const transaction = await readTransactionFile(path);
    const explanation = await explainTransaction(transaction);
    // The question goes to standard error, and what it asks about must not be redirected away from it.
    terminal.warn(reviewOf(explanation));
    if (!values.blind) checkReadable(transaction, explanation);
    if (transaction.expiresAt < Date.now() / 1000) terminal.warn("Warning: By this machine's clock it has expired");

    const account = await openSigner(values, terminal);
    const party = partyOf(explanation, account, groups);
    const question = `Sign this for ${party.address}?`;
    if (!values.yes && !(await isConfirmed(terminal, question, "nothing was signed. To sign, pass --yes"))) {
      fail("user_refused", "Nothing was signed");
    }
    const signed = await (party === account
      ? signTransaction(transaction, account)
      : signAsMember(transaction, party, account));
    await saveTransaction(signed, output, terminal);
    return 0;
  },
};
