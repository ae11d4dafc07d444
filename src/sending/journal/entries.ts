// What a journal shows of its records.
import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { Reader } from "../../bcs/reader.js";
import { type Kinds, kind } from "../../internal/option-kinds.js";
import type { PendingRecord } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import { type RawTransaction, rawTransaction } from "../../transactions/transaction.js";
import { payloadParts } from "../../transactions/wire-payload.js";
import { recordOf } from "../pending.js";
import { withKey } from "./key-advice.js";
import { type FinishedRecord, type KeyRecord, OPEN_STATES, type OpenRecord } from "./record.js";
import type { RecordState } from "./store.js";

interface EntryBase {
  /** The idempotency key. */
  key: string;
  /** The account that signed the key's transaction. */
  sender: Address;
  /** The hash of the key's transaction. An open key's payment may commit under another hash. */
  hash: Hex;
}

/** A key whose transaction is signed, and may or may not have committed. `settlePayment` finds out. */
export interface OpenEntry extends EntryBase {
  /** Always `open`. */
  state: "open";
  /** About how long ago its transaction was signed, by this machine's clock. Some old records do not say. */
  ageSeconds: number | undefined;
  /** When its transaction expires, in seconds since 1970. A key that is open after that may still have paid. */
  expiresAt: bigint;
  /** The highest gas price that it was submitted at, in octas for each gas unit. */
  gasPrice: bigint;
  /** The function that it calls, such as `0x1::aptos_account::transfer`, or `script` or `multisig proposal`. */
  call: string;
  /** The fields that were signed, with no signature. `explainTransaction` decodes the arguments. */
  transaction: RawTransaction;
  /** What `wait` takes. It survives JSON. */
  pending: PendingRecord;
  /** `cancelPayment` has begun. The transaction may still commit, but no other will be signed. */
  isCancelling: boolean;
  /** Absent, since the outcome is not known yet. */
  receipt?: undefined;
}

/** A key whose transaction has committed. */
export interface FinishedEntry extends EntryBase {
  /** A key that has `failed` paid for gas and is used up: sending it again throws the same error. */
  state: "succeeded" | "failed";
  /** The receipt of the transaction that committed. */
  receipt: Receipt;
}

/** A key that `cancelPayment` has cancelled. It has not paid, and never will. */
export interface CancelledEntry {
  /** The idempotency key. */
  key: string;
  /** Always `cancelled`. */
  state: "cancelled";
  /** The account that would have paid. */
  sender: Address;
  /** Absent, since the key has no transaction. Check `state` before you read an entry's hash. */
  hash: never;
  /** Absent, since nothing committed. Check `state` before you read an entry's receipt. */
  receipt: never;
}

/** What a journal holds for one idempotency key. */
export type JournalEntry = OpenEntry | FinishedEntry | CancelledEntry;

/** The options of a journal's `entries`. */
export interface EntriesOptions {
  /** Yields only the keys in this state. Defaults to all keys. */
  state?: JournalEntry["state"] | undefined;
}

/** For each state of an entry, the states of the records that cannot be in it. */
const STATES_OUTSIDE: Record<JournalEntry["state"], RecordState[]> = {
  open: ["finished", "cancelled"],
  succeeded: [...OPEN_STATES, "cancelled"],
  failed: [...OPEN_STATES, "cancelled"],
  cancelled: [...OPEN_STATES, "finished"],
};

export const ENTRIES_KINDS: Kinds<EntriesOptions> = {
  state: kind(
    '"open", "succeeded", "failed" or "cancelled"',
    (value) => typeof value === "string" && Object.hasOwn(STATES_OUTSIDE, value),
  ),
};

export const statesOutside = (state: EntriesOptions["state"]): RecordState[] => (state ? STATES_OUTSIDE[state] : []);

export const signedFieldsOf = ({ attempt }: OpenRecord): RawTransaction =>
  rawTransaction.read(new Reader(attempt.bytes));

export const gasPriceOf = (record: OpenRecord): bigint => record.raisedGasPrice ?? signedFieldsOf(record).gasPrice;

function callIn({ payload }: RawTransaction): string {
  const { executable } = payloadParts(payload);
  if (!executable) return "multisig proposal";
  return executable.type === "Script" ? "script" : `${executable.address}::${executable.module}::${executable.name}`;
}

function openEntry(record: OpenRecord): OpenEntry {
  const { key, sender, hash, attempt } = record;
  const { signedAt, expiresAt } = attempt;
  const transaction = signedFieldsOf(record);
  // The chain's clock can be ahead of this machine's.
  const ageSeconds =
    signedAt === undefined ? undefined : Math.max(0, Math.floor(Date.now() / 1000 - Number(signedAt) / 1e6));
  return {
    key,
    sender,
    hash,
    state: "open",
    ageSeconds,
    expiresAt,
    gasPrice: gasPriceOf(record),
    call: callIn(transaction),
    transaction,
    pending: withKey(recordOf(attempt), key),
    isCancelling: record.state === "cancelling",
  };
}

export function finishedEntry({ key, sender, hash, receipt }: FinishedRecord): FinishedEntry {
  return { key, sender, hash, state: receipt.success ? "succeeded" : "failed", receipt };
}

export function toEntry(record: KeyRecord): JournalEntry {
  if (record.state === "finished") return finishedEntry(record);
  if (record.state !== "cancelled") return openEntry(record);
  // Its absent fields have the type `never`, so that code which was written for the other states still compiles.
  return { key: record.key, sender: record.sender, state: "cancelled" } as CancelledEntry;
}
