import type { Address } from "../../bcs/address.js";
import { fieldsOf } from "../../guards.js";
import { type Field, recordField, textField, u64TextField } from "../../internal/shape.js";
import { addressField } from "../../move/json-fields.js";
import { normalizeType } from "../../move/parse-type.js";

const COIN_STORE = /^0x1::coin::CoinStore<(.+)>$/;
const OBJECT_CORE = "0x1::object::ObjectCore";
const TOMBSTONE = "0x1::object::TombStone";
const STORE = "0x1::fungible_asset::FungibleStore";
const CONCURRENT_BALANCE = "0x1::fungible_asset::ConcurrentFungibleBalance";
const OBJECT_RESOURCES = new Set([OBJECT_CORE, TOMBSTONE, STORE, CONCURRENT_BALANCE]);

/** The state that a transaction left. An object's resources are written together, so a store comes with its owner. */
export interface WriteSet {
  ownerOf(object: Address): Address | undefined;
  /** Who owned an object before burning it. */
  burnerOf(object: Address): Address | undefined;
  assetOf(store: Address): Address | undefined;
  /** Zero for a store that is gone. */
  balanceOf(store: Address): bigint;
  /** What the holder's `CoinStore` has left, if the transaction wrote it. */
  coinBalanceOf(holder: Address, coinType: string): bigint | undefined;
  coinTypeOf(holder: Address, handle: bigint): string | undefined;
  /** The coin types whose `CoinStore` the holder no longer has. */
  removedCoinsOf(holder: Address): string[];
}

interface Resource {
  data: unknown;
  path: string;
}

function fieldOf<T>(resource: Resource | undefined, names: string, read: Field<T>): T | undefined {
  if (!resource) return undefined;
  const value = names.split(".").reduce((parent, name) => fieldsOf(parent)[name], resource.data);
  return read(value, `${resource.path}.${names}`);
}

export function readWriteSet(changes: readonly unknown[]): WriteSet {
  const resources = new Map<string, Resource>();
  const coinsByHandle = new Map<string, string>();
  const removedCoins = new Map<Address, string[]>();

  for (const [i, item] of changes.entries()) {
    const path = `changes[${i}]`;
    const change = recordField(item, path);
    const kind = textField(change.type, `${path}.type`);
    const place = () => addressField(change.address, `${path}.address`);
    if (kind === "delete_resource") {
      const coinType = COIN_STORE.exec(normalizeType(textField(change.resource, `${path}.resource`)))?.[1];
      if (coinType) removedCoins.set(place(), [...(removedCoins.get(place()) ?? []), coinType]);
    }
    if (kind !== "write_resource") continue;
    const written = recordField(change.data, `${path}.data`);
    const type = normalizeType(textField(written.type, `${path}.data.type`));
    const resource = { data: written.data, path: `${path}.data.data` };
    const coinType = COIN_STORE.exec(type)?.[1];
    if (coinType || OBJECT_RESOURCES.has(type)) resources.set(`${place()} ${type}`, resource);
    if (!coinType) continue;
    for (const handle of ["deposit_events", "withdraw_events"]) {
      coinsByHandle.set(`${place()} ${fieldOf(resource, `${handle}.guid.id.creation_num`, u64TextField)}`, coinType);
    }
  }

  const find = (object: Address, type: string) => resources.get(`${object} ${type}`);
  return {
    ownerOf: (object) => fieldOf(find(object, OBJECT_CORE), "owner", addressField),
    burnerOf: (object) => fieldOf(find(object, TOMBSTONE), "original_owner", addressField),
    assetOf: (store) => fieldOf(find(store, STORE), "metadata.inner", addressField),
    balanceOf: (store) =>
      (fieldOf(find(store, STORE), "balance", u64TextField) ?? 0n) +
      (fieldOf(find(store, CONCURRENT_BALANCE), "balance.value", u64TextField) ?? 0n),
    coinBalanceOf: (holder, coinType) =>
      fieldOf(find(holder, `0x1::coin::CoinStore<${coinType}>`), "coin.value", u64TextField),
    coinTypeOf: (holder, handle) => coinsByHandle.get(`${holder} ${handle}`),
    removedCoinsOf: (holder) => removedCoins.get(holder) ?? [],
  };
}
