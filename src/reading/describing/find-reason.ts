// Finds why something failed. It reads fields and never classes, so an error may come from JSON or another copy.
import type { ErrorCode } from "../../errors.js";
import { type Fields, fieldsOf, isObject } from "../../guards.js";
import { notesOf } from "../../internal/error-notes.js";
import {
  findVmStatus,
  hasName,
  lacksFee,
  lacksFunds,
  parseVmStatus,
  SIGNATURE_STATUSES,
  type VmStatus,
} from "../../move/vm-status.js";
import { isClashReply } from "../../transactions/advice.js";
import { type ErrorReason, WORDINGS } from "./reasons.js";

/** A chain of causes may be a cycle. */
const MAX_CAUSES = 8;
/** How a wallet says that its user declined: by the code of EIP-1193, or in the official adapter's words. */
const REFUSAL_CODE = 4001;
const REFUSAL_TEXT = "User has rejected the request";
/** What `fetch` throws with no connection, in Chromium, Firefox, Safari, Node.js and React Native. */
const FETCH_FAILURE = /^(Failed to fetch|NetworkError when|Load failed|fetch failed|Network request failed)/;

const REASONS_BY_CODE: Partial<Record<ErrorCode, ErrorReason>> = {
  user_refused: "user_refused",
  aborted: "cancelled",
  already_paid: "already_paid",
  invalid_amount: "invalid_amount",
  invalid_address: "invalid_recipient",
  invalid_key: "invalid_key",
  invalid_mnemonic: "invalid_key",
  wrong_password: "wrong_password",
  invalid_signature: "signature_refused",
  wallet_error: "wallet_failed",
  device_error: "device_failed",
  network_error: "network_unavailable",
  timeout: "network_unavailable",
  invalid_reply: "network_unavailable",
  api_error: "network_unavailable",
  pruned: "network_unavailable",
  node_behind: "network_unavailable",
  indexer_error: "network_unavailable",
  indexer_behind: "network_unavailable",
  rate_limited: "rate_limited",
  file_error: "storage_failed",
  journal_error: "storage_failed",
  damaged_store: "storage_failed",
  locked: "storage_failed",
  not_found: "not_found",
  unsupported: "unsupported",
};

/** An error and what led to it, from the outside in. */
export function causesOf(error: unknown): Fields[] {
  const causes: Fields[] = [];
  for (let next = error; isObject(next) && causes.length < MAX_CAUSES; next = next.cause) causes.push(next);
  return causes;
}

export function isWalletRefusal(error: unknown): boolean {
  return error === REFUSAL_TEXT || fieldsOf(error).code === REFUSAL_CODE;
}

/** The VM's status in a transaction's error, a receipt, or the reply of a node or a gas station. */
export function vmStatusOf({ vmStatus, detail, status }: Fields): VmStatus {
  if (typeof vmStatus === "string") return parseVmStatus(vmStatus);
  // A gateway's page for a failure may hold any words.
  return typeof detail === "string" && Number(status) < 500 ? findVmStatus(detail) : { type: "other" };
}

function isSponsored(error: Fields): boolean {
  const { sender, feePayer } = fieldsOf(error.receipt ?? error);
  const isNoted = causesOf(error)
    .map(notesOf)
    .some((notes) => notes.isSponsored || notes.service === "sponsor");
  return isNoted || (typeof feePayer === "string" && feePayer !== sender);
}

function reasonInStatus(error: Fields): ErrorReason | undefined {
  const status = vmStatusOf(error);
  if (lacksFee(status)) return isSponsored(error) ? "sponsor_empty" : "insufficient_fee";
  if (lacksFunds(status)) return "insufficient_balance";
  if (status.type === "abort" || status.type === "executionFailure") return "contract_refused";
  if (status.type === "outOfGas") return "out_of_gas";
  if (hasName(status, "TRANSACTION_EXPIRED")) return "expired";
  if (hasName(status, "SEQUENCE_NUMBER_TOO_OLD", "NONCE_ALREADY_USED") || isClashReply(error)) return "replaced";
  return hasName(status, ...SIGNATURE_STATUSES) ? "signature_refused" : undefined;
}

/** Puts the failure of a request down to the service that was asked. */
function reasonOfRequest(error: Fields): ErrorReason {
  const { service } = notesOf(error);
  const status = Number(error.status);
  const hasNoReply = error.code === "network_error" || error.code === "timeout" || error.name === "TypeError";
  if (hasNoReply && globalThis.navigator?.onLine === false) return "offline";
  if (service === "sign-in") return "sign_in_unavailable";
  if (service === "faucet") return [403, 418, 429].includes(status) ? "faucet_declined" : "faucet_unavailable";
  if (service === "sponsor") return [400, 403, 404].includes(status) ? "sponsor_declined" : "sponsor_unavailable";
  if (status === 429) return "rate_limited";
  // The node works, and has said what is wrong with the request.
  if (error.error_code && status === 404)
    return error.error_code === "web_framework_error" ? "unexpected" : "not_found";
  return error.error_code && status === 400 ? "unexpected" : "network_unavailable";
}

function ownReason(error: Fields): ErrorReason | undefined {
  const { code, name, message } = error;
  const noted = notesOf(error).reason;
  if (noted && Object.hasOwn(WORDINGS, noted)) return noted;
  const inStatus = reasonInStatus(error);
  if (inStatus) return inStatus;
  if (name === "AbortError") return "cancelled";
  if (name === "TimeoutError") return "network_unavailable";
  if (name === "TypeError" && typeof message === "string" && FETCH_FAILURE.test(message)) return reasonOfRequest(error);

  const hasReason = typeof code === "string" && Object.hasOwn(REASONS_BY_CODE, code);
  const reason = hasReason ? REASONS_BY_CODE[code as ErrorCode] : undefined;
  if (reason === "network_unavailable" || reason === "rate_limited") {
    // The timeout of a whole wait has the last request's failure as its cause, which says more.
    return (code === "timeout" && findRequestCause(error)) || reasonOfRequest(error);
  }
  // The signal of `AbortSignal.timeout` is not the user's doing.
  if (reason === "cancelled" && fieldsOf(error.cause).name === "TimeoutError") return "network_unavailable";
  return reason;
}

function findRequestCause({ cause }: Fields): ErrorReason | undefined {
  return isObject(cause) ? reasonOfRequest(cause) : undefined;
}

/** Returns the reason of the outermost error that has one. */
export function findReason(error: unknown): ErrorReason | undefined {
  if (isWalletRefusal(error)) return "user_refused";
  return causesOf(error).map(ownReason).find(Boolean);
}
