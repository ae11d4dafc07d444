// Cancels a key in two steps. Its record is marked first, so that no worker can sign it again or free it. The key is
// cancelled only once the chain proves that the marked transaction can never commit.
import type { Connected } from "../../api/connection.js";
import { address } from "../../bcs/address.js";
import { fail } from "../../errors.js";
import { decodeTransaction } from "../../transactions/decode.js";
import { type SignerInput, toSigner } from "../../transactions/to-signer.js";
import { emptyTransfer } from "../job.js";
import type { Sender } from "../send.js";
import { checkWaitOptions, type WaitOptions } from "../wait.js";
import {
  accessKey,
  type Cancelled,
  type Committed,
  cancelledOrThrow,
  checkKeysChain,
  committed,
  type KeyAccess,
} from "./open-key.js";
import { cancelledRecord, type OpenRecord } from "./record.js";
import { resolveKey } from "./resume.js";

const NOT_CANCELLED_YET =
  "It is not cancelled yet, so do not refund it. Call cancelPayment again to learn how it ends.";

/** How a cancellation ended. Its `state` is `cancelled`, or else `succeeded` or `failed` with the payment's `receipt`. */
export type CancelResult = Cancelled | Committed;

/**
 * Sends a transfer of nothing in the slot of a transaction, which proves it dead without a wait for its expiry. It is
 * only a short cut. It is rejected at no cost if the slot is used, or if a mempool holds the transaction.
 */
async function takeSlot(client: Sender, signer: SignerInput, record: OpenRecord, signal: AbortSignal): Promise<void> {
  const { sequenceNumber, nonce, expiresAt, bytes } = record.attempt;
  // A sponsored sender has not agreed to pay for gas, and may hold just what is owed, as a deposit address does.
  const { feePayer } = decodeTransaction(bytes);
  if (feePayer && feePayer.address !== record.sender) return;
  const slot = sequenceNumber === null ? { nonce, orderless: true } : { sequenceNumber };
  // With another expiry, it cannot be taken for the payment. A nonce is one slot only for expiries that are close.
  const options = { ...slot, expiresAt: expiresAt - 1n, chainId: record.chainId, signal };
  await client.send(signer, emptyTransfer(record.sender), options);
}

/** Follows a key that is being cancelled to its end, and tries to take its slot meanwhile. */
async function outlast(client: Sender, signer: SignerInput, access: KeyAccess, record: OpenRecord) {
  const done = new AbortController();
  const taking = takeSlot(client, signer, record, done.signal).catch(() => {});
  try {
    return await resolveKey(access.store, access.key, undefined, access.follow);
  } finally {
    done.abort();
    await taking;
  }
}

async function cancel(client: Sender, signer: SignerInput, access: KeyAccess): Promise<CancelResult> {
  const { store, key } = access;
  const own = address(toSigner(signer));
  for (;;) {
    const record = await store.read(key);
    if (record?.state === "cancelled") return { state: "cancelled" };
    if (record?.state === "finished") return committed(record.receipt);
    if (!record) {
      const result = await store.swap(key, undefined, cancelledRecord(key, own));
      if (result === "done") return { state: "cancelled" };
      if (result === "taken") fail("damaged_store", `The record of ${JSON.stringify(key)} was removed by hand`);
      continue;
    }
    if (record.sender !== own) {
      fail("invalid_argument", `The idempotency key ${JSON.stringify(key)} was sent by ${record.sender}, not ${own}`);
    }
    await checkKeysChain(access, record);
    if ((await store.swap(key, record, { ...record, state: "cancelling" })) !== "done") continue;
    const resolution = await outlast(client, signer, access, record);
    if (resolution.type === "finished") return committed(resolution.receipt);
  }
}

/**
 * Makes sure that an idempotency key never pays, unless it has paid or does so first. Refund only after `cancelled`.
 * From then on, `send` throws `payment_cancelled` for the key. It is safe beside running workers, and safe to repeat.
 *
 * A transaction cannot be taken out of a mempool, so this waits until it commits or expires, usually within a minute.
 * If the node does not hold it, a transfer of nothing takes its sequence number or nonce at once, for a transfer's fee.
 * The sender of a sponsored transaction is never charged that, so its cancellation always waits.
 *
 * A key that the journal does not have is cancelled at once. So check the spelling and the journal: a key that was
 * pruned, or sent through another journal, may have paid.
 *
 * @param signer - The account that sends the key.
 * @throws `TransactionError` with the outcome `unknown` after `timeoutMs`, or if the node lacks the history that would
 *   tell. The key is then not signed again, but its transaction may still pay: call this again.
 * @throws `AptosError` with the code `invalid_argument` if another account sent the key, or `wrong_network` if it is
 *   open on another chain. Nothing was changed.
 * @example
 * const client = createClient({ network: "devnet", journal: memoryJournal() });
 * const { state } = await cancelPayment(client, alice, "withdrawal:8812");
 * if (state === "cancelled") console.log("It is safe to refund");
 */
export async function cancelPayment(
  client: Connected & Sender,
  signer: SignerInput,
  idempotencyKey: string,
  options?: WaitOptions,
): Promise<CancelResult> {
  checkWaitOptions("cancelPayment", options);
  const access = accessKey("cancelPayment", client, idempotencyKey, options);
  return cancel(client, signer, access).catch((error) => cancelledOrThrow(error, access.key, NOT_CANCELLED_YET));
}
