import type { Address } from "../../bcs/address.js";
import { recordField } from "../../internal/shape.js";
import { primaryStoreAddress } from "../../move/derived-addresses.js";
import { addressField } from "../../move/json-fields.js";
import type { ChainEvent } from "../../transactions/receipt.js";
import { readCoinStores } from "./coin-stores.js";
import { findFeeEvent, type PaidFee } from "./fee-event.js";
import { readMovements } from "./movements.js";
import { readWriteSet, type WriteSet } from "./write-set.js";

/** What one owner gained or lost in one store. What the transaction does not show is `undefined`. */
export interface StoreChange {
  /** The fungible store, or for an old coin the account that holds it. */
  store: Address;
  isCoin: boolean;
  owner: Address | undefined;
  asset: Address | undefined;
  amount: bigint;
}

/** A store from its first event on. One that is removed and created again, perhaps for another asset, has two. */
interface StoreHistory extends StoreChange {
  /** Set when the store's object was handed over. */
  firstOwner?: Address;
  /** Whether events have named `owner` and `asset`, so that the write set is not needed. */
  isAttributed: boolean;
}

const HANDOVERS = ["0x1::object::Transfer", "0x1::object::TransferEvent"];
const DELETION = "0x1::fungible_asset::FungibleStoreDeletion";
/** Until 2024, burning an object gave it to this address. */
const BURN_ADDRESS = "0x".padEnd(66, "f");

/** Nobody gains in a transaction that has none of these events. */
export const GAIN_EVENTS = [
  "0x1::fungible_asset::Deposit",
  "0x1::fungible_asset::DepositEvent",
  "0x1::coin::CoinDeposit",
  "0x1::coin::Deposit",
  "0x1::coin::DepositEvent",
  ...HANDOVERS,
];

/** Decides whose gain or loss a store's movements were. */
function attribute(history: StoreHistory, writeSet: WriteSet): StoreChange[] {
  const { store, isCoin, amount, firstOwner } = history;
  const asset = history.isAttributed ? history.asset : writeSet.assetOf(store);
  const change = (owner: Address | undefined, amount: bigint) => ({ store, isCoin, owner, asset, amount });
  if (history.isAttributed) return [change(firstOwner ?? history.owner, amount)];

  const lastOwner = writeSet.ownerOf(store);
  // A store that is gone was emptied, at the cost of whoever had it at first.
  if (!asset) return [change(amount < 0n ? (firstOwner ?? lastOwner) : lastOwner, amount)];
  const hasPlainOwner = !firstOwner && lastOwner !== BURN_ADDRESS;
  if (hasPlainOwner) return [change(lastOwner, amount)];

  // A primary store stays its account's balance, even while its object is burnt.
  const owners = [lastOwner, firstOwner, writeSet.burnerOf(store)];
  const account = owners.find((owner) => owner && primaryStoreAddress(owner, asset) === store);
  if (account) return [change(account, amount)];
  const hasChangedHands = firstOwner !== undefined && firstOwner !== lastOwner;
  if (!hasChangedHands) return [change(lastOwner, amount)];

  // The first owner loses all that the store held before, and the last gains all that it holds now.
  const balance = writeSet.balanceOf(store);
  return [change(firstOwner, amount - balance), change(lastOwner, balance)];
}

/** What a transaction did to each store, without its fee. Pass `paidFee` if the fee may be among the events. */
export function storeChanges(
  events: readonly ChainEvent[],
  changes: readonly unknown[],
  paidFee: PaidFee | undefined,
): StoreChange[] {
  const movements = readMovements(events);
  if (!movements.some(Boolean) && !events.some(({ type }) => HANDOVERS.includes(type))) return [];
  const writeSet = readWriteSet(changes);
  const coinStores = readCoinStores(events, movements, writeSet);
  const feeEvent = paidFee && findFeeEvent(events, movements, writeSet, paidFee);

  const histories: StoreHistory[] = [];
  const existing = new Map<Address, StoreHistory>();
  function historyOf(store: Address): StoreHistory {
    let history = existing.get(store);
    if (!history) {
      history = { store, isCoin: false, owner: undefined, asset: undefined, amount: 0n, isAttributed: false };
      histories.push(history);
      existing.set(store, history);
    }
    return history;
  }

  for (const [i, { type, data }] of events.entries()) {
    if (i === feeEvent || coinStores.isMigration(i)) continue;
    const movement = movements[i];
    const field = (name: string) =>
      addressField(recordField(data, `events[${i}].data`)[name], `events[${i}].data.${name}`);
    if (movement?.isCoin) {
      const { holder: owner, amount } = movement;
      const asset = coinStores.assetOf(movement);
      histories.push({ store: owner, isCoin: true, owner, asset, amount, isAttributed: true });
    } else if (movement) {
      historyOf(movement.holder).amount += movement.amount;
    } else if (HANDOVERS.includes(type)) {
      historyOf(field("object")).firstOwner ??= field("from");
    } else if (type === DELETION) {
      const store = field("store");
      Object.assign(historyOf(store), { owner: field("owner"), asset: field("metadata"), isAttributed: true });
      existing.delete(store);
    }
  }
  return histories.flatMap((history) => attribute(history, writeSet)).filter(({ amount }) => amount);
}
