// Fetches what `fateOf` asks for.
import type { Connection } from "../api/connection.js";
import { readPages } from "../api/pager.js";
import { ACCEPT_BCS } from "../api/rest.js";
import type { Address } from "../bcs/address.js";
import { type Hex, toHex } from "../bcs/bytes.js";
import { fail, hasCode } from "../errors.js";
import type { Receipt } from "../transactions/receipt.js";
import { type ChainReads, createChainReads, isLacking, orNull, PAGE_SIZE } from "./chain-reads.js";
import { type Evidence, fateOf, type Holder, type Need } from "./fate.js";
import { type PendingTransaction, pendingFromBytes } from "./pending.js";
import { findByNumber, holdsSlot, scanForNonce } from "./slot-search.js";

/** How long a node that could not list an account's transactions is not asked for that again. */
const NO_INDEX_MS = 60_000;
const MAX_LIST_FAILURES = 3;
const TIES_OF_A_LIMIT = 3;
/** A committed transaction's BCS has its kind, its version and its variant in front of the signed bytes. */
const BYTES_BEFORE_SIGNED = 10;
const SENDER_DIGITS = 66;
/** The variant of a lookup's BCS that holds a mempool's entry. */
const IN_MEMPOOL = 1;

export interface Lookup {
  readonly pending: PendingTransaction;
  /** Seeks a proof, and not only a receipt. That takes more requests. */
  readonly needsProof: boolean;
  /** The hash under which a relay says that it submitted the transaction. */
  readonly hint?: Hex | undefined;
  readonly creditedHash?: Hex | undefined;
}

export interface Finding {
  evidence: Evidence;
  /** The node was asked for its hash, and did not know it. */
  isMissing?: boolean;
  /** Why the evidence ends here. */
  error?: unknown;
}

/** What a client has learnt of its node's list of an account's transactions. */
interface ListHealth {
  /** How often in a row the list has failed, and when it last did. */
  failures: number;
  failedAt: number;
  /** The most items that a page has had, and how many later pages have had as many. */
  largestPage: number;
  ties: number;
}

const listHealth = new WeakMap<Connection, ListHealth>();

async function readHolderBytes(reads: ChainReads, version: bigint, raw: Hex): Promise<Hex | null> {
  const reply = await orNull(reads.bytesByVersion(version));
  const bytes = reply && toHex(reply.subarray(BYTES_BEFORE_SIGNED, BYTES_BEFORE_SIGNED + raw.length / 2));
  // Bytes that are not the sender's, or are cut short, must not pass for a rival's.
  const isWhole = bytes?.startsWith(raw.slice(0, SENDER_DIGITS)) && bytes.length >= raw.length;
  return isWhole ? bytes : null;
}

async function fetchNeed(reads: ChainReads, pending: PendingTransaction, need: Need): Promise<Evidence> {
  switch (need.type) {
    case "ledger":
      return { ledger: await reads.ledger() };
    case "nextNumber":
      return { nextNumber: await reads.nextNumber(pending.sender, need.ledger.version) };
    case "holder":
      return { holder: await findByNumber(reads, pending, need.number, need.ledger) };
    case "nonceScan":
      return scanForNonce(reads, pending, need.ledger);
    case "anchorTime":
      return { anchorTime: await orNull(reads.timeAt(need.version)) };
    case "holderBytes":
      return { holderBytes: await readHolderBytes(reads, need.version, need.raw) };
  }
}

async function findByHash(reads: ChainReads, hash: Hex): Promise<Holder | "pending" | "missing"> {
  const found = await reads.byHash(hash);
  const isOther = typeof found === "object" && found.receipt.hash !== hash;
  return isOther ? fail("invalid_reply", `Asked for ${hash}, the node sent another transaction`) : found;
}

/** A relay's hash is taken only for a transaction in the same slot, and `fateOf` then checks its fields. */
async function lookUp(reads: ChainReads, { pending, hint: hash = pending.hash }: Lookup): Promise<Finding> {
  const found = await findByHash(reads, hash);
  if (typeof found === "string") return { evidence: {}, isMissing: found === "missing" };
  return { evidence: hash === pending.hash || holdsSlot(found, pending) ? { holder: found } : {} };
}

/** With only a hash there is no slot to look at. A mempool that holds the transaction shows the rest of it. */
export async function searchByHash(
  connection: Connection,
  hash: Hex,
  signal: AbortSignal | undefined,
): Promise<{ receipt?: Receipt; pending?: PendingTransaction | undefined }> {
  const found = await findByHash(createChainReads(connection, signal), hash);
  if (found === "missing") return {};
  if (found !== "pending") return { receipt: found.receipt };
  const pending = await connection
    .request("getTransactionByHash", { txn_hash: hash, signal }, { headers: ACCEPT_BCS, once: true })
    .then(({ bytes }) => (bytes[0] === IN_MEMPOOL ? pendingFromBytes(hash, bytes.subarray(1)) : undefined))
    .catch(() => undefined);
  return { pending };
}

