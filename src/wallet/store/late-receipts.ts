// A caller that was told `unknown` tends to try again. If the payment has been found meanwhile, it gets that receipt.
import { sleep } from "../../internal/timers.js";
import type { Receipt } from "../../transactions/receipt.js";
import { HOLD_MS } from "./memory.js";
import type { SentReceipt } from "./types.js";
import { DOUBLE_CLICK_MS } from "./watcher.js";

interface LateReceipts {
  keep(id: string, receipt: Receipt): void;
  /** Returns a kept receipt to one call, and to those that join it. */
  take(id: string): Promise<Receipt> | undefined;
  drop(id: string): void;
}

/** A copy of an earlier call's receipt, for a call that has paid nothing itself. */
export function asAlreadyPaid(receipt: Receipt): SentReceipt {
  return Object.defineProperty({ ...receipt }, "alreadyPaid", { value: true });
}

export function createLateReceipts(): LateReceipts {
  const kept = new Map<string, { receipt: Receipt; until: number; result?: Promise<Receipt> }>();

  return {
    keep: (id, receipt) => void kept.set(id, { receipt, until: Date.now() + HOLD_MS }),
    drop: (id) => void kept.delete(id),
    take(id) {
      for (const [other, { until }] of kept) if (Date.now() >= until) kept.delete(other);
      const entry = kept.get(id);
      if (!entry) return undefined;
      // The call stays open for a moment, so that the second half of a double click joins it.
      entry.result ??= sleep(DOUBLE_CLICK_MS).then(() => {
        kept.delete(id);
        return asAlreadyPaid(entry.receipt);
      });
      return entry.result;
    },
  };
}
