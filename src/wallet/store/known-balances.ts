// The balances that a page has read lately. With them, a transfer can be checked with no request after the click.
import type { Connection } from "../../api/connection.js";
import { getBalance, isCoinType } from "../../api/reads.js";
import { type AddressInput, address } from "../../bcs/address.js";
import { APT_ASSET, APT_COIN } from "../../move/amounts.js";
import { normalizeType } from "../../move/parse-type.js";

const MAX_BALANCES = 100;

export interface KnownBalance {
  /** It is `undefined` until the first read has answered. */
  amount?: bigint;
  /** When that answer came, by `performance.now`. */
  readAt?: number;
  /** The latest read, which may still be under way. */
  reading?: Promise<bigint>;
}

const balances = new WeakMap<Connection, Map<string, KnownBalance>>();

/** One name for each way to write an asset. */
export function assetName(asset: AddressInput = APT_ASSET): string {
  const name = isCoinType(asset) ? normalizeType(asset) : address(asset);
  return name === APT_COIN ? APT_ASSET : name;
}

export function knownBalance(connection: Connection, owner: AddressInput, asset?: AddressInput): KnownBalance {
  const key = `${address(owner)} ${assetName(asset)}`;
  const all = balances.get(connection) ?? new Map<string, KnownBalance>();
  const known = all.get(key) ?? {};
  // A map keeps the order of insertion, so the first entry is the one that has gone unused for longest.
  all.delete(key);
  balances.set(connection, all.set(key, known));
  if (all.size > MAX_BALANCES) all.delete(all.keys().next().value as string);
  return known;
}

/** Reads the newest balance, and remembers it. */
export async function readBalance(
  connection: Connection,
  owner: AddressInput,
  asset?: AddressInput,
  signal?: AbortSignal,
): Promise<bigint> {
  const known = knownBalance(connection, owner, asset);
  known.reading = getBalance(connection, owner, asset, { signal }).then((amount) => {
    Object.assign(known, { amount, readAt: performance.now() });
    return amount;
  });
  return known.reading;
}

export function forgetBalances(connection: Connection): void {
  balances.delete(connection);
}
