// Fetches what `fateOf` asks for.

import type { Connection } from "../api/connection.js";
import type { Ledger } from "../api/ledger.js";
import { type Hex, toHex } from "../bcs/bytes.js";
import { type AptosError, fail } from "../errors.js";
import { type ChainReads, createChainReads, isLacking, orNull, PAGE_SIZE } from "./chain-reads.js";
import { type Evidence, fateOf, type Holder, type Need } from "./fate.js";
import type { PendingTransaction } from "./pending.js";
import { findByNumber, holdsSlot, scanForNonce } from "./slot-search.js";

/** How long a node that could not list an account's transactions is not asked for that again. */
const NO_INDEX_MS = 60_000;
const MAX_LIST_FAILURES = 3;
/** A committed transaction's BCS has its kind, its version and its variant in front of the signed bytes. */
const BYTES_BEFORE_SIGNED = 10;
const SENDER_DIGITS = 66;

export interface Inquiry {
  readonly pending: PendingTransaction;
  /** Seeks a proof, and not only a receipt. That takes more requests. */
  readonly isDeep: boolean;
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

/** For each client, how often in a row that list has failed, and when it last did. */
const listFailures = new WeakMap<Connection, { count: number; at: number }>();

async function fetchNeed(
  reads: ChainReads,
  pending: PendingTransaction,
  evidence: Evidence,
  need: Need,
): Promise<Evidence> {
  const ledger = evidence.ledger as Ledger;
  switch (need) {
    case "ledger":
      return { ledger: await reads.ledger() };
    case "nextNumber":
      return { nextNumber: await reads.nextNumber(pending.sender, ledger.version) };
    case "holder":
      return { holder: await findByNumber(reads, pending, ledger) };
    case "nonceScan":
      return scanForNonce(reads, pending, ledger);
    case "anchorTime":
      return { anchorTime: await orNull(reads.timeAt(pending.signedAfter as bigint)) };
    case "holderBytes": {
      const raw = pending.raw as Hex;
      const reply = await orNull(reads.bytesByVersion((evidence.holder as Holder).receipt.version));
      const holderBytes = reply && toHex(reply.subarray(BYTES_BEFORE_SIGNED, BYTES_BEFORE_SIGNED + raw.length / 2));
      // Bytes that are not the sender's, or are cut short, must not pass for a rival's.
      const isWhole = holderBytes?.startsWith(raw.slice(0, SENDER_DIGITS)) && holderBytes.length >= raw.length;
      return { holderBytes: isWhole ? holderBytes : null };
    }
  }
}

/** A relay's hash is taken only for a transaction in the same slot, and `fateOf` then checks its fields. */
async function lookUp(reads: ChainReads, { pending, hint: hash = pending.hash }: Inquiry): Promise<Finding> {
  const found = await reads.byHash(hash);
  if (typeof found === "string") return { evidence: {}, isMissing: found === "missing" };
  if (found.receipt.hash !== hash) fail("invalid_reply", `Asked for ${hash}, the node gave another transaction`);
  return { evidence: hash === pending.hash || holdsSlot(found, pending) ? { holder: found } : {} };
}

/** One request finds the holders of many sequence numbers. Gives `null` on a node without the index. */
async function listHolders(connection: Connection, reads: ChainReads, numbered: Inquiry[]): Promise<Holder[] | null> {
  const { sender, sequenceNumber } = (numbered[0] as Inquiry).pending;
  const { count = 0, at = 0 } = listFailures.get(connection) ?? {};
  if (count >= MAX_LIST_FAILURES && performance.now() < at + NO_INDEX_MS) return null;
  const span = Number(numbered.at(-1)?.pending.sequenceNumber) - Number(sequenceNumber) + 1;
  try {
    const holders = await reads.byNumber(sender, sequenceNumber as bigint, Math.min(span, PAGE_SIZE));
    listFailures.delete(connection);
    return holders;
  } catch (error) {
    const { code } = error as AptosError;
    // The other routes take more requests, which is no cure for a rate limit.
    if (code === "rate_limited" || code === "aborted") throw error;
    const failures = isLacking(error) || code === "limit_exceeded" ? MAX_LIST_FAILURES : count + 1;
    listFailures.set(connection, { count: failures, at: performance.now() });
    if (failures < MAX_LIST_FAILURES) throw error;
    return null;
  }
}

/** Gathers evidence on transactions of one sender, in as few requests as it can. It never throws. */
export function gatherEvidence(
  connection: Connection,
  inquiries: readonly Inquiry[],
  signal?: AbortSignal,
): Promise<Finding[]> {
  const reads = createChainReads(connection, signal);
  const numbered = inquiries
    .filter(({ pending }) => pending.sequenceNumber !== null)
    .sort((a, b) => Number(a.pending.sequenceNumber) - Number(b.pending.sequenceNumber));
  const anyIsDeep = numbered.some(({ isDeep }) => isDeep);
  const listing = numbered.length > 1 ? listHolders(connection, reads, numbered) : undefined;

  async function firstLook(inquiry: Inquiry): Promise<Finding & { goesOn: boolean }> {
    if (!listing || inquiry.pending.sequenceNumber === null)
      return { ...(await lookUp(reads, inquiry)), goesOn: inquiry.isDeep };
    const listed = await listing;
    const holder = listed?.find((candidate) => holdsSlot(candidate, inquiry.pending));
    if (holder) return { evidence: { holder }, goesOn: true };
    const goesOn = anyIsDeep || !listed;
    // If the first is lost, the others are stuck behind it. They wait for its answer, so that one ledger serves all.
    const first = numbered[0] as Inquiry;
    const lookup = anyIsDeep ? await lookUp(reads, first) : undefined;
    return { evidence: {}, ...(inquiry === first && lookup), goesOn };
  }

  async function investigate(inquiry: Inquiry): Promise<Finding> {
    const { pending, creditedHash } = inquiry;
    const finding: Finding = { evidence: {} };
    try {
      const { evidence, isMissing, goesOn } = await firstLook(inquiry);
      Object.assign(finding, { isMissing, evidence: { ...evidence, creditedHash, chainIds: reads.chainIds } });
      let fate = fateOf(pending, finding.evidence);
      while (fate.type === "missing" && (goesOn || evidence.holder)) {
        Object.assign(finding.evidence, await fetchNeed(reads, pending, finding.evidence, fate.need));
        fate = fateOf(pending, finding.evidence);
      }
    } catch (error) {
      finding.error = error;
    }
    return finding;
  }

  return Promise.all(inquiries.map(investigate));
}