/** Whether pages keep reaching the same largest size, as they do where the node's operator has set a small limit. */
function seemsCut(health: ListHealth, length: number): boolean {
  if (length < health.largestPage) return false;
  health.ties = length === health.largestPage ? health.ties + 1 : 0;
  health.largestPage = length;
  return health.ties >= TIES_OF_A_LIMIT;
}

/** A few requests find the holders of many sequence numbers. Returns `null` on a node without the index. */
async function listHolders(connection: Connection, reads: ChainReads, sender: Address, numbers: bigint[]) {
  const health = listHealth.get(connection) ?? { failures: 0, failedAt: 0, largestPage: 0, ties: 0 };
  listHealth.set(connection, health);
  if (health.failures >= MAX_LIST_FAILURES && performance.now() < health.failedAt + NO_INDEX_MS) return null;
  const [start = 0n] = numbers;
  const limit = Math.min(Number((numbers.at(-1) ?? start) - start) + 1, PAGE_SIZE);
  const holders: Holder[] = [];
  try {
    const readPage = (from: bigint, size: number) => reads.byNumber(sender, from, size);
    for await (const { items } of readPages(readPage, { start, limit, pageSize: PAGE_SIZE })) {
      holders.push(...items);
      // Stopping early is safe: nothing is concluded from what is not listed, and the next poll will see it.
      if (!seemsCut(health, items.length)) break;
    }
    health.failures = 0;
    return holders;
  } catch (error) {
    // The other routes take more requests, which is no cure for a rate limit.
    if (hasCode(error, "rate_limited", "aborted")) throw error;
    health.failures = isLacking(error) || hasCode(error, "limit_exceeded") ? MAX_LIST_FAILURES : health.failures + 1;
    health.failedAt = performance.now();
    if (health.failures < MAX_LIST_FAILURES) throw error;
    return null;
  }
}

/** Gathers evidence on transactions of one sender, in as few requests as it can. It never throws. */
export function gatherEvidence(
  connection: Connection,
  lookups: readonly Lookup[],
  signal?: AbortSignal,
): Promise<Finding[]> {
  const reads = createChainReads(connection, signal);
  const numbered = lookups
    .filter(({ pending }) => pending.sequenceNumber !== null)
    .sort((a, b) => Number(a.pending.sequenceNumber) - Number(b.pending.sequenceNumber));
  const [first, second] = numbered;
  const anyNeedsProof = numbered.some(({ needsProof }) => needsProof);
  const numbers = numbered.flatMap(({ pending }) => pending.sequenceNumber ?? []);
  const listing = first && second ? listHolders(connection, reads, first.pending.sender, numbers) : undefined;

  /** The cheap first look. `goesOn` says whether to go on and fetch whatever `fateOf` still needs. */
  async function firstLook(lookup: Lookup): Promise<Finding & { goesOn: boolean }> {
    if (!listing || !first || lookup.pending.sequenceNumber === null) {
      return { ...(await lookUp(reads, lookup)), goesOn: lookup.needsProof };
    }
    const listed = await listing;
    const holder = listed?.find((candidate) => holdsSlot(candidate, lookup.pending));
    if (holder) return { evidence: { holder }, goesOn: true };
    // If the first is lost, the others are stuck behind it. They wait for its answer, so that one ledger serves all.
    const ofFirst = anyNeedsProof ? await lookUp(reads, first) : undefined;
    return { evidence: {}, ...(lookup === first && ofFirst), goesOn: anyNeedsProof || !listed };
  }

  async function investigate(lookup: Lookup): Promise<Finding> {
    const { pending, creditedHash } = lookup;
    const finding: Finding = { evidence: {} };
    try {
      const { evidence, isMissing, goesOn } = await firstLook(lookup);
      Object.assign(finding, { isMissing, evidence: { ...evidence, creditedHash, chainIds: reads.chainIds } });
      let fate = fateOf(pending, finding.evidence);
      while (fate.type === "missing" && (goesOn || evidence.holder)) {
        Object.assign(finding.evidence, await fetchNeed(reads, pending, fate.need));
        fate = fateOf(pending, finding.evidence);
      }
    } catch (error) {
      finding.error = error;
    }
    return finding;
  }

  return Promise.all(lookups.map(investigate));
}
