// The requests by which a transaction's fate is found out.
import type { Connection } from "../api/connection.js";
import type { HttpReply } from "../api/http.js";
import { type Ledger, ledgerOf } from "../api/ledger.js";
import { type Page, pageOf } from "../api/pager.js";
import { checkedJson, isText } from "../api/reply-shapes.js";
import { ACCEPT_BCS, type RequestOptions } from "../api/rest.js";
import type { NodeJson, Rest } from "../api/rest-types.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { decode, type Output } from "../bcs/codec.js";
import { ApiError, fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { isTransient } from "../internal/retry.js";
import { listField, optional, readShape, u64Field } from "../internal/shape.js";
import { addressField } from "../move/json-fields.js";
import { summaries } from "../transactions/on-chain.js";
import { toReceipt } from "../transactions/receipt.js";
import type { Holder } from "./fate.js";

/** The most entries that a node puts on a page, unless its operator has set fewer. */
export const PAGE_SIZE = 100;

export type Summary = Output<typeof summaries>[number];

export interface SummaryPage extends Page<Summary, bigint> {
  /** The version that it was asked for from. */
  readonly from: bigint;
  /** The ledger that it was read from, where the reply's headers can be seen. */
  readonly ledger: Ledger | undefined;
}

/** The requests of one poll. Each is made once, and the next poll repeats what failed. */
export interface ChainReads {
  /** The chain of each reply so far. */
  readonly chainIds: number[];
  ledger(): Promise<Ledger>;
  nextNumber(sender: Address, version: bigint): Promise<bigint>;
  /** The chain's time at a version, in microseconds. */
  timeAt(version: bigint): Promise<bigint>;
  /** Waits up to a second while the transaction is in the node's mempool. */
  byHash(hash: Hex): Promise<Holder | "pending" | "missing">;
  byVersion(version: bigint): Promise<Holder | undefined>;
  bytesByVersion(version: bigint): Promise<Uint8Array>;
  /** Needs the node's index of transactions by account. */
  byNumber(sender: Address, start: bigint, limit: number): Promise<Page<Holder, bigint>>;
  summaries(sender: Address, from: bigint, limit: number): Promise<SummaryPage>;
}

const SLOT_FIELDS = { expiration_timestamp_secs: u64Field, replay_protection_nonce: optional(u64Field) };

function toHolder(json: unknown): Holder {
  const receipt = toReceipt(json as NodeJson["UserTransaction"]);
  const fields = readShape(SLOT_FIELDS, json, "transaction");
  const others = fieldsOf(fieldsOf(json).signature).secondary_signer_addresses;
  return {
    receipt,
    expiresAt: fields.expiration_timestamp_secs,
    nonce: fields.replay_protection_nonce,
    secondarySigners: Array.isArray(others) ? readShape([addressField], others, "secondary signers") : undefined,
  };
}

/** Returns `fallback` in place of the error that a node names with `code`. */
function orElse<T>(code: string, fallback: T): (error: unknown) => T {
  return (error) => {
    if (error instanceof ApiError && error.error_code === code) return fallback;
    throw error;
  };
}

/** Whether a node lacks the route, its index or the history. Any of these can come as a 500. */
export function isLacking(error: unknown): boolean {
  return error instanceof ApiError && (error.status === 500 || error.status === 501 || !isTransient(error));
}

/** Resolves with `null` if the node lacks what is being read. */
export function orNull<T>(reading: Promise<T>): Promise<T | null> {
  return reading.catch((error) => (isLacking(error) ? null : Promise.reject(error)));
}

function bcsOf(reply: HttpReply): Uint8Array {
  return isText(reply) ? fail("invalid_reply", "The reply is not BCS. Check the URL") : reply.bytes;
}

function toSummaryPage(reply: HttpReply, from: bigint): SummaryPage {
  const items = decode(summaries, bcsOf(reply), "The account's summaries");
  // A list that ignored its start, or is out of order, could skip the very entry that is sought.
  const isInOrder = items.every(({ version }, i) => version > (items[i - 1]?.version ?? from - 1n));
  if (!isInOrder) fail("invalid_reply", "The account's summaries are not in the order of their version");
  return { ...pageOf(items, (last) => last.version + 1n), from, ledger: ledgerOf(reply.headers) };
}

export function createChainReads(connection: Connection, signal?: AbortSignal): ChainReads {
  const chainIds: number[] = [];
  const results = new Map<string, Promise<unknown>>();

  function once<T>(key: string, read: () => Promise<T>): Promise<T> {
    if (!results.has(key)) results.set(key, read());
    return results.get(key) as Promise<T>;
  }

  function request<T>(operation: keyof Rest, params: object, options: RequestOptions<T>): Promise<T> {
    return once(`${operation} ${Object.values(params)} ${!options.headers} ${options.fromArchive}`, async () => {
      const reply = await connection.request(operation, { ...params, signal } as never, { ...options, once: true });
      const chainId = ledgerOf(reply.headers)?.chainId;
      if (chainId !== undefined && !chainIds.includes(chainId)) chainIds.push(chainId);
      return reply.value;
    });
  }

  function requestJson<T>(operation: keyof Rest, params: object, read: (json: unknown) => T): Promise<T> {
    return request(operation, params, { parse: (reply) => read(checkedJson(operation, reply)) });
  }

  const u64In = (name: string) => (json: unknown) => u64Field(fieldsOf(json)[name], name);

  return {
    chainIds,
    async ledger() {
      const ledger = await once("ledger", () => connection.readLedger(signal));
      // What the node has pruned is asked of the archive.
      return connection.hasArchive ? { ...ledger, oldestVersion: 0n } : ledger;
    },
    nextNumber: (address, ledger_version) =>
      requestJson("getAccount", { address, ledger_version }, u64In("sequence_number")).catch(
        orElse("account_not_found", 0n),
      ),
    timeAt: (version) => requestJson("getBlockByVersion", { version }, u64In("block_timestamp")),
    byHash: (txn_hash) =>
      requestJson("waitTransactionByHash", { txn_hash }, (json) =>
        fieldsOf(json).type === "pending_transaction" ? ("pending" as const) : toHolder(json),
      ).catch(orElse("transaction_not_found", "missing" as const)),
    byVersion: (txn_version) =>
      requestJson("getTransactionByVersion", { txn_version }, (json) =>
        /^(block|state|genesis|validator)/.test(`${fieldsOf(json).type}`) ? undefined : toHolder(json),
      ),
    bytesByVersion: (txn_version) =>
      request("getTransactionByVersion", { txn_version }, { headers: ACCEPT_BCS, parse: bcsOf }),
    byNumber: (address, start, limit) =>
      requestJson("getAccountTransactions", { address, start, limit }, (json) =>
        pageOf(listField(json, "body").map(toHolder), (last) => last.receipt.sequenceNumber + 1n),
      ),
    async summaries(address, from, limit) {
      const params = { address, start_version: from, limit };
      const options = { headers: ACCEPT_BCS, parse: (reply: HttpReply) => toSummaryPage(reply, from) };
      const page = await request("getAccountTransactionSummaries", params, options);
      // A node leaves pruned summaries out without a word.
      const needsArchive = connection.hasArchive && (page.ledger?.oldestVersion ?? 0n) > from;
      return needsArchive ? request("getAccountTransactionSummaries", params, { ...options, fromArchive: true }) : page;
    },
  };
}
