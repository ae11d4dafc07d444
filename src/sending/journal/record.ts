import { sha3_256 } from "@noble/hashes/sha3.js";
import { stringifyJson } from "../../api/json.js";
import type { Address } from "../../bcs/address.js";
import { type Hex, toHex, utf8 } from "../../bcs/bytes.js";
import { toInteger } from "../../bcs/integers.js";
import { fail } from "../../errors.js";
import type { Fields } from "../../guards.js";
import { booleanField, matching, optional, readShape, recordField, textField, u64Field } from "../../internal/shape.js";
import { addressField, bytesField, hashField } from "../../move/json-fields.js";
import { parseAbort } from "../../move/vm-status.js";
import type { Receipt } from "../../transactions/receipt.js";
import { type Attempt, pendingFromBytes } from "../pending.js";

const NEWEST_FORMAT = 2;
const STATE = matching<KeyRecord["state"]>(/^(signed|adopted|raised|finished|cancelling|cancelled)$/, "a state");
const HEAD = { hash: hashField, sender: addressField, key: matching(/./s, "a key") };
const SIGNING = { signedAfter: optional(u64Field), signedAt: optional(u64Field) };
const RECEIPT_INTEGERS = ["version", "sequenceNumber", "maxGas", "gasUsed", "gasPrice", "timestamp"] as const;

/** What a key stands for. Gas and expiry are no part of it, since they change from one signing to the next. */
export interface CallIdentity {
  readonly chainId: number;
  readonly sender: Address;
  /** The hash of the payload and the other parties. */
  readonly fingerprint: Hex;
}

/** A key whose transaction may yet commit. */
export interface OpenRecord extends CallIdentity {
  readonly key: string;
  /**
   * - `signed`: only the call that signed the bytes submits them.
   * - `adopted`: any call may have submitted them, or a copy at a higher gas price.
   * - `raised`: the same, once a faster copy of an orderless transaction is about to go out.
   * - `cancelling`: they may still commit, but nothing more is signed. The key ends as finished or as cancelled.
   */
  readonly state: "signed" | "adopted" | "raised" | "cancelling";
  readonly hash: Hex;
  readonly attempt: Attempt;
  /** The gas price of a faster copy that was submitted. It is only for people: no outcome depends on it. */
  readonly raisedGasPrice?: bigint | undefined;
}

/** A key whose transaction has committed, with success or not. */
export interface FinishedRecord extends CallIdentity {
  readonly key: string;
  readonly state: "finished";
  readonly hash: Hex;
  readonly receipt: Receipt;
}

/** A key that has not paid and never will. It stands for no one call, since it may never have been used. */
export interface CancelledRecord {
  readonly key: string;
  readonly state: "cancelled";
  /** No transaction's. A store needs a hash for each key that no other key has. */
  readonly hash: Hex;
  readonly sender: Address;
}

/** The states that an open record can go through, in order. */
export const OPEN_STATES: readonly OpenRecord["state"][] = ["signed", "adopted", "raised", "cancelling"];

export type KeyRecord = OpenRecord | FinishedRecord | CancelledRecord;

export function cancelledRecord(key: string, sender: Address): CancelledRecord {
  const hash = toHex(sha3_256(utf8(`aptos-sdk cancelled ${key}`)));
  return { key, state: "cancelled", hash, sender };
}

/** Version 0.2.0 throws for format 2, so it can neither pay nor free such a key. It can read all other records. */
const formatOf = (state: KeyRecord["state"]): number => (["raised", "cancelling", "cancelled"].includes(state) ? 2 : 1);

/** Whether a key is open, and nobody has begun to cancel it. */
export function isPayable(record: KeyRecord | undefined): record is OpenRecord {
  return !!record && "attempt" in record && record.state !== "cancelling";
}

/** One line of JSON. The Redis store's scripts rely on `format`, `state` and `hash` coming first. */
export function encodeRecord(record: KeyRecord): string {
  const { state, hash, key, sender } = record;
  const start = { format: formatOf(state), state, hash, key };
  if (record.state === "cancelled") return stringifyJson({ ...start, sender });
  const body =
    record.state === "finished"
      ? { receipt: { ...record.receipt, abort: undefined } }
      : { ...attemptFields(record.attempt), raisedGasPrice: record.raisedGasPrice };
  return stringifyJson({ ...start, chainId: record.chainId, sender, fingerprint: record.fingerprint, ...body });
}

function attemptFields({ sequenceNumber, expiresAt, signedAfter, signedAt, bytes }: Attempt): object {
  return { sequenceNumber, expiresAt, signedAfter, signedAt, bytes: toHex(bytes) };
}

function parseReceipt(value: unknown): Receipt {
  const json = recordField(value, "receipt");
  booleanField(json.success, "success");
  const receipt: Record<string, unknown> = { ...json, abort: parseAbort(textField(json.vmStatus, "vmStatus")) };
  for (const name of RECEIPT_INTEGERS) receipt[name] = u64Field(json[name], name);
  // A storage refund can make the fee negative.
  return { ...receipt, fee: toInteger(textField(json.fee, "fee"), 128, true) } as Receipt;
}

function parseRecord(json: Fields): KeyRecord {
  const state = STATE(json.state, "state");
  if (state === "cancelled") return { ...readShape(HEAD, json), state };
  const chainId = Number(u64Field(json.chainId, "chainId"));
  const head = { ...readShape(HEAD, json), chainId, fingerprint: hashField(json.fingerprint, "fingerprint") };
  if (state === "finished") return { ...head, state, receipt: parseReceipt(json.receipt) };
  const bytes = bytesField(json.bytes, "bytes");
  const attempt = { ...pendingFromBytes(head.hash, bytes), ...readShape(SIGNING, json), bytes };
  return { ...head, state, attempt, raisedGasPrice: optional(u64Field)(json.raisedGasPrice, "raisedGasPrice") };
}

/** `place` says where the text was found. A record that cannot be read is never taken for a free key. */
export function decodeRecord(text: string, place: string): KeyRecord {
  let format: unknown;
  try {
    const json = JSON.parse(text);
    format = json.format;
    if (format === formatOf(json.state)) return parseRecord(json);
  } catch {
    // Every kind of damage gets the one error below.
  }
  if (typeof format === "number" && format > NEWEST_FORMAT) {
    fail("unsupported", `${place} has format ${format}, which a newer aptos-sdk wrote. Upgrade the package`);
  }
  fail(
    "damaged_store",
    `${place} is not a journal record. Find out from the chain what it paid before you repair or remove it`,
  );
}
