// Finds what changed one account's balance between two versions. Amounts always come from the node's transactions.

import { type Address, APT_ASSET, type Client, type Deposit, followDeposits, type Outflow } from "../../index.js";
import type { Asset } from "../asset.js";

/** How many of the versions that the indexer names are read from the node at once. */
const READS_AT_ONCE = 8;
/** Somebody waits at the terminal, so a node that keeps failing is given up sooner than by a service. */
const RETRY_FOR_MS = 60_000;

export interface Movement extends Pick<Deposit, "id" | "sender" | "version" | "hash" | "timestamp"> {
  type: "deposit" | "outflow" | "fee";
  /** What it added to the balance. */
  change: bigint;
}

export interface Search {
  client: Client;
  owner: Address;
  asset: Asset;
  /** The first version and the last. */
  from: bigint;
  to: bigint;
  /** Is told the version up to which everything has been read. */
  onProgress(version: bigint): void;
}

function toMovement(item: Deposit | Outflow): Movement {
  const { id, sender, version, hash, timestamp, amount } = item;
  const origin = { id, sender, version, hash, timestamp };
  if (!("isGasFee" in item)) return { type: "deposit", change: amount, ...origin };
  return { type: item.isGasFee ? "fee" : "outflow", change: -amount, ...origin };
}

/** Reads every transaction of the range. */
export async function scanLedger({ client, owner, asset, from, to, onProgress }: Search): Promise<Movement[]> {
  const movements: Movement[] = [];
  if (to < from) return movements;
  const filter = { owners: [owner], assets: [asset.id ?? APT_ASSET], outflows: true } as const;
  for await (const batch of followDeposits(client, { ...filter, from, to, retryForMs: RETRY_FOR_MS })) {
    // A balance counts only the primary store.
    const own = [...batch.deposits, ...batch.outflows].filter(({ isPrimaryStore }) => isPrimaryStore);
    movements.push(...own.map(toMovement).sort((a, b) => Number(a.version - b.version)));
    onProgress(batch.version);
  }
  return movements;
}

/** Reads only the transactions in which the indexer has seen the account. */
export async function readIndexed(search: Search): Promise<Movement[]> {
  const { client, owner, asset, from, to, onProgress } = search;
  if (to < from) return [];
  // It loads a GraphQL client, which the other commands do not need.
  const { accountHistory } = await import("../../indexer/index.js");
  const range = { fromVersion: from, toVersion: to, minVersion: to, oldestFirst: true };
  const found = new Set<bigint>();
  for await (const { version } of accountHistory(client, owner, { asset: asset.id ?? APT_ASSET, ...range })) {
    found.add(version);
  }

  const versions = [...found];
  const movements: Movement[] = [];
  const readOne = (version: bigint) => scanLedger({ ...search, from: version, to: version, onProgress() {} });
  for (let i = 0; i < versions.length; i += READS_AT_ONCE) {
    const some = versions.slice(i, i + READS_AT_ONCE);
    movements.push(...(await Promise.all(some.map(readOne))).flat());
    onProgress(some.at(-1) ?? from);
  }
  return movements;
}
