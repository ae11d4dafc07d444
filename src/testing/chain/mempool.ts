import type { Address } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { signingMessage, type Transaction } from "../../transactions/transaction.js";
import { NodeError } from "../http/errors.js";
import type { Settings } from "../settings.js";
import { hasExpired, type Submitted } from "./validation.js";

interface Entry extends Submitted {
  /** Microseconds. */
  readonly arrivedAt: number;
  /** Whether it arrived behind a gap. Such an entry's long wait is no sign of a backlog. */
  readonly wasParked: boolean;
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
  /** By hash, in order of arrival. */
  readonly entries = new Map<string, Entry>();
  private readonly queues = new Map<string, Map<bigint, Entry>>();
  private sizeInBytes = 0;

  constructor(
    private readonly settings: Settings,
    /** Whether a transaction waits behind a gap in its sender's sequence numbers. */
    private readonly isParked: (entry: Submitted) => boolean,
  ) {}

  add(submitted: Submitted, timestamp: number): void {
    const { settings } = this;
    const holder = this.queues.get(queueKey(submitted))?.get(slotOf(submitted));
    if (holder) {
      const reason = clash(holder.transaction, submitted.transaction);
      if (reason)
        throw new NodeError(400, "invalid_transaction_update", `Transaction already in mempool with a ${reason}`);
      if (holder.transaction.gasPrice === submitted.transaction.gasPrice) return;
      this.remove(holder);
    }
    if (this.isFull() && !this.isParked(submitted)) this.evictParked();
    if (this.isFull()) {
      const message = `Mempool is full. Mempool size: ${this.entries.size}, Capacity: ${settings.mempoolCapacity}`;
      throw new NodeError(507, "mempool_is_full", message);
    }
    const queue = this.queues.get(queueKey(submitted)) ?? new Map<bigint, Entry>();
    const capacity =
      submitted.nonce === null ? settings.mempoolCapacityPerUser : settings.mempoolOrderlessCapacityPerUser;
    if (queue.size >= capacity) {
      const count = `Number of ${kindOf(submitted)} transactions from account: ${queue.size} Capacity per account: ${capacity}`;
      throw new NodeError(507, "mempool_is_full", `Mempool over capacity for account. ${count}`);
    }
    const wasParked = this.expiresEarly() && this.isParked(submitted);
    const entry = { ...submitted, arrivedAt: timestamp, wasParked };
    this.queues.set(queueKey(entry), queue.set(slotOf(entry), entry));
    this.entries.set(entry.hash, entry);
    this.sizeInBytes += entry.bytes.length;
  }

  remove(entry: Submitted): void {
    const queue = this.queues.get(queueKey(entry));
    queue?.delete(slotOf(entry));
    if (!queue?.size) this.queues.delete(queueKey(entry));
    if (this.entries.delete(entry.hash)) this.sizeInBytes -= entry.bytes.length;
  }

  withNumber(sender: Address, sequenceNumber: bigint): Submitted | undefined {
    return this.queues.get(`${sender} seq number`)?.get(sequenceNumber);
  }

  /** The entry with the same sender's next sequence number. */
  after({ nonce, transaction }: Submitted): Submitted | undefined {
    return nonce === null ? this.withNumber(transaction.sender, transaction.sequenceNumber + 1n) : undefined;
  }

  /** Drops what has expired or has waited too long, at a block of this time in microseconds. */
  dropExpired(timestamp: number): void {
    const { mempoolTimeoutMs, mempoolSweepIntervalMs, earlyExpiryMs } = this.settings;
    const lastSweep = mempoolSweepIntervalMs ? timestamp - (timestamp % (mempoolSweepIntervalMs * 1000)) : timestamp;
    const expiryTime = this.hasBacklog(timestamp) ? timestamp + earlyExpiryMs * 1000 : timestamp;
    for (const entry of this.entries.values()) {
      const hasTimedOut = lastSweep - entry.arrivedAt >= mempoolTimeoutMs * 1000;
      if (hasTimedOut || hasExpired(entry.transaction, expiryTime)) this.remove(entry);
    }
  }

  private isFull(): boolean {
    return this.entries.size >= this.settings.mempoolCapacity || this.sizeInBytes >= this.settings.mempoolCapacityBytes;
  }

  /** Drops parked entries, the newest first, until there is room. */
  private evictParked(): void {
    for (const entry of [...this.entries.values()].reverse()) {
      if (!this.isFull()) return;
      if (this.isParked(entry)) this.remove(entry);
    }
  }

  private expiresEarly(): boolean {
    return this.settings.earlyExpiryThresholdMs < Infinity;
  }

  private hasBacklog(timestamp: number): boolean {
    if (!this.expiresEarly()) return false;
    const oldest = [...this.entries.values()].find((entry) => !entry.wasParked && !this.isParked(entry));
    return !!oldest && timestamp - oldest.arrivedAt > this.settings.earlyExpiryThresholdMs * 1000;
  }
}
