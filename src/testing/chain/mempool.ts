import type { Address } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { signingMessage, type Transaction } from "../../transactions/transaction.js";
import { NodeError } from "../http/errors.js";
import { hasExpired, type Submitted } from "./validation.js";

const PER_ACCOUNT = { "seq number": 100, orderless: 5000 };
const MAX_STAY_MICROSECONDS = 600e6;

interface Entry extends Submitted {
  readonly arrivedAt: number;
}

const kindOf = ({ nonce }: Submitted) => (nonce === null ? "seq number" : "orderless");
const queueKey = (submitted: Submitted) => `${submitted.transaction.sender} ${kindOf(submitted)}`;
const slotOf = ({ nonce, transaction }: Submitted) => nonce ?? transaction.sequenceNumber;

/** Why `rival` may not take the slot of `holder`. Only the price may change, and only upwards. */
function clash(holder: Transaction, rival: Transaction): string | undefined {
  const withPayload = ({ payload }: Transaction) => toHex(signingMessage({ ...holder, payload }));
  if (withPayload(holder) !== withPayload(rival)) return "different payload";
  if (holder.expiresAt !== rival.expiresAt) return "different expiration timestamp";
  if (holder.maxGas !== rival.maxGas) return "different max gas amount";
  return holder.gasPrice > rival.gasPrice ? "higher gas price" : undefined;
}

/** Transactions that were accepted and have not run. Each holds a slot: its sender's sequence number or nonce. */
export class Mempool {
  capacity = 2_000_000;
  /** By hash, in order of arrival. */
  readonly entries = new Map<string, Entry>();
  private readonly queues = new Map<string, Map<bigint, Entry>>();

  /** `isParked` tells an entry that waits behind a gap in its sender's sequence numbers. */
  add(submitted: Submitted, timestamp: number, isParked: (entry: Submitted) => boolean): void {
    const holder = this.queues.get(queueKey(submitted))?.get(slotOf(submitted));
    if (holder) {
      const reason = clash(holder.transaction, submitted.transaction);
      if (reason)
        throw new NodeError(400, "invalid_transaction_update", `Transaction already in mempool with a ${reason}`);
      if (holder.transaction.gasPrice === submitted.transaction.gasPrice) return;
      this.remove(holder);
    }
    if (this.entries.size >= this.capacity && !isParked(submitted)) {
      const parked = [...this.entries.values()].findLast(isParked);
      if (parked) this.remove(parked);
    }
    if (this.entries.size >= this.capacity) {
      const message = `Mempool is full. Mempool size: ${this.entries.size}, Capacity: ${this.capacity}`;
      throw new NodeError(507, "mempool_is_full", message);
    }
    const kind = kindOf(submitted);
    const queue = this.queues.get(queueKey(submitted)) ?? new Map<bigint, Entry>();
    if (queue.size >= PER_ACCOUNT[kind]) {
      const count = `Number of ${kind} transactions from account: ${queue.size} Capacity per account: ${PER_ACCOUNT[kind]}`;
      throw new NodeError(507, "mempool_is_full", `Mempool over capacity for account. ${count}`);
    }
    const entry = { ...submitted, arrivedAt: timestamp };
    this.queues.set(queueKey(entry), queue.set(slotOf(entry), entry));
    this.entries.set(entry.hash, entry);
  }

  remove(entry: Submitted): void {
    const queue = this.queues.get(queueKey(entry));
    queue?.delete(slotOf(entry));
    if (!queue?.size) this.queues.delete(queueKey(entry));
    this.entries.delete(entry.hash);
  }

  withNumber(sender: Address, sequenceNumber: bigint): Submitted | undefined {
    return this.queues.get(`${sender} seq number`)?.get(sequenceNumber);
  }

  /** The entry with the same sender's next sequence number. */
  after({ nonce, transaction }: Submitted): Submitted | undefined {
    return nonce === null ? this.withNumber(transaction.sender, transaction.sequenceNumber + 1n) : undefined;
  }

  dropExpired(timestamp: number): void {
    for (const entry of this.entries.values()) {
      const overstayed = timestamp - entry.arrivedAt >= MAX_STAY_MICROSECONDS;
      if (overstayed || hasExpired(entry.transaction, timestamp)) this.remove(entry);
    }
  }
}
