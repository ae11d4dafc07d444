import type { Address } from "../../bcs/address.js";
import { primaryStoreAddress } from "../../move/derived-addresses.js";
import type { StoreChange } from "./store-changes.js";

/** New funds of one owner in one store. */
export interface Credit {
  /** The watched address, in AIP-40 form. */
  owner: Address;
  /** The fungible asset's address. Check it: any token can take another's name. APT is `0xa`, as a coin too. */
  asset: Address;
  /** In the asset's smallest units, and above zero. */
  amount: bigint;
  /** The store that holds the funds. An old coin counts under the primary store, as it does in a balance. */
  store: Address;
  /** False for funds that `getBalance` does not count and `transfer` cannot spend. The payer may still control them. */
  isPrimaryStore: boolean;
}

function creditsOfHolding(owner: Address, asset: Address, changes: StoreChange[]): Credit[] {
  const primary = primaryStoreAddress(owner, asset);
  // Losses are subtracted from the primary store first, since that is the store that callers credit.
  const gains = new Map([[primary, 0n]]);
  for (const { store, isCoin, amount } of changes) {
    const place = isCoin ? primary : store;
    gains.set(place, (gains.get(place) ?? 0n) + amount);
  }
  let lost = [...gains.values()].reduce((total, gain) => (gain < 0n ? total - gain : total), 0n);
  const credits: Credit[] = [];
  for (const [store, gain] of gains) {
    if (gain <= 0n) continue;
    if (gain > lost) credits.push({ owner, asset, amount: gain - lost, store, isPrimaryStore: store === primary });
    lost = gain > lost ? 0n : lost - gain;
  }
  return credits;
}

/** What each owner gained in one transaction, less what left any of its stores of that asset. */
export function creditsOf(changes: readonly StoreChange[]): Credit[] {
  const holdings = new Map<string, { owner: Address; asset: Address; changes: StoreChange[] }>();
  for (const change of changes) {
    const { owner, asset } = change;
    if (!owner || !asset) continue;
    const holding = holdings.get(`${owner} ${asset}`) ?? { owner, asset, changes: [] };
    holding.changes.push(change);
    holdings.set(`${owner} ${asset}`, holding);
  }
  return [...holdings.values()].flatMap(({ owner, asset, changes }) => creditsOfHolding(owner, asset, changes));
}
