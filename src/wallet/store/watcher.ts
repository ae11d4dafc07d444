// What a screen tells the store about one of its sends, beyond the public options.
import type { SendOptions } from "../../sending/send-options.js";
import type { Receipt } from "../../transactions/receipt.js";

/** The second click of a double click comes within half a second. This leaves some time to spare. */
export const DOUBLE_CLICK_MS = 750;

/** A symbol, so that it passes through a user's wrapper of `send`, and no check of option names sees it. */
export const WATCHER: unique symbol = Symbol.for("aptos-sdk.send-watcher");

export interface SendWatcher {
  /** A success is held back until `DOUBLE_CLICK_MS` after the call, so that a second click joins it. */
  readonly isClick: boolean;
  /** Whether the user can still see how the call ends. */
  isShown(): boolean;
  /** Is called once the send's outcome is known, also if the call has rejected with `unknown` long before. */
  onSettled(result: Promise<Receipt>): void;
}

export interface WatchedOptions extends SendOptions {
  [WATCHER]?: SendWatcher;
}
