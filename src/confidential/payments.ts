// Checks what a caller wants to pay, and says what that means for an idempotency key.
import { hmac } from "@noble/hashes/hmac.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { type Address, address, addressCodec } from "../bcs/address.js";
import { utf8 } from "../bcs/bytes.js";
import { encode, locate } from "../bcs/codec.js";
import { vector } from "../bcs/containers.js";
import { type IntegerInput, toInteger, u64 } from "../bcs/integers.js";
import { struct } from "../bcs/records.js";
import { bytes, string } from "../bcs/scalars.js";
import { checkRow } from "../compat/rows.js";
import { asBytes, fail } from "../errors.js";
import { BYTES, call, checkList } from "../framework/calls.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import type { FunctionCall } from "../move/call.js";
import { checkKey } from "../sending/journal/identity.js";
import type { KeyPair } from "./crypto/elgamal.js";
import { type Point, pointBytes, pointFromBytes, scalarBytes } from "./crypto/group.js";
import { MODULE } from "./entry-functions.js";
import { keyBytes } from "./keys.js";
import type { ConfidentialDeposit, ConfidentialTransfer, ConfidentialWithdrawal } from "./types.js";

const MAX_MEMO_BYTES = 256;
const ALIASES = { to: "address", amount: "value|quantity|amount.+", auditors: ".*auditor.*" };
const SECOND_ARGUMENT = "the second argument";

/** Whose store, of which asset. */
export interface StoreId {
  readonly owner: Address;
  readonly asset: Address;
}

/** A transfer or a withdrawal, checked. */
export interface Payment {
  readonly kind: "transfer" | "withdraw";
  readonly to: Address;
  readonly amount: bigint;
  readonly memo: Uint8Array;
  readonly auditors: readonly Point[];
}

function checkFields(name: string, given: unknown, fields: string[], { owner, asset }: StoreId): void {
  const homes = {
    asset: "the options of confidentialAccount",
    signer: "the arguments of confidentialAccount",
    idempotencyKey: SECOND_ARGUMENT,
    feePayer: SECOND_ARGUMENT,
  };
  checkRow(name, given, fields, { aliases: ALIASES, homes, inUse: { asset, signer: owner } });
}

/** The amount may be a secret, so the message does not quote it. */
function toAmount(name: string, given: IntegerInput, min: bigint): bigint {
  const amount = unlessItThrows(() => toInteger(given));
  if (amount !== undefined && amount >= min) return amount;
  const range = `a whole number from ${min} to 2^64 - 1, in the asset's smallest unit`;
  fail("invalid_argument", `${name}: amount must be ${range}. Use parseApt or parseUnits for decimal text`);
}

function toRecipient(name: string, to: ConfidentialTransfer["to"]): Address {
  try {
    return address(to);
  } catch (error) {
    throw locate(error, `${name}: to`);
  }
}

function toMemo(given: unknown): Uint8Array {
  const memo = typeof given === "string" ? utf8(given) : asBytes(given);
  if (!memo) fail("invalid_argument", "transfer: memo must be text or a Uint8Array");
  if (memo.length > MAX_MEMO_BYTES) {
    fail("limit_exceeded", `transfer: memo has ${memo.length} bytes, and the limit is ${MAX_MEMO_BYTES}`);
  }
  // The caller may use its bytes again while this call waits for its turn.
  return Uint8Array.from(memo);
}

function toAuditor(given: unknown, index: number): Point {
  const encoded = keyBytes(given);
  const key = encoded && pointFromBytes(encoded);
  if (key && !key.is0()) return key;
  fail("invalid_key", `transfer: auditors[${index}] is not an encryption key. Pass the auditor's key.encryptionKey`);
}

export function checkDeposit(store: StoreId, given: ConfidentialDeposit): bigint {
  checkFields("deposit", given, ["amount"], store);
  return toAmount("deposit", given.amount, 1n);
}

export function checkWithdrawal(store: StoreId, given: ConfidentialWithdrawal): Payment {
  checkFields("withdraw", given, ["to", "amount"], store);
  const to = given.to === undefined ? store.owner : toRecipient("withdraw", given.to);
  return { kind: "withdraw", to, amount: toAmount("withdraw", given.amount, 1n), memo: new Uint8Array(), auditors: [] };
}

export function checkTransfer(store: StoreId, given: ConfidentialTransfer): Payment {
  checkFields("transfer", given, ["to", "amount", "memo", "auditors"], store);
  const to = toRecipient("transfer", given.to);
  if (to === store.owner) fail("invalid_argument", "transfer: the chain takes no confidential transfer to oneself");
  return {
    kind: "transfer",
    to,
    amount: toAmount("transfer", given.amount, 0n),
    memo: toMemo(given.memo ?? ""),
    auditors: Array.from(checkList("auditors", given.auditors ?? []), toAuditor),
  };
}

/** Stored fingerprints depend on this layout, so it can change only with a new `domain`. */
const meaning = struct({
  domain: string,
  idempotencyKey: string,
  asset: addressCodec,
  to: addressCodec,
  amount: u64,
  memo: bytes,
  auditors: vector(bytes),
});

/**
 * What stands for a payment in its key's fingerprint. A plain hash would give the amount to anyone who tried a few, so
 * this takes the decryption key. With the idempotency key in it, equal payments do not look alike either.
 */
export function meaningOf(payment: Payment, asset: Address, { dk }: KeyPair, idempotencyKey?: string): FunctionCall {
  const message = encode(meaning, {
    domain: "aptos-sdk confidential payment 1",
    idempotencyKey: idempotencyKey === undefined ? "" : checkKey(idempotencyKey),
    asset,
    to: payment.to,
    amount: payment.amount,
    memo: payment.memo,
    auditors: payment.auditors.map(pointBytes),
  });
  return call(`${MODULE}::${payment.kind}`, [[BYTES, hmac(sha512, scalarBytes(dk), message)]]);
}
