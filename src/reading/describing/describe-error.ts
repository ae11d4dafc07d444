import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { hasCode, type MoveAbort } from "../../errors.js";
import { type Fields, fieldsOf } from "../../guards.js";
import { notesOf } from "../../internal/error-notes.js";
import { type Kinds, kind, OBJECT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { formatApt } from "../../move/amounts.js";
import { causesOf, findReason, isWalletRefusal, vmStatusOf } from "./find-reason.js";
import { type ErrorFault, type ErrorReason, WORDINGS } from "./reasons.js";

/** An error, as the person at the page needs to know it. */
export interface ErrorDescription {
  /** Why it failed. It stays the same between versions, so branch on it and translate by it. */
  readonly reason: ErrorReason;
  /** Plain English for that person. It holds no text from a server, a wallet or a contract. */
  readonly message: string;
  /** Whose problem it is. */
  readonly fault: ErrorFault;
  /**
   * Whether the call that threw has moved money.
   * - `no`: it is proved that nothing was paid, not even a fee.
   * - `fee`: the transaction failed on the chain. Its fee was paid, and nothing else.
   * - `unknown`: the error does not show it, or an earlier equal call may have paid. Do not offer to pay again.
   */
  readonly moneyMoved: "no" | "fee" | "unknown";
  /** The fee in octas, when `moneyMoved` is `fee`. */
  readonly fee?: bigint;
  /** Who paid that fee: the sender, or a sponsor. */
  readonly feePayer?: Address;
  /** The hash of a transaction that has failed on the chain, or may still commit. */
  readonly hash?: Hex;
  /** The module, code and reason, when Move code aborted. */
  readonly abort?: MoveAbort;
}

/** The options of `describeError`. */
export interface DescribeErrorOptions {
  /**
   * Your own words, by reason. Each replaces the whole message, with what that says about money. A function gets the
   * usual description, and may return `undefined` to keep its message.
   */
  messages?:
    | { readonly [Reason in ErrorReason]?: string | ((usual: ErrorDescription) => string | undefined) | undefined }
    | undefined;
}

type Money = Pick<ErrorDescription, "moneyMoved" | "fee" | "feePayer" | "hash">;

const KINDS: Kinds<DescribeErrorOptions> = { messages: OBJECT };
const MESSAGE = kind("text or a function", (value) => typeof value === "string" || typeof value === "function");
const ALIASES = { messages: "texts|translations|overrides|labels" };
const JOURNAL_CODES = ["idempotency_conflict", "journal_error", "damaged_store", "file_error", "locked"] as const;
/** The call that threw has paid nothing, but it may be the repeat of one that has. */
const MAY_FOLLOW_A_PAYMENT: readonly ErrorReason[] = ["already_paid", "replaced", "outcome_unknown"];
const ERROR_NAMES = ["AptosError", "ApiError", "TransactionError"];

function moneyOf(error: Fields): Money {
  const { outcome, name } = error;
  const hash = typeof error.hash === "string" ? { hash: error.hash as Hex } : {};
  if (outcome === "rejected" || outcome === "expired") return { moneyMoved: "no" };
  if (outcome === "unknown") return { moneyMoved: "unknown", ...hash };
  if (outcome === "failed") {
    const { fee, feePayer } = fieldsOf(error.receipt);
    // In JSON, the fee is text.
    const paid = /^-?\d+$/.test(`${fee}`) ? { fee: BigInt(`${fee}`), feePayer: feePayer as Address } : {};
    return { moneyMoved: "fee", ...paid, ...hash };
  }
  // Once a transaction may be out, the SDK throws an outcome. A journal's error leaves an earlier transaction open.
  const mayHideEarlierPayment = hasCode(error, ...JOURNAL_CODES);
  const provesNothingSent = ERROR_NAMES.includes(name as string) && !mayHideEarlierPayment && !notesOf(error).isWrite;
  return { moneyMoved: provesNothingSent ? "no" : "unknown" };
}

/** A read that fails may follow a payment that went through, so only a transaction's error speaks of money. */
function moneyInWords(error: Fields, { moneyMoved, fee }: Money): string | undefined {
  if (!error.outcome) return undefined;
  if (moneyMoved === "no") return "Nothing was paid.";
  const { sender, feePayer } = fieldsOf(error.receipt);
  if (sender !== feePayer) return "Nothing was paid from your account.";
  return `Only the network fee${fee && fee > 0n ? ` of ${formatApt(fee)} APT` : ""} was paid.`;
}

const sentences = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(" ");

function describeOpenOutcome(error: Fields): ErrorDescription {
  const [usualFault, notKnown, advice] = WORDINGS.outcome_unknown;
  const cause = findReason(error.cause);
  const [fault, whatHappened] = cause ? WORDINGS[cause] : [usualFault];
  // Any other cause would read as if the payment had failed.
  const isOnlyAboutWaiting = cause && /^(cancelled|offline|rate_limited)$|_unavailable$/.test(cause);
  const message = sentences(isOnlyAboutWaiting ? whatHappened : undefined, notKnown, advice);
  return { reason: "outcome_unknown", message, fault, ...moneyOf(error) };
}

function usualDescription(given: unknown): ErrorDescription {
  // A dapp or a library may have wrapped the transaction's error in one of its own.
  const transactionError = causesOf(given).find(({ code, outcome }) => code === `transaction_${outcome}`);
  const error = transactionError ?? fieldsOf(given);
  if (error.outcome === "unknown") return describeOpenOutcome(error);

  const reason = findReason(transactionError ?? given) ?? (error.outcome === "expired" ? "expired" : "unexpected");
  const [fault, whatHappened, advice] = WORDINGS[reason];
  if (MAY_FOLLOW_A_PAYMENT.includes(reason)) {
    // The message of this error is written for the user, and has the time of the payment.
    const message = error.code === "already_paid" ? `${error.message}` : sentences(whatHappened, advice);
    return { reason, message, fault, moneyMoved: "unknown" };
  }
  const money: Money = isWalletRefusal(given) ? { moneyMoved: "no" } : moneyOf(error);
  const status = vmStatusOf(error);
  // "Try again" is not safe where the error does not show that nothing was sent. A faucet only gives.
  const isAdviceSafe = money.moneyMoved !== "unknown" || reason.startsWith("faucet_");
  return {
    reason,
    message: sentences(whatHappened, moneyInWords(error, money), isAdviceSafe ? advice : undefined),
    fault,
    ...money,
    ...(status.type === "abort" && { abort: status.abort }),
  };
}

/**
 * Turns anything that was thrown into a stable reason and plain words for an end user. It also says whose problem it
 * is, and whether money moved. It takes an error that has been through JSON too, and a failed simulation's receipt.
 *
 * Log the error itself: its own message is the one for programmers.
 *
 * @throws `AptosError` with the code `invalid_argument` if `messages` has a misspelt reason. No `error` makes it throw.
 * @example
 * await aptos.send(alice, payload).catch((error) => {
 *   const { message, moneyMoved } = describeError(error, { messages: { offline: "Du bist offline." } });
 *   console.log(message, moneyMoved === "unknown" ? "" : "[Try again]");
 * });
 */
export function describeError(error: unknown, options?: DescribeErrorOptions): ErrorDescription {
  checkOptions("describeError", options, KINDS, { aliases: ALIASES });
  const messageKinds = Object.fromEntries(Object.keys(WORDINGS).map((reason) => [reason, MESSAGE]));
  checkOptions("describeError's messages", options?.messages, messageKinds);
  // Reading a field of a foreign object can throw.
  const usual = unlessItThrows(() => usualDescription(error)) ?? usualDescription(undefined);
  const own = options?.messages?.[usual.reason];
  return { ...usual, message: (typeof own === "function" ? own(usual) : own) ?? usual.message };
}
