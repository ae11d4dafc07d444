// The one place that decides what became of a transaction. It has no clock and makes no request.
import type { Ledger } from "../api/ledger.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import type { Receipt } from "../transactions/receipt.js";
import type { PendingTransaction } from "./pending.js";

/** No chain takes an orderless transaction earlier than this before its expiry. */
export const ORDERLESS_REACH_SECONDS = 100n;
/** A signed transaction ends in its gas price, its expiry and its chain id. These count hex digits. */
const PRICE_DIGITS = 16;
const DIGITS_AFTER_PRICE = 18;

/**
 * Who may hold a transaction's bytes.
 * - `unsent`: they never left this process.
 * - `offered`: they were submitted, and the node has not said what it made of them.
 * - `refused`: the node's only answer to them was a refusal.
 * - `out`: a node may hold them.
 */
export type Exposure = "unsent" | "offered" | "refused" | "out";

/** The committed transaction in a slot. */
export interface Holder {
  readonly receipt: Receipt;
  readonly expiresAt: bigint;
  readonly nonce?: bigint | undefined;
  readonly secondarySigners?: readonly Address[] | undefined;
}

/** A stretch of the sender's summaries in which no transaction with the nonce was found. */
export interface NonceScan {
  readonly fromVersion: bigint;
  /** The chain's time at `fromVersion` in seconds, if that version was found by its time. */
  readonly fromTime?: number | undefined;
  readonly untilTime: number;
  /** A node that answered had pruned a part of the stretch. */
  readonly isPruned: boolean;
}

/** What is known so far. `undefined` has not been asked for, and `null` was asked for and is not to be had. */
export interface Evidence {
  readonly exposure?: Exposure;
  /** The hash of a transaction in this slot that another call has been credited with. */
  readonly creditedHash?: Hex | undefined;
  /** The chain of each node that answered. */
  readonly chainIds?: readonly number[];
  readonly ledger?: Ledger;
  /** The sender's next sequence number at that ledger's very version. */
  readonly nextNumber?: bigint;
  readonly holder?: Holder | null;
  /** The holder's signed bytes, and whatever follows them. */
  readonly holderBytes?: Hex | null;
  readonly nonceScan?: NonceScan | null;
  /** The time that this chain gives to the version `signedAfter`, in microseconds. */
  readonly anchorTime?: bigint | null;
}

/** A piece of evidence that is missing, with what it takes to fetch it. */
export type Need =
  | { readonly type: "ledger" }
  | { readonly type: "nextNumber" | "nonceScan"; readonly ledger: Ledger }
  | { readonly type: "holder"; readonly ledger: Ledger; readonly number: bigint }
  | { readonly type: "holderBytes"; readonly version: bigint; readonly raw: Hex }
  | { readonly type: "anchorTime"; readonly version: bigint };

/** Why a transaction has not committed and never can. */
export type Proof = "unsent" | "refused" | "expired" | "replaced";

export type Fate =
  | { readonly type: "committed"; readonly receipt: Receipt }
  | { readonly type: "never"; readonly proof: Proof }
  | { readonly type: "open" }
  | { readonly type: "missing"; readonly need: Need }
  | { readonly type: "unknown"; readonly reason: string };

const OPEN: Fate = { type: "open" };
const missing = (need: Need): Fate => ({ type: "missing", need });
const unknown = (reason: string): Fate => ({ type: "unknown", reason });
const OTHER_CHAIN = unknown("the node is not on the chain that it was signed for, or that chain was reset");
const NO_HISTORY = unknown("the node does not show the history that would tell; use an archive node");

/** Whether the signed fields are equal but for the gas price, which a wallet may raise to speed a payment up. */
function hasSameFields(raw: Hex, holderBytes: Hex): boolean {
  const afterPrice = raw.length - DIGITS_AFTER_PRICE;
  return (
    holderBytes.startsWith(raw.slice(0, afterPrice - PRICE_DIGITS)) &&
    holderBytes.startsWith(raw.slice(afterPrice), afterPrice)
  );
}

