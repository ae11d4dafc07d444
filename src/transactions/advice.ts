import { ApiError } from "../errors.js";
import { notesOf } from "../internal/error-notes.js";
import { abortInWords, BAD_INDEX } from "../move/abort.js";
import { lacksFee, lacksFunds, type VmStatus } from "../move/vm-status.js";

/** A caller who fixed the number may be repeating a call that has already paid, so a new number could pay twice. */
const SLOT_ADVICE =
  "Another transaction has this sequence number or nonce. Make sure that it is not the same payment, " +
  "and only then send again without sequenceNumber or nonce";

/** By the names of the VM's own statuses, which come in families. The first that matches counts. */
const ADVICE_BY_NAME: [family: RegExp, advice: string][] = [
  [/^INVALID_AUTH_KEY/, "Check the key, its scheme, and whether it was rotated"],
  [/^INVALID_SIGNATURE/, "Have every party sign this very transaction"],
  [/SIGNER/, "Check secondarySigners"],
  [/^(SEQUENCE_NUMBER_TOO_OLD|NONCE)/, SLOT_ADVICE],
  [/^SEQUENCE_NUMBER/, "Wait until the account's earlier transactions have committed, or omit sequenceNumber"],
  [/^TRANSACTION_EXPIR/, "Check expiresAt; an orderless one must be within 60 s"],
  [/CHAIN_ID/, "Check the network"],
  [/GAS_UNIT_PRICE/, "Change or omit gasPrice"],
  [/^MAX_GAS/, "Change or omit maxGas"],
  [/TRANSACTION_SIZE/, "Split it into parts under 64 KiB"],
  [/LINKER|RESOLUTION/, "Check the function's name and the network"],
  [/ARGUMENT/, "Check the arguments against the ABI; one may hold at most 32 structs"],
  [/MULTISIG/, "Check the proposal, its votes and the owners"],
];

/** What it means when an instruction fails. A committed transaction's status does not say. */
const CAUSE_BY_INSTRUCTION: [family: RegExp, cause: string][] = [
  [/^(Add|Sub|Mul|Neg|Cast|Sh[lr])/, "An integer overflowed or underflowed"],
  [/^(Div|Mod)/, "An integer was divided by zero, or overflowed"],
  [/^Vec(ImmBorrow|MutBorrow|Swap|PopBack)/, BAD_INDEX],
  [/BorrowGlobal|^MoveFrom/, "A resource does not exist at that address"],
  [/^MoveTo/, "A resource already exists at that address"],
];

/** Plain words for a failure of Move code that a node shows only as a number or an instruction. */
function causeOf(status: VmStatus): string | undefined {
  if (status.type === "abort") return abortInWords(status.abort);
  if (status.type !== "executionFailure") return undefined;
  return CAUSE_BY_INSTRUCTION.find(([family]) => family.test(status.instruction ?? ""))?.[1];
}

/** Whether a node's reply says that another transaction with the same sequence number or nonce is in its mempool. */
export function isClashReply({ error_code, detail }: { error_code?: unknown; detail?: unknown }): boolean {
  // A gas station passes on the node's words without their code.
  return error_code === "invalid_transaction_update" || /already in mempool/.test(`${detail}`);
}

export const isMempoolClash = (error: unknown): boolean => error instanceof ApiError && isClashReply(error);

/** What to do about a transaction that ended with this status. `cause` is the node's error, if there was one. */
export function adviceFor(status: VmStatus, cause: unknown): string | undefined {
  if (lacksFee(status) && notesOf(cause).service === "sponsor") return "Fund the gas station's own account";
  if (lacksFee(status)) return "Fund the payer, or lower maxGas or the amount";
  if (lacksFunds(status)) return "Fund the account or send less";
  switch (status.type) {
    case "named":
      return ADVICE_BY_NAME.find(([family]) => family.test(status.name))?.[1];
    case "outOfGas":
      // This is right whoever set the limit: a call can cost more when it runs than when it was simulated.
      return "It needed more gas than its limit. Pass a higher maxGas, or do less in one transaction";
    case "other":
      return isMempoolClash(cause) ? SLOT_ADVICE : undefined;
    default:
      return [causeOf(status), "Check the arguments against that Move code"].filter(Boolean).join(". ");
  }
}
