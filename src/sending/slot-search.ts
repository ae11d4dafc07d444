// Finds who holds a slot, by whichever route a node has.
import type { Ledger } from "../api/ledger.js";
import { readPages } from "../api/pager.js";
import type { Address } from "../bcs/address.js";
import { max } from "../transactions/gas.js";
import { ORDERLESS_LIFE_SECONDS } from "../transactions/orderless.js";
import { type ChainReads, isLacking, orNull, PAGE_SIZE, type SummaryPage } from "./chain-reads.js";
import { type Evidence, type Holder, ORDERLESS_REACH_SECONDS } from "./fate.js";
import type { PendingTransaction } from "./pending.js";

const MICROSECONDS = 1_000_000n;
/** A bisection of the ledger takes up to about 30 requests. */
const MAX_PAGES_BEFORE_BISECTING = 30;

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

/** The sender's summaries from a version on. The last page is empty. */
function summaryPages(reads: ChainReads, sender: Address, start: bigint): AsyncGenerator<SummaryPage, void> {
  return readPages((from: bigint, size) => reads.summaries(sender, from, size), { start, pageSize: PAGE_SIZE });
}

/** Looks for a sequence number's version among the first summaries after the signing, where it mostly is. */
async function findInSummaries(reads: ChainReads, pending: PendingTransaction): Promise<bigint | undefined> {
  const { sender, sequenceNumber, signedAfter } = pending;
  if (signedAfter === undefined) return undefined;
  let pagesLeft = MAX_PAGES_BEFORE_BISECTING;
  for await (const { items } of summaryPages(reads, sender, signedAfter)) {
    const found = items.find(({ slot }) => slot.type === "Number" && slot.value === sequenceNumber);
    if (found || !--pagesLeft) return found?.version;
  }
}

/** The holder of a sequence number that is known to be used, or `null` if the node has pruned it. */
export async function findByNumber(
  reads: ChainReads,
  pending: PendingTransaction,
  number: bigint,
  ledger: Ledger,
): Promise<Holder | null> {
  const version =
    (await orNull(findInSummaries(reads, pending))) ??
    // This needs no index at all: the holder is at the first version that shows the number as used.
    (await firstVersion(ledger, async (at) => (await reads.nextNumber(pending.sender, at)) > number));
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

/** Returns the holder of a nonce if a page shows it, and `null` if the node cannot show whether it does. */
async function findNonceIn(reads: ChainReads, page: SummaryPage, { nonce, expiresAt }: PendingTransaction) {
  for (const { slot, version } of page.items) {
    if (slot.type !== "Nonce" || slot.value !== nonce) continue;
    const holder = await orNull(reads.byVersion(version));
    if (!holder) return null;
    // A nonce comes free again, so only a transaction with a nearby expiry shares the slot.
    if (Math.abs(Number(holder.expiresAt - expiresAt)) <= ORDERLESS_LIFE_SECONDS) return holder;
  }
}

async function scan(reads: ChainReads, pending: PendingTransaction, ledger: Ledger): Promise<Evidence> {
  const start = await startOfScan(reads, pending, ledger);
  let isPruned = false;
  let unchecked = 0;
  for await (const page of summaryPages(reads, pending.sender, start.fromVersion)) {
    const holder = await findNonceIn(reads, page, pending);
    if (holder) return { holder };
    // Only its headers say how far a page reaches, and it may come from a node that lags or has pruned.
    if (holder === null || !page.ledger) break;
    isPruned ||= page.ledger.oldestVersion > page.from;

    // Only an empty page shows that the sender has nothing more up to the node's time.
    const last = page.items.at(-1);
    if (!last) return { nonceScan: { ...start, untilTime: page.ledger.time, isPruned } };
    // A busy sender's list goes on long after the expiry, so now and then the time is looked at.
    unchecked += page.items.length;
    if (unchecked < PAGE_SIZE) continue;
    unchecked = 0;
    const untilTime = Number(await reads.timeAt(last.version)) / 1e6;
    if (untilTime >= pending.expiresAt) return { nonceScan: { ...start, untilTime, isPruned } };
  }
  return { nonceScan: null };
}

/** Reads the sender's summaries over the whole life of an orderless transaction. */
export function scanForNonce(reads: ChainReads, pending: PendingTransaction, ledger: Ledger): Promise<Evidence> {
  return scan(reads, pending, ledger).catch((error) =>
    isLacking(error) ? { nonceScan: null } : Promise.reject(error),
  );
}
