import { isCoinType } from "../../api/reads.js";
import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { utf8 } from "../../bcs/bytes.js";
import { APT_ASSET, pairedAssetAddress, primaryStoreAddress } from "../../move/derived-addresses.js";
import { parseType } from "../../move/parse-type.js";
import type { StructTag } from "../../move/type-tag.js";
import { COSTS } from "../chain/costs.js";
import type { Session, Snapshot } from "../chain/state.js";
import { eventHandle } from "./accounts.js";
import { abort, MoveFailure } from "./failure.js";

export const OBJECT_CORE = "0x1::object::ObjectCore";
export const STORE = "0x1::fungible_asset::FungibleStore";
export const METADATA = "0x1::fungible_asset::Metadata";
export const PAIRED_COIN = "0x1::coin::PairedCoinType";
const SUPPLY = "0x1::fungible_asset::ConcurrentSupply";
const FIRST_OBJECT_GUID = 2n ** 50n;

export interface Store {
  readonly metadata: Address;
  readonly balance: bigint;
  readonly frozen: boolean;
}

export interface AssetMetadata {
  readonly name: string;
  readonly symbol: string;
  readonly decimals: number;
}

/** One transfer asks for the same few stores many times, and hashing would be most of its cost. */
const recentStores = new Map<string, Address>();

export function primaryStore(owner: Address, asset: Address): Address {
  const key = owner + asset;
  const store = recentStores.get(key) ?? primaryStoreAddress(owner, asset);
  if (recentStores.size >= 1000) recentStores.clear();
  recentStores.set(key, store);
  return store;
}

/** The fungible asset that an address names, or that is paired with a coin type. */
export function assetAddress(asset: AddressInput = APT_ASSET): Address {
  return isCoinType(asset) ? pairedAssetAddress(asset) : address(asset);
}

function objectCore(object: Address, owner: Address, allow_ungated_transfer: boolean): object {
  const transfer_events = eventHandle(object, FIRST_OBJECT_GUID);
  return { guid_creation_num: FIRST_OBJECT_GUID + 1n, owner, allow_ungated_transfer, transfer_events };
}

export function supplyOf(state: Snapshot, asset: Address): bigint {
  return state.read<{ current: { value: bigint } }>(asset, SUPPLY)?.current.value ?? 0n;
}

function changeSupply(session: Session, asset: Address, by: bigint): void {
  session.write(asset, SUPPLY, { current: { value: supplyOf(session, asset) + by, max_value: 2n ** 128n - 1n } });
}

export function createAsset(session: Session, asset: Address, metadata: AssetMetadata, coinType?: string): void {
  const { name, symbol, decimals } = metadata;
  session.write(asset, OBJECT_CORE, objectCore(asset, "0x1", true));
  session.write(asset, METADATA, { name, symbol, decimals, icon_uri: "", project_uri: "" });
  changeSupply(session, asset, 0n);
  if (!coinType) return;
  const coin = parseType(coinType) as StructTag;
  const type = { account_address: coin.address, module_name: utf8(coin.module), struct_name: utf8(coin.name) };
  session.write(asset, PAIRED_COIN, { type });
}

export function balanceOf(state: Snapshot, owner: Address, asset: Address): bigint {
  return state.read<Store>(primaryStore(owner, asset), STORE)?.balance ?? 0n;
}

function changeBalance(session: Session, owner: Address, asset: Address, by: bigint): Address {
  const store = primaryStore(owner, asset);
  const before = session.read<Store>(store, STORE);
  if (before && !by) return store;
  const balance = (before?.balance ?? 0n) + by;
  if (balance < 0n) {
    abort("0x1::fungible_asset", 0x10004, "EINSUFFICIENT_BALANCE", "Insufficient balance to withdraw or transfer.");
  }
  if (balance >= 2n ** 64n) {
    const status = "Execution failed in 0x1::fungible_asset::deposit at code offset 0";
    throw new MoveFailure(status, 4017, "The balance would not fit a u64");
  }
  if (!before) session.charge(COSTS.newStore);
  session.write(store, STORE, { metadata: asset, balance, frozen: false });
  // An object's resources are stored together, so a real write set names the owner whenever the balance changes.
  session.write(store, OBJECT_CORE, session.read(store, OBJECT_CORE) ?? objectCore(store, owner, false));
  return store;
}

function deposit(session: Session, to: Address, asset: Address, amount: bigint): void {
  const store = changeBalance(session, to, asset, amount);
  if (amount) session.events.push({ type: "0x1::fungible_asset::Deposit", data: { store, amount } });
}

export function pay(session: Session, from: Address, to: Address, asset: Address, amount: bigint): void {
  session.charge(COSTS.payment);
  const store = changeBalance(session, from, asset, -amount);
  if (amount) session.events.push({ type: "0x1::fungible_asset::Withdraw", data: { store, amount } });
  deposit(session, to, asset, amount);
}

export function mint(session: Session, to: Address, asset: Address, amount: bigint): void {
  deposit(session, to, asset, amount);
  changeSupply(session, asset, amount);
}

/** Takes a fee, which on the chain leaves no Withdraw event. */
export function burnFee(session: Session, payer: Address, octas: bigint): void {
  changeBalance(session, payer, APT_ASSET, -octas);
  changeSupply(session, APT_ASSET, -octas);
}
