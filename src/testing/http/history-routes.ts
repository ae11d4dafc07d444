import { concat, type Hex } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { sleep } from "../../internal/timers.js";
import { decodeTransaction } from "../../transactions/decode.js";
import { summaries } from "../../transactions/on-chain.js";
import type { Block, Committed, Sent } from "../chain/ledger.js";
import { blockHash, committedJson, requestJson } from "../json/transactions.js";
import { trimAddresses } from "../json/values.js";
import { sequenceNumberOf } from "../move/accounts.js";
import { committedBcs } from "./bcs-replies.js";
import { NodeError } from "./errors.js";
import {
  addressParam,
  type Exchange,
  flag,
  integerParam,
  integerQuery,
  pageLimit,
  type Reply,
  servedVersion,
} from "./exchange.js";
import { requireIndex } from "./indexes.js";

function hashParam({ params }: Exchange): Hex {
  const digits = /^(?:0x)?([\da-f]{64})$/i.exec(params[0] ?? "")?.[1];
  if (!digits)
    throw new NodeError(400, "web_framework_error", "failed to parse path `txn_hash`: unable to parse HashValue");
  return `0x${digits.toLowerCase()}`;
}

function range({ chain }: Exchange, first: number, last: number): object[] {
  const jsonAt = (version: number) => committedJson(chain.ledger.byVersion.get(version) as Committed, chain.modules);
  return Array.from({ length: last - first + 1 }, (_, i) => jsonAt(first + i));
}

function committedReply({ chain }: Exchange, committed: Committed): Reply {
  return { json: committedJson(committed, chain.modules), bcs: () => committedBcs(committed, chain.modules) };
}

/** Returns the bytes of a transaction that the node shows as pending. It may have committed a moment ago. */
function pendingBytes({ chain, head, lags }: Exchange, hash: Hex): Uint8Array | undefined {
  if (lags) return undefined;
  const committed = chain.ledger.byHash.get(hash);
  if (!committed) return chain.mempool.entries.get(hash)?.bytes;
  const isIndexed = committed.version <= head.lastVersion;
  const lingers = chain.isYoungerThan(committed.block, chain.settings.mempoolLingerMs);
  return !isIndexed || lingers ? committed.sent?.bytes : undefined;
}

export function getTransactionByHash(exchange: Exchange): Reply {
  const { chain, head } = exchange;
  const hash = hashParam(exchange);
  const pending = pendingBytes(exchange, hash);
  if (pending) {
    const json = { ...requestJson(hash, decodeTransaction(pending), chain.modules), type: "pending_transaction" };
    return { json, bcs: () => concat([[1], pending]) };
  }
  const committed = chain.ledger.byHash.get(hash);
  if (committed && committed.version <= head.lastVersion) {
    return committedReply(exchange, committed);
  }
  throw new NodeError(404, "transaction_not_found", `Transaction not found by Transaction hash(${hash})`);
}

export async function waitTransactionByHash(exchange: Exchange): Promise<Reply> {
  const { chain, pace, longPolls, signal } = exchange;
  const { waitByHashTimeoutMs, waitByHashPollIntervalMs, waitByHashMaxConnections } = chain.settings;
  const hash = hashParam(exchange);
  if (longPolls.size >= waitByHashMaxConnections) return getTransactionByHash(exchange);
  longPolls.add(exchange);
  try {
    for (let waitedMs = 0; waitedMs < waitByHashTimeoutMs; waitedMs += waitByHashPollIntervalMs) {
      if (!pendingBytes(exchange, hash)) break;
      await sleep(waitByHashPollIntervalMs, signal);
      pace.catchUp();
    }
  } finally {
    longPolls.delete(exchange);
  }
  return getTransactionByHash(exchange);
}

export function getTransactionByVersion(exchange: Exchange): Reply {
  const asked = integerParam("txn_version", exchange.params[0]);
  if (asked > exchange.head.lastVersion) {
    throw new NodeError(404, "transaction_not_found", `Transaction not found by Ledger version(${asked})`);
  }
  const version = servedVersion(exchange, asked);
  return committedReply(exchange, exchange.chain.ledger.byVersion.get(version) as Committed);
}

