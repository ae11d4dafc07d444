// Calls into a browser wallet of any chain, and the errors that they throw.

import { AptosError, fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { withNotes } from "../../internal/error-notes.js";

// Wallets that throw use the error codes of EIP-1193.
const USER_REFUSED = 4001;
const UNSUPPORTED = 4200;
export const UNAUTHORIZED = 4100;
/** Aptos Connect's words when the browser has blocked its popup. */
export const POPUP_BLOCKED = "Couldn't open prompt";

const MAX_REASON_LENGTH = 500;

export function failRefused(walletName: string, cause?: unknown): never {
  fail("user_refused", `The user refused the request in ${walletName}`, cause);
}

/** Throws for a wallet's reply that lacks something, or has it in a form that is not known here. */
export function unreadable(walletName: string, what: string): never {
  fail("wallet_error", `${walletName} gave no readable ${what}. Update the wallet, or try another`);
}

/** Runs a call into a wallet, and turns whatever it throws into an `AptosError`. */
export async function inWallet<T>(walletName: string, method: string, call: () => T): Promise<Awaited<T>> {
  try {
    return await call();
  } catch (error) {
    const { code, message = error } = fieldsOf(error);
    if (code === USER_REFUSED) failRefused(walletName, error);
    const reason = typeof message === "string" ? message.slice(0, MAX_REASON_LENGTH) : "no reason given";
    const advice = code === UNAUTHORIZED ? ". Unlock it and connect again" : "";
    const problem = `${walletName} failed in ${method}: ${reason}${advice}`;
    const failure = new AptosError(code === UNSUPPORTED ? "unsupported" : "wallet_error", problem, { cause: error });
    if (code === UNAUTHORIZED) withNotes(failure, { reason: "wallet_locked" });
    if (message === POPUP_BLOCKED) withNotes(failure, { reason: "popup_blocked" });
    throw failure;
  }
}
