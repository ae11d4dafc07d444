import type { Address } from "../../bcs/address.js";
import { type Hex, toBytes, toHex } from "../../bcs/bytes.js";
import { fail } from "../../errors.js";
import { parseAbort } from "../../move/abort.js";
import type { Receipt } from "../../transactions/receipt.js";
import { type Attempt, pendingFromBytes } from "../pending.js";

const FORMAT = 1;
const HASH = /^0x[\da-f]{64}$/;
const ADDRESS = /^0x[\da-f]{1,64}$/;
const RECEIPT_INTEGERS = ["version", "sequenceNumber", "maxGas", "gasUsed", "gasPrice", "fee", "timestamp"] as const;

/** What a key stands for. Gas and expiry are no part of it, since they change from one signing to the next. */
export interface Purpose {
  readonly chainId: number;
  readonly sender: Address;
  /** The hash of the payload and the other parties. */
  readonly fingerprint: Hex;
}

/** A key whose transaction may yet commit. */
export interface OpenRecord extends Purpose {
  readonly key: string;
  /** `signed`: only the call that signed the bytes submits them. `adopted`: any call may have. */
  readonly state: "signed" | "adopted";
  readonly hash: Hex;
  readonly attempt: Attempt;
}

/** A key whose transaction has committed, with success or not. */
export interface FinishedRecord extends Purpose {
  readonly key: string;
  readonly state: "finished";
  readonly hash: Hex;
  readonly receipt: Receipt;
}

export type KeyRecord = OpenRecord | FinishedRecord;

/** One line of JSON. The Redis store's script relies on `state` and `hash` coming first. */
export function encodeRecord(record: KeyRecord): string {
  const { state, hash, key, chainId, sender, fingerprint } = record;
  const head = { format: FORMAT, state, hash, key, chainId, sender, fingerprint };
  const body =
    record.state === "finished" ? { receipt: { ...record.receipt, abort: undefined } } : attemptFields(record.attempt);
  return JSON.stringify({ ...head, ...body }, (_, value) => (typeof value === "bigint" ? `${value}` : value));
}

function attemptFields({ sequenceNumber, expiresAt, signedAfter, signedAt, bytes }: Attempt): object {
  return { sequenceNumber, expiresAt, signedAfter, signedAt, bytes: toHex(bytes) };
}

function matching<T extends string>(pattern: RegExp, value: unknown): T {
  if (typeof value !== "string" || !pattern.test(value)) throw new TypeError("A field is malformed");
  return value as T;
}

function integer(value: unknown): bigint {
  return BigInt(matching(/^-?\d{1,40}$/, value));
}

function parseReceipt(json: Receipt): Receipt {
  const receipt = { ...json, abort: parseAbort(matching(/^/, json.vmStatus)) };
  for (const name of RECEIPT_INTEGERS) receipt[name] = integer(json[name]);
  if (typeof json.success !== "boolean") throw new TypeError("The receipt has no result");
  return receipt;
}

function parseRecord(json: Record<string, unknown>): KeyRecord {
  const hash = matching<Hex>(HASH, json.hash);
  const sender = matching<Address>(ADDRESS, json.sender);
  const state = matching<KeyRecord["state"]>(/^(signed|adopted|finished)$/, json.state);
  const head = {
    hash,
    sender,
    key: matching(/./s, json.key),
    chainId: Number(integer(`${json.chainId}`)),
    fingerprint: matching<Hex>(HASH, json.fingerprint),
  };
  if (state === "finished") return { ...head, state, receipt: parseReceipt(json.receipt as Receipt) };
  const bytes = toBytes(matching<Hex>(/^0x/, json.bytes));
  const optional = (value: unknown) => (value === undefined ? value : integer(value));
  const signing = { signedAfter: optional(json.signedAfter), signedAt: optional(json.signedAt) };
  const attempt = { ...pendingFromBytes(hash, bytes), ...signing, bytes };
  return { ...head, state, attempt };
}

/** `place` says where the text was found. A record that cannot be read is never taken for a free key. */
export function decodeRecord(text: string, place: string): KeyRecord {
  let format: unknown;
  try {
    const json = JSON.parse(text);
    format = json.format;
    if (format === FORMAT) return parseRecord(json);
  } catch {
    // Every kind of damage gets the one error below.
  }
  if (typeof format === "number" && format > FORMAT) {
    fail("unsupported", `${place} has format ${format}, which a newer aptos-sdk wrote. Upgrade the package`);
  }
  fail("damaged_store", `${place} is not a journal record. Restore it from a backup`);
}
