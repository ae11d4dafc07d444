import { ANY, FUNCTION, type Kinds } from "../internal/option-kinds.js";
import { checkTransactionOptions, TRANSACTION_KINDS, type TransactionOptions } from "../transactions/build-options.js";
import type { SignerInput } from "../transactions/to-signer.js";
import type { Job } from "./job.js";
import type { OnStage } from "./stages.js";

/** The options of `send`. */
export interface SendOptions extends TransactionOptions {
  /** Pays for gas in the sender's place: an account, or a `gasStation`. Defaults to the sender. */
  feePayer?: SignerInput | undefined;
  /** The accounts for a function's further `signer` parameters, in order. */
  secondarySigners?: readonly SignerInput[] | undefined;
  /**
   * Makes the call happen once, however often it is made with this key. Use an id of your own, such as an invoice's, of
   * up to 256 characters. It needs the client's `journal`.
   */
  idempotencyKey?: string | undefined;
  /** Is called at each stage that the call reaches. A call that is signed again goes through them again. */
  onStage?: OnStage | undefined;
}

export const SEND_KINDS: Kinds<SendOptions> = { ...TRANSACTION_KINDS, idempotencyKey: ANY, onStage: FUNCTION };

/**
 * The key under which pools and `sendAll` tell `send` what users cannot. It is a symbol, so that it passes through a
 * user's wrapper of `send` with the other options, and no check of names sees it.
 */
export const CONTEXT: unique symbol = Symbol.for("aptos-sdk.send-context");

export interface SendContext extends Pick<Job, "recall" | "wrapSignerError"> {
  /** The options are a row of the caller's data, whose other columns pass with no warning. */
  readonly isRow?: boolean;
}

export interface OptionsInContext extends SendOptions {
  [CONTEXT]?: SendContext;
}

export function checkSendOptions(owner: string, options: OptionsInContext, sender: unknown, payload: unknown): void {
  checkTransactionOptions(owner, options, SEND_KINDS, { sender, payload, isRow: options[CONTEXT]?.isRow });
}
