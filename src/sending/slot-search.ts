// Finds who holds a slot, by whichever route a node has.
import type { Ledger } from "../api/ledger.js";
import { max } from "../transactions/gas.js";
import { ORDERLESS_LIFE_SECONDS } from "../transactions/orderless.js";
import { type ChainReads, orNull, PAGE_SIZE } from "./chain-reads.js";
import { type Evidence, type Holder, ORDERLESS_REACH_SECONDS } from "./fate.js";
import type { PendingTransaction } from "./pending.js";

const MICROSECONDS = 1_000_000n;

/** The first version of a ledger for which `isReached` holds. A version that was pruned meanwhile counts as too early. */
async function firstVersion(ledger: Ledger, isReached: (version: bigint) => Promise<boolean>): Promise<bigint> {
  let [low, high] = [ledger.oldestVersion, ledger.version];
  while (low < high) {
    const middle = (low + high) / 2n;
    if (await orNull(isReached(middle))) high = middle;
    else low = middle + 1n;
  }
  return low;
}

export function holdsSlot(holder: Holder | null | undefined, pending: PendingTransaction): holder is Holder {
  if (holder?.receipt.sender !== pending.sender || holder.nonce !== pending.nonce) return false;
  return pending.sequenceNumber === null
    ? holder.expiresAt === pending.expiresAt
    : holder.receipt.sequenceNumber === pending.sequenceNumber;
}

/** The holder of a sequence number that is known to be used, or `null` if the node has pruned it. */
export async function findByNumber(
  reads: ChainReads,
  pending: PendingTransaction,
  ledger: Ledger,
): Promise<Holder | null> {
  const { sender, signedAfter } = pending;
  const number = pending.sequenceNumber as bigint;
  const recent = signedAfter === undefined ? null : await orNull(reads.summaries(sender, signedAfter));
  const version =
    recent?.page.find(({ slot }) => slot.type === "Number" && slot.value === number)?.version ??
    // This needs no index at all: the holder is at the first version that shows the number as used.
    (await firstVersion(ledger, async (at) => (await reads.nextNumber(sender, at)) > number));
  const holder = await orNull(reads.byVersion(version));
  return holdsSlot(holder, pending) ? holder : null;
}

/** Where a scan for a nonce must begin. Without a version from before the signing, it is found by its time. */
async function startOfScan(reads: ChainReads, { signedAfter, expiresAt }: PendingTransaction, ledger: Ledger) {
  if (signedAfter !== undefined) return { fromVersion: signedAfter };
  // Twice the reach also finds an earlier transaction that has used the nonce up.
  const earliest = (expiresAt - 2n * ORDERLESS_REACH_SECONDS) * MICROSECONDS;
  const first = await firstVersion(ledger, async (at) => (await reads.timeAt(at)) >= earliest);
  const fromVersion = max(first - 1n, ledger.oldestVersion);
  const timestamp = await orNull(reads.timeAt(fromVersion));
  return { fromVersion, fromTime: timestamp === null ? undefined : Number(timestamp) / 1e6 };
}

/** Reads the sender's summaries over the whole life of an orderless transaction. */
export async function scanForNonce(reads: ChainReads, pending: PendingTransaction, ledger: Ledger): Promise<Evidence> {
  const { sender, nonce, expiresAt } = pending;
  const start = await startOfScan(reads, pending, ledger);
  let isPruned = false;
  for (let from = start.fromVersion; ; ) {
    const reply = await orNull(reads.summaries(sender, from));
    for (const { slot, version } of reply?.page ?? []) {
      if (slot.type !== "Nonce" || slot.value !== nonce) continue;
      const holder = await orNull(reads.byVersion(version));
      if (!holder) return { nonceScan: null };
      // A nonce comes free again, so only a transaction with a nearby expiry shares the slot.
      if (Math.abs(Number(holder.expiresAt - expiresAt)) <= ORDERLESS_LIFE_SECONDS) return { holder };
    }
    // Only its headers say how far a page reaches, and it may come from a node that lags or has pruned.
    if (!reply?.ledger) return { nonceScan: null };
    isPruned ||= reply.ledger.oldestVersion > from;
    const last = reply.page.length < PAGE_SIZE ? undefined : reply.page.at(-1);
    const untilTime = last ? Number(await reads.timeAt(last.version)) / 1e6 : reply.ledger.time;
    if (!last || untilTime >= expiresAt) return { nonceScan: { ...start, untilTime, isPruned } };
    from = last.version + 1n;
  }
}
