import { stringifyJson } from "../api/json.js";
import type { Ledger } from "../api/ledger.js";
import { type Address, address } from "../bcs/address.js";
import { type Hex, toHex } from "../bcs/bytes.js";
import { encode, locate } from "../bcs/codec.js";
import { toInteger } from "../bcs/integers.js";
import { Reader } from "../bcs/reader.js";
import { fail, refuse } from "../errors.js";
import { outcomeOf, type PendingRecord, type TransactionError } from "../transactions/outcome.js";
import { encodeTransaction, hashOfBytes, rawTransaction, type Transaction } from "../transactions/transaction.js";
import { payloadParts } from "../transactions/wire-payload.js";

const FORMAT = 1;

/** A signed transaction as the chain tells it from others: by its slot and its signed fields. */
export interface PendingTransaction {
  /** Only a quick way to find it, since the same payment can commit under another hash. */
  readonly hash: Hex;
  /** The account that signed it as its sender. */
  readonly sender: Address;
  /** Its sequence number, or `null` for an orderless transaction. */
  readonly sequenceNumber: bigint | null;
  /** The nonce of an orderless transaction. */
  readonly nonce?: bigint | undefined;
  /** Seconds since 1970, by the chain's clock. */
  readonly expiresAt: bigint;
  /** The chain that it was signed for. */
  readonly chainId?: number | undefined;
  /** The BCS of the fields that every signature covers. */
  readonly raw?: Hex | undefined;
  /** The accounts that signed beside the sender. */
  readonly secondarySigners?: readonly Address[] | undefined;
  /** A ledger version from before it was signed. */
  readonly signedAfter?: bigint | undefined;
  /** The chain's time at that version, in microseconds. */
  readonly signedAt?: bigint | undefined;
}

/** One signing of a call. */
export interface Attempt extends PendingTransaction {
  /** The signed transaction, as it is submitted. */
  readonly bytes: Uint8Array;
}

/** A signing whose bytes may not be at hand, as when a caller only waits for it. */
export type KnownAttempt = PendingTransaction | Attempt;

export const hasBytes = (attempt: KnownAttempt): attempt is Attempt => "bytes" in attempt;

/** A queue cannot submit what it has no bytes of, so it only waits. */
export function withoutBytes({ bytes: _, ...pending }: PendingTransaction & Partial<Attempt>): PendingTransaction {
  return pending;
}

export function pendingOf(hash: Hex, transaction: Transaction, before?: Ledger): PendingTransaction {
  const { sender, sequenceNumber, expiresAt, chainId, payload, secondarySigners } = transaction;
  const nonce = payloadParts(payload).nonce ?? undefined;
  const ledger = before?.chainId === chainId ? before : undefined;
  return {
    hash,
    sender: address(sender),
    sequenceNumber: nonce === undefined ? sequenceNumber : null,
    nonce,
    expiresAt,
    chainId,
    raw: toHex(encode(rawTransaction, transaction)),
    secondarySigners: secondarySigners?.map((party) => address(party)),
    signedAfter: ledger?.version,
    signedAt: ledger?.timestamp,
  };
}

/** `before` is a ledger that was seen before the transaction was signed. */
export function attemptOf(transaction: Transaction, before?: Ledger): Attempt {
  const bytes = encodeTransaction(transaction);
  return { bytes, ...pendingOf(hashOfBytes(bytes), transaction, before) };
}

/** Reads the fields at the front of a signed transaction's bytes. */
export function pendingFromBytes(hash: Hex, signed: Uint8Array): PendingTransaction {
  return pendingOf(hash, rawTransaction.read(new Reader(signed)));
}

export function toHash(text: unknown, given = text): Hex {
  const digits = typeof text === "string" && /^(?:0x)?([\da-f]{64})$/i.exec(text)?.[1];
  return digits ? `0x${digits.toLowerCase()}` : refuse("a transaction, its hash, or an error's pending", given);
}

export function recordOf(known: Partial<Attempt>): PendingRecord {
  return JSON.parse(stringifyJson({ format: FORMAT, ...known, bytes: undefined }));
}

/** The error for a transaction whose fate is not known, with what it takes to find that out later. */
export function unknownOutcome(cause: unknown, known?: Partial<Attempt>): TransactionError {
  return outcomeOf("unknown", cause, { hash: known?.hash, pending: known && recordOf(known) });
}

/** Checks what `submit` returned, or an error's `pending`. */
export function readPending(given: PendingTransaction | PendingRecord): PendingTransaction {
  const { format = FORMAT, ...fields } = given as PendingTransaction & { format?: number };
  if (format !== FORMAT) fail("unsupported", `This pending transaction has format ${format}. Upgrade the package`);
  const integer = (value?: bigint | number) => (value === undefined ? value : toInteger(value));
  try {
    return {
      hash: toHash(fields.hash),
      sender: address(fields.sender),
      sequenceNumber: fields.sequenceNumber === null ? null : toInteger(fields.sequenceNumber),
      nonce: integer(fields.nonce),
      expiresAt: toInteger(fields.expiresAt),
      chainId: fields.chainId && Number(toInteger(fields.chainId, 8)),
      raw: fields.raw && (/^0x[\da-f]{130,}$/.test(fields.raw) ? fields.raw : refuse("hex as raw", fields.raw)),
      secondarySigners: fields.secondarySigners?.map((party) => address(party)),
      signedAfter: integer(fields.signedAfter),
      signedAt: integer(fields.signedAt),
    };
  } catch (error) {
    throw locate(error, "The pending transaction is damaged");
  }
}
