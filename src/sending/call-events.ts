// Turns what happens to a call into the client's events.
import { codeOf, type Report } from "../api/client-events.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { parseVmStatus } from "../move/vm-status.js";
import { TransactionError } from "../transactions/outcome.js";
import type { Receipt } from "../transactions/receipt.js";
import type { Reached, StageWatcher } from "./stages.js";

/** A call of `send`, `submit` or `wait`. */
export interface RunningCall {
  readonly method: "send" | "submit" | "wait";
  readonly sender?: Address | undefined;
  readonly idempotencyKey?: string | undefined;
  /** The hash of a transaction that was signed elsewhere. */
  readonly hash?: Hex | undefined;
}

export interface CallReporter {
  readonly watcher: StageWatcher;
  end(result: PromiseSettledResult<unknown>): void;
}

let lastCallId = 0;

/** A name for why a call did not succeed. The error's own words are left out, since a signer may have written them. */
function reasonOf(error: unknown): string {
  if (!(error instanceof TransactionError)) return codeOf(error);
  const status = parseVmStatus(error.vmStatus);
  if (status.type === "abort") return status.abort.reason ?? "ABORTED";
  if (status.type === "outOfGas") return "OUT_OF_GAS";
  if (status.type === "executionFailure") return "EXECUTION_FAILURE";
  const causeCode = codeOf(error.cause ?? error);
  return status.type === "named" && causeCode !== "other" ? status.name : causeCode;
}

/** Reports that a call has begun, and returns the means to report the rest. */
export function reportCall(report: Report, { method, sender, idempotencyKey, hash }: RunningCall): CallReporter {
  const about = { callId: ++lastCallId, method, sender, idempotencyKey };
  const startedAt = performance.now();
  let lastHash = hash;
  report({ type: "callStart", ...about });

  function watcher({ stage, hash, proof }: Reached, isNews: boolean): void {
    if (stage !== "signed") {
      if (isNews) report({ type: "stage", ...about, stage, hash });
      else if (stage === "submitting" && hash) report({ type: "submittedAgain", ...about, hash });
    } else if (hash && (proof || lastHash)) {
      const reason =
        proof === "unsent" ? "renumbered" : proof === "expired" || proof === "replaced" ? proof : "resumed";
      report({ type: "signedAgain", ...about, reason, hash });
    }
    lastHash = hash ?? lastHash;
  }

  function end(result: PromiseSettledResult<unknown>): void {
    const hasThrown = result.status === "rejected";
    const error = hasThrown && result.reason instanceof TransactionError ? result.reason : undefined;
    const receipt = hasThrown ? error?.receipt : (result.value as Partial<Receipt>);
    const success = method === "submit" ? "accepted" : "succeeded";
    report({
      type: "callEnd",
      ...about,
      durationMs: performance.now() - startedAt,
      outcome: hasThrown ? (error?.outcome ?? "error") : success,
      reason: hasThrown ? reasonOf(result.reason) : undefined,
      hash: receipt?.hash ?? error?.hash ?? lastHash,
      version: receipt?.version,
      fee: receipt?.fee,
    });
  }

  return { watcher, end };
}