export function getTransactions(exchange: Exchange): Reply {
  const newest = exchange.head.lastVersion;
  const oldest = exchange.chain.ledger.oldest.firstVersion;
  const limit = pageLimit(exchange, 25, exchange.chain.settings.maxTransactionsPageSize);
  const start = integerQuery(exchange, "start") ?? Math.max(oldest, newest + 1 - limit);
  if (start > newest) {
    const message = `Given start value (${start}) is higher than the current ledger version, it must be < ${newest}`;
    throw new NodeError(400, "invalid_input", message);
  }
  if (start < oldest) {
    throw new NodeError(
      500,
      "internal_error",
      `Transaction at version ${start} is pruned, min available version is ${oldest}.`,
    );
  }
  return { json: range(exchange, Number(start), Math.min(newest, Number(start) + limit - 1)) };
}

export function getAccountTransactions(exchange: Exchange): Reply {
  const { chain, head, params } = exchange;
  const sender = addressParam(params[0]);
  const limit = BigInt(pageLimit(exchange, 25, chain.settings.maxTransactionsPageSize));
  requireIndex(chain.settings, "accountIndex");
  const next = sequenceNumberOf(chain.at(head).state, sender);
  const start = integerQuery(exchange, "start") ?? (next > limit ? next - limit : 0n);
  const json: object[] = [];
  for (let number = start; number < start + limit && number < next; number++) {
    const committed = chain.ledger.bySender.get(sender)?.get(number);
    if (committed) json.push(committedJson(committed, chain.modules));
  }
  return { json };
}

export function getAccountTransactionSummaries(exchange: Exchange): Reply {
  const { chain, head, params } = exchange;
  const all = [...(chain.ledger.bySender.get(addressParam(params[0]))?.values() ?? [])];
  const limit = Math.min(
    Number(integerQuery(exchange, "limit", 16) ?? Infinity),
    chain.settings.maxTransactionsPageSize,
  );
  const start = integerQuery(exchange, "start_version");
  // As on a real node, the end is ignored when there is a start.
  const end = (start === undefined ? integerQuery(exchange, "end_version") : undefined) ?? head.lastVersion;
  const within = all.filter(({ version }) => version >= (start ?? 0) && version <= end && version <= head.lastVersion);
  const page = start === undefined ? within.slice(Math.max(0, within.length - limit)) : within.slice(0, limit);
  const json = page.map(({ version, sent }) => {
    const { sender, hash, nonce, sequenceNumber } = sent as Sent;
    const replay_protector = `${nonce ?? sequenceNumber}`;
    return { sender: trimAddresses(sender), version: `${version}`, transaction_hash: hash, replay_protector };
  });
  const summaryOf = ({ version, sent }: Committed) => {
    const { sender, hash, nonce, sequenceNumber } = sent as Sent;
    const slot = { type: nonce === null ? "Number" : "Nonce", value: nonce ?? sequenceNumber } as const;
    return { type: "V1", sender, version, hash, slot } as const;
  };
  return { json, bcs: () => encode(summaries, page.map(summaryOf)) };
}

function blockReply(exchange: Exchange, block: Block): Reply {
  const lastListed = Math.min(
    block.lastVersion,
    block.firstVersion + exchange.chain.settings.maxBlockTransactionsPageSize - 1,
  );
  const json = {
    block_height: `${block.height}`,
    block_hash: blockHash(block),
    block_timestamp: `${block.timestamp}`,
    first_version: `${block.firstVersion}`,
    last_version: `${block.lastVersion}`,
    transactions: flag(exchange, "with_transactions") ? range(exchange, block.firstVersion, lastListed) : null,
  };
  return { json };
}

export function getBlockByHeight(exchange: Exchange): Reply {
  const height = integerParam("block_height", exchange.params[0]);
  if (height > exchange.head.height)
    throw new NodeError(404, "block_not_found", `Block not found by Block height(${height})`);
  const block = exchange.chain.ledger.blocks.get(Number(height));
  if (!block) throw new NodeError(410, "block_pruned", `Block(${height}) has been pruned`);
  return blockReply(exchange, block);
}

export function getBlockByVersion(exchange: Exchange): Reply {
  const version = servedVersion(exchange, integerParam("version", exchange.params[0]));
  return blockReply(exchange, (exchange.chain.ledger.byVersion.get(version) as Committed).block);
}
