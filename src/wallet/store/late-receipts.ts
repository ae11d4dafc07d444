// A caller that was told `unknown` tends to try again. If the payment has been found meanwhile, it gets that receipt.
import { sleep } from "../../internal/timers.js";
import type { Receipt } from "../../transactions/receipt.js";
import { HOLD_MS } from "./memory.js";

/** The call that takes a receipt stays open this long, so that the second half of a double click joins it. */
const DOUBLE_CLICK_MS = 500;

interface LateReceipts {
  keep(id: string, receipt: Receipt): void;
  /** Returns a kept receipt to one call, and to those that join it. */
  take(id: string): Promise<Receipt> | undefined;
}

export function createLateReceipts(): LateReceipts {
  const kept = new Map<string, { receipt: Receipt; until: number; result?: Promise<Receipt> }>();

  return {
    keep: (id, receipt) => void kept.set(id, { receipt, until: Date.now() + HOLD_MS }),
    take(id) {
      for (const [other, { until }] of kept) if (Date.now() >= until) kept.delete(other);
      const entry = kept.get(id);
      if (!entry) return undefined;
      entry.result ??= sleep(DOUBLE_CLICK_MS).then(() => {
        kept.delete(id);
        return entry.receipt;
      });
      return entry.result;
    },
  };
}
