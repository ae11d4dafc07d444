import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { APT_ASSET, primaryStoreAddress } from "../../move/derived-addresses.js";
import type { Credit } from "./credits.js";
import type { PaidFee } from "./fee-event.js";
import type { StoreChange } from "./store-changes.js";

/** What one transaction took from one store of a watched owner, or the fee that the owner paid for it. */
export interface Outflow {
  /** The same in every run and from every source, unique, and never a deposit's: `hash:store:out` or `hash:store:fee`. */
  id: string;
  /** The watched address, in AIP-40 form. */
  owner: Address;
  /** The fungible asset's address. APT is `0xa`, as a coin too. */
  asset: Address;
  /**
   * What to subtract from the store's balance, in the asset's smallest units. It is below zero for a gain that is no
   * deposit: a storage refund that exceeds the fee, or funds from another store of the same owner.
   */
  amount: bigint;
  /** Whether it is the gas fee, less any storage refund. A sponsor pays it, and so does a transaction that fails. */
  isGasFee: boolean;
  /** The store that held the funds. An old coin counts under the primary store, as it does in a balance. */
  store: Address;
  /** Whether `getBalance` counts this store. */
  isPrimaryStore: boolean;
  /** Who sent the transaction, which is not always the owner. Null for the chain's own transactions. */
  sender: Address | null;
  /** The transaction's version. */
  version: bigint;
  /** The transaction's hash. */
  hash: Hex;
  /** Microseconds since 1970. */
  timestamp: bigint;
}

type Origin = Pick<Outflow, "sender" | "version" | "hash" | "timestamp">;

/** Whatever else a transaction did to each store than its `credits`, so that the two add up, and then the fee. */
export function outflowsOf(
  origin: Origin,
  changes: readonly StoreChange[],
  credits: readonly Credit[],
  paidFee: PaidFee | undefined,
): Outflow[] {
  const outflows = new Map<string, Outflow>();
  const ids = new Set<string>();

  function add(owner: Address, asset: Address, store: Address, amount: bigint, isGasFee: boolean): void {
    const key = `${owner} ${asset} ${store} ${isGasFee}`;
    const isPrimaryStore = store === primaryStoreAddress(owner, asset);
    const total = amount + (outflows.get(key)?.amount ?? 0n);
    const id = `${origin.hash}:${store}:${isGasFee ? "fee" : "out"}`;
    outflows.set(key, { id, owner, asset, amount: total, isGasFee, store, isPrimaryStore, ...origin });
  }

  /** A store that changes hands, or is made again for another asset, can have two outflows in one transaction. */
  function withUniqueId(outflow: Outflow): Outflow {
    const isRepeat = ids.has(outflow.id);
    ids.add(outflow.id);
    return isRepeat ? { ...outflow, id: `${outflow.id}:${outflow.owner}:${outflow.asset}` } : outflow;
  }

  for (const { owner, asset, store, isCoin, amount } of changes) {
    if (owner && asset) add(owner, asset, isCoin ? primaryStoreAddress(owner, asset) : store, -amount, false);
  }
  for (const { owner, asset, store, amount } of credits) add(owner, asset, store, amount, false);
  if (paidFee) add(paidFee.feePayer, APT_ASSET, primaryStoreAddress(paidFee.feePayer), paidFee.fee, true);
  return [...outflows.values()].filter(({ amount }) => amount).map(withUniqueId);
}
