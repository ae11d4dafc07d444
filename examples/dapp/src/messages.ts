// The SDK's messages are written for programmers. These are for the person at the page.
import { AptosError, type ErrorCode, TransactionError } from "aptos-sdk";
import { apt } from "./format.js";

const UNREACHABLE = "The network cannot be reached. Check your connection, and try again.";

const BY_CODE: Partial<Record<ErrorCode, string>> = {
  user_refused: "You refused the request, so nothing was done.",
  wrong_network: "Your wallet is on another network. Switch it there, and try again.",
  invalid_signature: "Your wallet signed something other than what it was given, so it was not sent.",
  aborted: "You stopped waiting, and nothing was sent.",
  rate_limited: "The network is limiting requests. Try again in a few minutes.",
  network_error: UNREACHABLE,
  timeout: UNREACHABLE,
};

function reasonOf({ vmStatus, abort }: TransactionError): string {
  if (/INSUFFICIENT_BALANCE|0x203ed/.test(vmStatus)) return "Your balance does not cover the amount and the fee.";
  if (vmStatus === "TRANSACTION_EXPIRED") return "The request was open for too long.";
  return abort?.description ?? `The reason given is: ${vmStatus}`;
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
      return "It is not known yet whether this went through. Look at your activity before you send it again.";
  }
}

export function explain(error: Error): string {
  if (error instanceof TransactionError) return explainOutcome(error);
  return (error instanceof AptosError && BY_CODE[error.code]) || error.message;
}
