// The SDK's messages are written for programmers. These are for the person at the page.
import { AptosError, type ErrorCode, TransactionError } from "aptos-sdk";
import { apt } from "./format.js";

const UNREACHABLE = "The network cannot be reached. Check your connection, and try again.";

const BY_CODE: Partial<Record<ErrorCode, string>> = {
  wrong_password: "That is not the password of this key.",
  damaged_store: "The key in this browser is damaged, and cannot be unlocked. It was left as it is.",
  already_exists: "Another tab has just stored a key. Unlock that one.",
  user_refused: "You refused the request in your wallet, so nothing was done.",
  wrong_network: "Your wallet is on another network, so nothing was signed. Switch it, and try again.",
  invalid_signature: "Your wallet signed something other than what you reviewed, so it was not sent.",
  rate_limited: "The network is limiting requests. Try again in a few minutes.",
  network_error: UNREACHABLE,
  timeout: UNREACHABLE,
};

function reasonOf({ vmStatus, abort }: TransactionError): string {
  if (/INSUFFICIENT_BALANCE|0x203ed/.test(vmStatus)) return "Your balance does not cover the amount and the fee.";
  if (vmStatus === "SEQUENCE_NUMBER_TOO_OLD") return "This account has sent something else since the review.";
  if (vmStatus === "TRANSACTION_EXPIRED") return "The review was open for too long.";
  return `The reason given is: ${abort?.description ?? vmStatus}`;
}

/** Each outcome says what it cost, and whether it is safe to send again. */
function explainOutcome(error: TransactionError): string {
  switch (error.outcome) {
    case "rejected":
      return `Nothing was sent, and no fee was paid. ${reasonOf(error)}`;
    case "failed":
      return `The transaction failed, and only its fee of ${apt(error.receipt?.fee ?? 0n)} was paid. ${reasonOf(error)}`;
    case "expired":
      return "The transaction expired and can never commit. Nothing was paid, so it is safe to try again.";
    case "unknown":
      return error.hash
        ? `It is not yet known whether transaction ${error.hash} went through. Do not send it anew.`
        : "Your wallet did not say whether it sent the transfer. Look at its history before you send again.";
  }
}

export function explain(error: unknown): string {
  if (error instanceof TransactionError) return explainOutcome(error);
  if (error instanceof AptosError) return BY_CODE[error.code] ?? error.message;
  return error instanceof Error ? error.message : String(error);
}
