// What only the place that throws can know, and `describeError` needs. It is kept on the error as plain data, so that
// it survives JSON and is read by another copy of the SDK.
import { AptosError } from "../errors.js";
import { fieldsOf } from "../guards.js";

/** Why `resolveRecipient` refused a text. */
export type RecipientReason =
  | "invalid_recipient"
  | "recipient_cut_off"
  | "recipient_on_other_chain"
  | "recipient_has_no_owner"
  | "recipient_is_asset"
  | "name_not_found";

export interface ErrorNotes {
  /** A closer cause than the error's code. */
  readonly reason?:
    | RecipientReason
    | "amount_has_comma"
    | "amount_too_precise"
    | "wallet_locked"
    | "wallet_on_other_network"
    | "insufficient_balance"
    | "popup_blocked"
    | "outcome_unknown"
    | "passkeys_unsupported"
    | "sign_in_expired"
    | undefined;
  /** The service that was asked, if it was not a node or the indexer. */
  readonly service?: "sponsor" | "faucet" | "sign-in";
  /** Another account than the sender was to pay the fee. */
  readonly isSponsored?: boolean;
  /** The request could change the chain, and may have done so although it failed. */
  readonly isWrite?: boolean;
}

export function notesOf(error: unknown): ErrorNotes {
  return fieldsOf(fieldsOf(error).notes);
}

/** Adds notes to an error of the SDK's, and returns it. Any other error is left as it is. */
export function withNotes<T>(error: T, notes: ErrorNotes): T {
  return error instanceof AptosError ? Object.assign(error, { notes: { ...notesOf(error), ...notes } }) : error;
}

/** For `catch`: throws the error again, with these notes. */
export function rethrowWith(notes: ErrorNotes): (error: unknown) => never {
  return (error) => {
    throw withNotes(error, notes);
  };
}
