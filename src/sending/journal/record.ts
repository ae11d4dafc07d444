import { stringifyJson } from "../../api/json.js";
import type { Address } from "../../bcs/address.js";
import { type Hex, toHex } from "../../bcs/bytes.js";
import { toInteger } from "../../bcs/integers.js";
import { fail } from "../../errors.js";
import type { Fields } from "../../guards.js";
import { booleanField, matching, optional, readShape, recordField, textField, u64Field } from "../../internal/shape.js";
import { addressField, bytesField, hashField } from "../../move/json-fields.js";
import { parseAbort } from "../../move/vm-status.js";
import type { Receipt } from "../../transactions/receipt.js";
import { type Attempt, pendingFromBytes } from "../pending.js";

const FORMAT = 1;
const STATE = matching<KeyRecord["state"]>(/^(signed|adopted|finished)$/, "a state");
const HEAD = { hash: hashField, sender: addressField, key: matching(/./s, "a key"), fingerprint: hashField };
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
  /** `signed`: only the call that signed the bytes submits them. `adopted`: any call may have. */
  readonly state: "signed" | "adopted";
  readonly hash: Hex;
  readonly attempt: Attempt;
}

/** A key whose transaction has committed, with success or not. */
export interface FinishedRecord extends CallIdentity {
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
  return stringifyJson({ ...head, ...body });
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
  const head = { ...readShape(HEAD, json), chainId: Number(u64Field(json.chainId, "chainId")) };
  const state = STATE(json.state, "state");
  if (state === "finished") return { ...head, state, receipt: parseReceipt(json.receipt) };
  const bytes = bytesField(json.bytes, "bytes");
  return { ...head, state, attempt: { ...pendingFromBytes(head.hash, bytes), ...readShape(SIGNING, json), bytes } };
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
  fail(
    "damaged_store",
    `${place} is not a journal record. Find out from the chain what it paid before you repair or remove it`,
  );
}
