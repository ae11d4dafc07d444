import type { Connection } from "../api/connection.js";
import { type HttpReply, jsonOf } from "../api/http.js";
import { type Ledger, ledgerOf } from "../api/ledger.js";
import { ACCEPT_BCS } from "../api/rest.js";
import type { NodeJson, Rest } from "../api/rest-types.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { decode, type Output } from "../bcs/codec.js";
import { ApiError, fail } from "../errors.js";
import { isTransient } from "../internal/retry.js";
import { u64Field } from "../internal/shape.js";
import { summaries } from "../transactions/on-chain.js";
import { replyAddress, toReceipt } from "../transactions/receipt.js";
import type { Holder } from "./fate.js";

/** The most entries that a node puts on a page. */
export const PAGE_SIZE = 100;

/** One round of questions to the chain. Each is asked once, and the caller's own loop repeats what failed. */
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
  /** Needs the by-account index. */
  byNumber(sender: Address, start: bigint, limit: number): Promise<Holder[]>;
  /** `ledger` is what the page was read from, where the headers can be seen. */
  summaries(sender: Address, from: bigint): Promise<{ page: Output<typeof summaries>; ledger: Ledger | undefined }>;
}

function toHolder(json: NodeJson["UserTransaction"]): Holder {
  const receipt = toReceipt(json);
  const others = Object(json.signature).secondary_signer_addresses;
  return {
    receipt,
    expiresAt: u64Field(json.expiration_timestamp_secs, "expiration_timestamp_secs"),
    nonce: json.replay_protection_nonce ? u64Field(json.replay_protection_nonce, "its nonce") : undefined,
    secondarySigners: Array.isArray(others) ? others.map((party) => replyAddress(party, "a signer")) : undefined,
  };
}

/** Gives `fallback` in place of the error that a node names with `code`. */
function when<T>(code: string, fallback: T): (error: unknown) => T {
  return (error) => {
    if ((error as ApiError).error_code === code) return fallback;
    throw error;
  };
}

/** Whether a node lacks the route, its index or the history. Any of these can come as a 500. */
export function isLacking(error: unknown): boolean {
  return error instanceof ApiError && (error.status === 500 || error.status === 501 || !isTransient(error));
}

export function orNull<T>(reading: Promise<T>): Promise<T | null> {
  return reading.catch((error) => (isLacking(error) ? null : Promise.reject(error)));
}

export function createChainReads(connection: Connection, signal?: AbortSignal): ChainReads {
  const chainIds: number[] = [];
  const answers = new Map<string, Promise<unknown>>();

  function once<T>(question: string, ask: () => Promise<T>): Promise<T> {
    if (!answers.has(question)) answers.set(question, ask());
    return answers.get(question) as Promise<T>;
  }

  function ask(
    operation: keyof Rest,
    params: object,
    headers?: typeof ACCEPT_BCS,
    fromArchive?: true,
  ): Promise<HttpReply> {
    return once(`${operation} ${Object.values(params)} ${!headers} ${fromArchive}`, async () => {
      const reply = await connection.request(operation, { ...params, signal } as never, {
        once: true,
        headers,
        fromArchive,
      });
      const chainId = ledgerOf(reply.headers)?.chainId;
      if (chainId !== undefined && !chainIds.includes(chainId)) chainIds.push(chainId);
      return reply;
    });
  }
  const askJson = async (operation: keyof Rest, params: object) => Object(jsonOf(await ask(operation, params)));

  return {
    chainIds,
    async ledger() {
      const ledger = await once("ledger", () => connection.readLedger(signal));
      // What the node has pruned is asked of the archive.
      return connection.hasArchive ? { ...ledger, oldestVersion: 0n } : ledger;
    },
    nextNumber: (address, ledger_version) =>
      askJson("getAccount", { address, ledger_version }).then(
        (account) => u64Field(account.sequence_number, "sequence_number"),
        when("account_not_found", 0n),
      ),
    timeAt: async (version) =>
      u64Field((await askJson("getBlockByVersion", { version })).block_timestamp, "block_timestamp"),
    byHash: (txn_hash) =>
      askJson("waitTransactionByHash", { txn_hash }).then(
        (json) => (json.type === "pending_transaction" ? "pending" : toHolder(json)),
        when("transaction_not_found", "missing" as const),
      ),
    async byVersion(txn_version) {
      const json = await askJson("getTransactionByVersion", { txn_version });
      return /^(block|state|genesis|validator)/.test(json.type) ? undefined : toHolder(json);
    },
    bytesByVersion: async (txn_version) => (await ask("getTransactionByVersion", { txn_version }, ACCEPT_BCS)).bytes,
    async byNumber(address, start, limit) {
      const page = await askJson("getAccountTransactions", { address, start, limit });
      return Array.isArray(page) ? page.map(toHolder) : fail("invalid_reply", "The reply is not a list");
    },
    async summaries(address, start_version) {
      const params = { address, start_version, limit: PAGE_SIZE };
      let reply = await ask("getAccountTransactionSummaries", params, ACCEPT_BCS);
      // A node leaves pruned summaries out without a word.
      if (connection.hasArchive && (ledgerOf(reply.headers)?.oldestVersion ?? 0n) > start_version) {
        reply = await ask("getAccountTransactionSummaries", params, ACCEPT_BCS, true);
      }
      return { page: decode(summaries, reply.bytes, "The account's summaries"), ledger: ledgerOf(reply.headers) };
    },
  };
}
