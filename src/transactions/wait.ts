import type { Connection } from "../api/connection.js";
import { getSequenceNumber } from "../api/reads.js";
import type { CallOptions, NodeJson } from "../api/rest-types.js";
import { abortable, sleep } from "../api/timing.js";
import { isTransient, jsonOf, retryDelay } from "../api/transport.js";
import { type Address, paddedAddress } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { type ApiError, fail, refuse } from "../errors.js";
import { outcomeOf, successOf, TransactionError } from "./outcome.js";
import { type Receipt, toReceipt } from "./receipt.js";
import { attemptOf, type PendingTransaction } from "./submit.js";
import type { Transaction } from "./transaction.js";

/** How long a transaction's fate may stay open before it is reported as `unknown`. */
export const PATIENCE_MS = 120_000;
export const TIME_IS_UP = "the chain's clock has passed its expiry";
export const REPLACED = "another transaction took its sequence number";

/** How long to wait for a transaction to commit. */
export interface WaitOptions extends CallOptions {
  /** When to give up with the outcome `unknown`. Default: 120,000. */
  timeoutMs?: number | undefined;
}

/** The proof that a transaction can never commit. */
export type Death = typeof TIME_IS_UP | typeof REPLACED;

/** A receipt, the mempool's entry, or the headers of the reply that knew no such hash. */
export async function lookUp(
  { rest }: Connection,
  hash: string,
  signal?: AbortSignal,
): Promise<{ receipt?: Receipt; entry?: NodeJson["PendingTransaction"]; missing?: Headers }> {
  try {
    const json = await rest.waitTransactionByHash({ txn_hash: hash, signal });
    return json?.type === "pending_transaction" ? { entry: json } : { receipt: toReceipt(json as never) };
  } catch (error) {
    if ((error as ApiError).error_code !== "transaction_not_found") throw error;
    return { missing: (error as ApiError).headers };
  }
}

/** A transaction is dead if a node that is past its expiry, and remembers its whole life, does not know it. */
export function provesExpiry(missing: Headers, { expiresAt, signedAfter = 0n }: PendingTransaction): boolean {
  const header = (name: string) => Number(missing.get(`x-aptos-ledger-${name}`) ?? NaN);
  return header("timestampusec") / 1e6 >= expiresAt && header("oldest-version") <= signedAfter;
}

/** An account's number at the very version whose time is known, so that a node that lags cannot mislead. */
export async function readAccount(
  connection: Connection,
  sender: Address,
  signal?: AbortSignal,
): Promise<{ number: bigint; time: number }> {
  const { version, time } = await connection.readLedger(signal);
  return { number: await getSequenceNumber(connection, sender, { ledgerVersion: version, signal }), time };
}

/** An account's committed transactions from a sequence number on. The caller's own loop repeats a failed request. */
export async function receiptsFrom(
  { request }: Connection,
  address: Address,
  start: bigint,
  limit: number,
  signal?: AbortSignal,
): Promise<Receipt[]> {
  const reply = await request("getAccountTransactions", { address, start, limit, signal }, { once: true });
  return jsonOf<NodeJson["UserTransaction"][]>(reply).map(toReceipt);
}

/** Settles the fate of a transaction that a node does not know, if the chain can. */
async function seekProof(
  connection: Connection,
  pending: PendingTransaction,
  missing: Headers,
  signal?: AbortSignal,
): Promise<Receipt | Death | undefined> {
  const { sender, sequenceNumber, expiresAt, hash } = pending;
  if (sequenceNumber === null) return provesExpiry(missing, pending) ? TIME_IS_UP : undefined;
  const { number, time } = await readAccount(connection, sender, signal);
  if (number <= sequenceNumber) return time >= expiresAt ? TIME_IS_UP : undefined;
  const [holder] = await receiptsFrom(connection, sender, sequenceNumber, 1, signal);
  if (holder?.sequenceNumber !== sequenceNumber) return undefined;
  return holder.hash === hash ? holder : REPLACED;
}

async function poll(
  connection: Connection,
  pending: PendingTransaction,
  signal: AbortSignal,
): Promise<Receipt | Death> {
  for (let round = 0, misses = 0; ; round++) {
    let pause = Math.min(50 * 1.5 ** round, 1000);
    try {
      const { receipt, entry, missing } = await lookUp(connection, pending.hash, signal);
      if (entry?.sender && !pending.sender) {
        Object.assign(pending, {
          sender: paddedAddress(entry.sender),
          sequenceNumber: entry.replay_protection_nonce ? null : BigInt(entry.sequence_number),
          expiresAt: BigInt(entry.expiration_timestamp_secs),
        });
      }
      // One miss is common behind a load balancer, and not worth the requests of a proof.
      const verdict =
        missing && misses++ && pending.sender ? await seekProof(connection, pending, missing, signal) : receipt;
      if (verdict) return verdict;
    } catch (error) {
      if (!isTransient(error)) throw error;
      pause = retryDelay(error, round);
    }
    await sleep(pause, signal);
  }
}

export async function wait(
  connection: Connection,
  target: string | PendingTransaction | Transaction,
  { signal, timeoutMs = PATIENCE_MS }: WaitOptions = {},
): Promise<Receipt> {
  const pending =
    typeof target === "string"
      ? { hash: target }
      : "payload" in Object(target)
        ? attemptOf(target as Transaction)
        : (target as PendingTransaction);
  const digits = /^(?:0x)?([\da-f]{64})$/i.exec(pending?.hash)?.[1] ?? refuse("a transaction or its hash", target);
  const hash: Hex = `0x${digits.toLowerCase()}`;
  const stop = new AbortController();
  const timeout = sleep(timeoutMs, stop.signal).then(() => fail("timeout", `no result within ${timeoutMs} ms`));
  const polling = poll(connection, { ...(pending as PendingTransaction), hash }, stop.signal);
  const verdict = await abortable(Promise.race([polling, timeout]), signal)
    .catch((error) => {
      throw outcomeOf("unknown", error, hash);
    })
    .finally(() => stop.abort());
  if (typeof verdict === "string") throw new TransactionError("expired", verdict, { hash });
  return successOf(verdict);
}
