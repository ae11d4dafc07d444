// What `settlePayment`, `speedUpPayment` and `cancelPayment` share.
import type { Connected, Connection } from "../../api/connection.js";
import { fail, hasCode, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { abortable, abortedError } from "../../internal/timers.js";
import { hasOutcome } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import { createDriver } from "../driver.js";
import { type Job, signedJob } from "../job.js";
import type { KnownAttempt } from "../pending.js";
import { OUTCOME_TIMEOUT_MS } from "../queue/state.js";
import { receiptOf } from "../result.js";
import { trackCall } from "../running.js";
import type { WaitOptions } from "../wait.js";
import { JOURNAL, type Journal } from "./hooks.js";
import { checkKey } from "./identity.js";
import { withKey } from "./key-advice.js";
import type { OpenRecord } from "./record.js";
import type { JournalStore } from "./store.js";

/** The key's transaction has committed. */
export interface Committed {
  /** `failed` paid for gas and nothing else. Either way, the key is used up. */
  state: "succeeded" | "failed";
  /** The receipt of the transaction that committed. */
  receipt: Receipt;
}

export interface Cancelled {
  /** The key has not paid, and never will. */
  state: "cancelled";
  /** Absent, since nothing committed. */
  receipt?: undefined;
}

/** One key in a client's journal, for the length of one call. */
export interface KeyAccess {
  readonly connection: Connection;
  readonly store: JournalStore;
  readonly key: string;
  readonly signal: AbortSignal | undefined;
  /** Waits for a receipt in the time that is left. It submits the transaction again only if it is given the bytes. */
  follow(attempt: KnownAttempt, feePayer?: Job["feePayer"]): Promise<Receipt>;
}

export function accessKey(owner: string, client: Connected, key: string, options: WaitOptions | undefined): KeyAccess {
  if (!fieldsOf(client).connection) refuse(`a client as the first argument of ${owner}`, client);
  const { connection, [JOURNAL]: journal } = client as Connected & { [JOURNAL]?: Journal };
  if (!journal) fail("invalid_argument", `${owner} needs createClient({ journal }), with the journal that has the key`);
  const store =
    journal.store?.() ??
    fail("unsupported", `${owner} needs one of the SDK's journals. To wrap one, spread it: { ...journal, run }`);
  const { signal, timeoutMs = OUTCOME_TIMEOUT_MS } = options ?? {};
  if (signal?.aborted) throw abortedError(signal);
  const endsAt = performance.now() + timeoutMs;

  // Each transaction gets a queue of its own. In one queue, a faster copy and its original would pass for two payments.
  async function follow(attempt: KnownAttempt, feePayer?: Job["feePayer"]): Promise<Receipt> {
    const traits = { timeoutMs: Math.max(0, Math.round(endsAt - performance.now())) };
    const job = signedJob({ feePayer, signal, traits });
    const { sender, hash } = attempt;
    return trackCall(connection, { method: "wait", sender, idempotencyKey: key, hash }, async () => {
      const end = await createDriver(connection, sender, "single").run(job, { attempt, exposure: "out" });
      return receiptOf(connection, job, end);
    });
  }
  return { connection, store, key: checkKey(key), signal, follow };
}

/** Only the chain that a transaction was signed for can tell what became of it. */
export async function checkKeysChain({ connection, key, signal }: KeyAccess, record: OpenRecord): Promise<void> {
  const chainId = await abortable(connection.chainId(), signal);
  if (chainId === record.chainId) return;
  const signedFor = `The idempotency key ${JSON.stringify(key)} was signed for chain ${record.chainId}`;
  fail("wrong_network", `${signedFor}, and this client is on chain ${chainId}. Use a node of that chain`);
}

export function committed(receipt: Receipt): Committed {
  return { state: receipt.success ? "succeeded" : "failed", receipt };
}

/** Makes a result of the error for a cancelled key. Any other is thrown, and an `unknown` one gets this advice. */
export function cancelledOrThrow(error: unknown, key: string, advice: string): Cancelled {
  if (hasCode(error, "payment_cancelled")) return { state: "cancelled" };
  if (!hasOutcome(error, "unknown")) throw error;
  error.message += ` ${advice}`;
  throw Object.assign(error, { pending: error.pending && withKey(error.pending, key) });
}
