import type { Connected } from "../../api/connection.js";
import { withoutBytes } from "../pending.js";
import { checkWaitOptions, type WaitOptions } from "../wait.js";
import type { Follow } from "./hooks.js";
import {
  accessKey,
  type Cancelled,
  type Committed,
  cancelledOrThrow,
  checkKeysChain,
  committed,
  type KeyAccess,
} from "./open-key.js";
import { giveUp, resolveKey } from "./resume.js";

const STILL_OPEN = "Its idempotency key stays open, so do not refund it, and settle it again later.";

interface Unpaid {
  /**
   * Neither has paid, and the next `send` with the key will. So cancel the key before you refund it.
   * - `expired`: its transaction can never commit, and the key is now free.
   * - `free`: the journal had nothing for it. It was never sent, was rejected, or was freed or pruned earlier.
   */
  state: "expired" | "free";
  /** Absent, since nothing committed. */
  receipt?: undefined;
}

/** What became of an idempotency key. Its `state` is `succeeded`, `failed`, `cancelled`, `expired` or `free`. */
export type Settlement = Committed | Cancelled | Unpaid;

/** Follows a key until it is finished, cancelled or free. If a worker signs it again, that is followed too. */
export async function settleKey(access: KeyAccess, follow: Follow): Promise<Settlement> {
  const { store, key } = access;
  const record = await store.read(key);
  if (!record) return { state: "free" };
  if ("attempt" in record) await checkKeysChain(access, record);
  try {
    const receipt = await giveUp(store, undefined, () => resolveKey(store, key, undefined, follow));
    return receipt ? committed(receipt) : { state: "expired" };
  } catch (error) {
    return cancelledOrThrow(error, key, STILL_OPEN);
  }
}

/**
 * Finds out from the chain what became of an idempotency key, and records that in the client's journal. It signs and
 * submits nothing, so it never pays. If the key's transaction can still commit, it waits until it has or cannot.
 *
 * It is safe beside running workers. One that was about to sign an expired key again may end with `expired` too.
 *
 * @throws `TransactionError` with the outcome `unknown` after `timeoutMs`, or if the node lacks the history that would
 *   tell. The key then stays open.
 * @throws `AptosError` with the code `wrong_network` if the key is open on another chain, or `invalid_argument` if the
 *   client has no journal.
 * @example
 * const client = createClient({ network: "devnet", journal: memoryJournal() });
 * const { state, receipt } = await settlePayment(client, "withdrawal:8812");
 * console.log(state, receipt?.hash);
 */
export async function settlePayment(
  client: Connected,
  idempotencyKey: string,
  options?: WaitOptions,
): Promise<Settlement> {
  checkWaitOptions("settlePayment", options);
  const access = accessKey("settlePayment", client, idempotencyKey, options);
  return settleKey(access, (attempt) => access.follow(withoutBytes(attempt)));
}