/** A proof counts only on the chain that the transaction was signed for. */
function never(proof: Proof, pending: PendingTransaction, { chainIds = [], ledger, anchorTime }: Evidence): Fate {
  const { chainId, expiresAt, signedAfter, signedAt } = pending;
  if (!ledger) return missing({ type: "ledger" });
  const isOneChain = [...chainIds, chainId ?? ledger.chainId].every((id) => id === ledger.chainId);
  if (!isOneChain) return OTHER_CHAIN;
  // A local network keeps its id through a reset. Its history gives it away.
  if (signedAfter !== undefined && ledger.version < signedAfter) return ledger.time < expiresAt ? OPEN : OTHER_CHAIN;
  if (signedAfter === undefined || signedAt === undefined) return { type: "never", proof };
  if (anchorTime === undefined) return missing({ type: "anchorTime", version: signedAfter });
  return (anchorTime ?? signedAt) === signedAt ? { type: "never", proof } : OTHER_CHAIN;
}

/** At most one transaction commits in a slot. Is it this one? */
function judgeHolder(pending: PendingTransaction, holder: Holder, evidence: Evidence): Fate {
  const { receipt, secondarySigners } = holder;
  const { raw, signedAfter = -1n, signedAt = -1n } = pending;
  const replaced = () => never("replaced", pending, evidence);
  // Equal calls can have equal bytes, and a transaction pays only one of them.
  const isOlder = receipt.version <= signedAfter && receipt.timestamp <= signedAt;
  if (isOlder || receipt.hash === evidence.creditedHash) return replaced();
  if (receipt.hash === pending.hash) return { type: "committed", receipt };

  const hasOtherSigners =
    secondarySigners && `${secondarySigners}` !== `${pending.secondarySigners ?? secondarySigners}`;
  if (holder.expiresAt !== pending.expiresAt || hasOtherSigners) return replaced();
  if (raw && evidence.holderBytes === undefined) return missing({ type: "holderBytes", version: receipt.version, raw });
  if (!raw || !evidence.holderBytes) return unknown(`${receipt.hash} holds its place, and may be the same payment`);
  return hasSameFields(raw, evidence.holderBytes) ? { type: "committed", receipt } : replaced();
}

function judgeNonce(pending: PendingTransaction, ledger: Ledger, evidence: Evidence): Fate {
  const { nonce, expiresAt, signedAfter = 0n } = pending;
  const scan = nonce === undefined ? null : evidence.nonceScan;
  if (scan === undefined) return missing({ type: "nonceScan", ledger });
  if ((scan?.untilTime ?? ledger.time) < expiresAt) return OPEN;
  if (!scan || scan.isPruned) return NO_HISTORY;
  const { fromVersion, fromTime = Infinity } = scan;
  const beginsInTime = fromVersion <= signedAfter || fromTime < expiresAt - ORDERLESS_REACH_SECONDS;
  return beginsInTime ? never("expired", pending, evidence) : NO_HISTORY;
}

/** What became of a transaction, or which evidence would tell. Only `never` lets its call be signed again. */
export function fateOf(pending: PendingTransaction, evidence: Evidence): Fate {
  const { exposure, holder, ledger, nextNumber } = evidence;
  if (exposure === "unsent" || exposure === "refused") return { type: "never", proof: exposure };
  if (holder) return judgeHolder(pending, holder, evidence);
  if (!ledger) return missing({ type: "ledger" });
  if ((pending.chainId ?? ledger.chainId) !== ledger.chainId) return OTHER_CHAIN;
  if (pending.sequenceNumber === null) return judgeNonce(pending, ledger, evidence);

  if (nextNumber === undefined) return missing({ type: "nextNumber", ledger });
  const number = pending.sequenceNumber;
  if (nextNumber > number) return holder === null ? NO_HISTORY : missing({ type: "holder", ledger, number });
  return ledger.time >= pending.expiresAt ? never("expired", pending, evidence) : OPEN;
}

/** A proof in the words of an `expired` error. */
export function explain(proof: Proof): string {
  return proof === "expired"
    ? "the chain's clock has passed its expiry"
    : "another transaction took its sequence number or nonce";
}
