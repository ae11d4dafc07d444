import type { Hex } from "../../bcs/bytes.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { type KeylessMember, keylessFault, keylessMembers } from "../../keyless/verify.js";
import { APT_ASSET } from "../../move/derived-addresses.js";
import { proofsOf } from "../../transactions/parties/check.js";
import { hashOfBytes, OPEN_FEE_PAYER, type Transaction } from "../../transactions/transaction.js";
import { type PayloadParts, payloadParts } from "../../transactions/wire-payload.js";
import { ACCOUNT, sequenceNumberOf } from "../move/accounts.js";
import { balanceOf } from "../move/assets.js";
import { keylessStateOf } from "../move/keyless.js";
import type { Modules } from "../move/modules.js";
import type { MempoolEntry } from "../settings.js";
import { authenticate } from "./abstraction.js";
import { firstTransactionFloor, intrinsicGas, keylessGas, MAX_GAS_PRICE, MIN_GAS_PRICE } from "./costs.js";
import type { Rejection } from "./rejections.js";
import { holdsAccountKey, signersOf } from "./signatures.js";
import type { Snapshot } from "./state.js";

const MAX_SIZE = 65_536;
export const ORDERLESS_WINDOW_SECONDS = 100n;

/** A transaction as the node received it. */
export interface Submitted extends PayloadParts {
  readonly transaction: Transaction;
  readonly bytes: Uint8Array;
  readonly hash: Hex;
  readonly keyless: readonly KeylessMember[];
}

export function toSubmitted(transaction: Transaction, bytes: Uint8Array): Submitted {
  const keyless = unlessItThrows(() => keylessMembers(proofsOf(transaction))) ?? [];
  return { ...payloadParts(transaction.payload), transaction, bytes, hash: hashOfBytes(bytes), keyless };
}

export function toEntry({ transaction, hash }: Submitted): MempoolEntry {
  return { ...transaction, hash };
}

/** The chain at one version. */
export interface Moment {
  readonly state: Snapshot;
  readonly modules: Modules;
  readonly chainId: number;
  readonly maxTransactionGas: number;
  /** Microseconds. */
  readonly timestamp: number;
  isNonceUsed(submitted: Submitted): boolean;
}

export function hasExpired({ expiresAt }: Transaction, timestamp: number): boolean {
  return Math.floor(timestamp / 1e6) >= expiresAt;
}

export function isNumberUsed({ transaction, nonce }: Submitted, state: Snapshot): boolean {
  return nonce === null && transaction.sequenceNumber < sequenceNumberOf(state, transaction.sender);
}

function checkForm(
  { transaction, bytes, executable, multisig, keyless }: Submitted,
  gasCap: number,
): Rejection | undefined {
  const { maxGas, gasPrice, payload } = transaction;
  const signers = signersOf(transaction);
  if (new Set(signers.map(({ address }) => address)).size < signers.length) return "SIGNERS_CONTAIN_DUPLICATES";
  if (payload.type === "Opaque" || payload.type === "ModuleBundle") return "FEATURE_UNDER_GATING";
  if (!executable && !multisig) return "EMPTY_PAYLOAD_PROVIDED";
  if (bytes.length > MAX_SIZE) return "EXCEEDED_MAX_TRANSACTION_SIZE";
  if (maxGas > gasCap) return "MAX_GAS_UNITS_EXCEEDS_MAX_GAS_UNITS_BOUND";
  if (maxGas < intrinsicGas(bytes.length) + keylessGas(keyless)) return "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS";
  if (gasPrice < MIN_GAS_PRICE) return "GAS_UNIT_PRICE_BELOW_MIN_BOUND";
  if (gasPrice > MAX_GAS_PRICE) return "GAS_UNIT_PRICE_ABOVE_MAX_BOUND";
  return undefined;
}

function checkReplay(submitted: Submitted, moment: Moment): Rejection | undefined {
  const { sender, sequenceNumber, expiresAt } = submitted.transaction;
  if (submitted.nonce !== null) {
    const latest = BigInt(Math.floor(moment.timestamp / 1e6)) + ORDERLESS_WINDOW_SECONDS;
    if (expiresAt > latest) return "TRANSACTION_EXPIRATION_TOO_FAR_IN_FUTURE";
    return moment.isNonceUsed(submitted) ? "NONCE_ALREADY_USED" : undefined;
  }
  if (sequenceNumber >= 2n ** 63n) return "SEQUENCE_NUMBER_TOO_BIG";
  const next = sequenceNumberOf(moment.state, sender);
  if (sequenceNumber === next) return undefined;
  return sequenceNumber < next ? "SEQUENCE_NUMBER_TOO_OLD" : "SEQUENCE_NUMBER_TOO_NEW";
}

function checkPayer({ sender, feePayer, maxGas, gasPrice }: Transaction, state: Snapshot): Rejection | undefined {
  const payer = feePayer?.address ?? sender;
  const covered = feePayer?.address === OPEN_FEE_PAYER || balanceOf(state, payer, APT_ASSET) >= maxGas * gasPrice;
  return covered ? undefined : "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE";
}

/** A simulation skips this. */
export function checkKeyless({ keyless }: Submitted, { state, timestamp }: Moment): Rejection | undefined {
  return keyless.length && keylessFault(keyless, keylessStateOf(state, timestamp)) ? "INVALID_SIGNATURE" : undefined;
}

/** The VM's checks but for keys' signatures, in the VM's order: the first that fails hides the rest. */
export function validate(submitted: Submitted, moment: Moment): Rejection | undefined {
  const { transaction, nonce, multisig } = submitted;
  const { sender, authenticator, sequenceNumber, maxGas, gasPrice, secondarySigners = [], feePayer } = transaction;
  const { state } = moment;
  const malformed = checkForm(submitted, moment.maxTransactionGas) ?? authenticate(transaction, moment).rejection;
  if (malformed) return malformed;
  const isFirst = nonce === null && sequenceNumber === 0n && !state.read(sender, ACCOUNT);
  if (isFirst && maxGas * gasPrice < firstTransactionFloor(gasPrice)) {
    return "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS";
  }
  if (hasExpired(transaction, moment.timestamp)) return "TRANSACTION_EXPIRED";
  if (transaction.chainId !== moment.chainId) return "BAD_CHAIN_ID";
  if (!holdsAccountKey(state, { address: sender, authenticator })) return "INVALID_AUTH_KEY";
  const rejection = checkReplay(submitted, moment) ?? checkPayer(transaction, state);
  if (rejection) return rejection;
  const others = feePayer ? [...secondarySigners, feePayer] : secondarySigners;
  if (!others.every((party) => holdsAccountKey(state, party))) return "INVALID_AUTH_KEY";
  return multisig ? "ACCOUNT_NOT_MULTISIG" : undefined;
}
