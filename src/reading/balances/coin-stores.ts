// Coins in the old `CoinStore`s: which asset each movement is of, and which movements are only a migration.
import type { Address } from "../../bcs/address.js";
import { AptosError } from "../../errors.js";
import { readShape, textField, u64TextField } from "../../internal/shape.js";
import { pairedAssetAddress, primaryStoreAddress } from "../../move/derived-addresses.js";
import { addressField } from "../../move/json-fields.js";
import type { ChainEvent } from "../../transactions/receipt.js";
import type { Movement } from "./movements.js";
import type { WriteSet } from "./write-set.js";

/** This form names the coin, and moves the funds with no event. */
const SILENT_MIGRATION = "0x1::coin::CoinStoreDeletion";
/** This earlier form names no coin. A deposit follows it, at first with no withdrawal and later with one. */
const EARLY_MIGRATION = "0x1::coin::CoinEventHandleDeletion";
/** Events that can stand inside a migration without being movements: the coin's pairing, and a duplicate. */
const INSIDE_MIGRATION = /^0x1::coin::(PairCreation|WithdrawEvent)$/;

const MIGRATION = {
  event_handle_creation_address: addressField,
  deleted_deposit_event_handle_creation_number: u64TextField,
  deleted_withdraw_event_handle_creation_number: u64TextField,
};

/** An account's `CoinStore` is removed, and what it held goes to the same account's primary store. */
interface Migration {
  index: number;
  holder: Address;
  handles: bigint[];
  isEarly: boolean;
  asset: Address | undefined;
}

export interface CoinStores {
  assetOf(movement: Movement): Address | undefined;
  /** Whether the event at this index only moves a holder's own coins to its primary store. */
  isMigration(index: number): boolean;
}

/** Anybody can publish a coin, and one whose type cannot be parsed must not hide the other movements. */
function pairedAsset(coinType: string | undefined): Address | undefined {
  try {
    return coinType === undefined ? undefined : pairedAssetAddress(coinType);
  } catch (error) {
    if (error instanceof AptosError) return undefined;
    throw error;
  }
}

function readMigration({ type, data }: ChainEvent, index: number): Migration[] {
  if (type !== SILENT_MIGRATION && type !== EARLY_MIGRATION) return [];
  const path = `events[${index}].data`;
  const fields = readShape(MIGRATION, data, path);
  const holder = fields.event_handle_creation_address;
  const handles = [
    fields.deleted_deposit_event_handle_creation_number,
    fields.deleted_withdraw_event_handle_creation_number,
  ];
  const isEarly = type === EARLY_MIGRATION;
  const asset = isEarly ? undefined : pairedAsset(readShape({ coin_type: textField }, data, path).coin_type);
  return [{ index, holder, handles, isEarly, asset }];
}

export function readCoinStores(
  events: readonly ChainEvent[],
  movements: readonly (Movement | undefined)[],
  writeSet: WriteSet,
): CoinStores {
  const migrations = events.flatMap(readMigration);
  const counts = new Map<Address, number>();
  for (const { holder } of migrations) counts.set(holder, (counts.get(holder) ?? 0) + 1);

  /** The write set names the coin only if the holder migrated just one. */
  function onlyRemovedAsset(holder: Address): Address | undefined {
    const removed = writeSet.removedCoinsOf(holder);
    return removed.length === 1 && counts.get(holder) === 1 ? pairedAsset(removed[0]) : undefined;
  }

  function nextMovementIndex(after: number): number {
    let index = after + 1;
    while (!movements[index] && INSIDE_MIGRATION.test(events[index]?.type ?? "")) index++;
    return index;
  }

  /** Finds the events that carry an early migration's funds. The store that receives them shows the asset. */
  function findTransfer({ index, holder, handles, asset: knownAsset }: Migration) {
    const first = nextMovementIndex(index);
    const withdrawal = movements[first];
    const isWithdrawn = !!withdrawal?.isCoin && withdrawal.holder === holder && withdrawal.amount < 0n;
    const last = isWithdrawn ? nextMovementIndex(first) : first;
    const deposit = movements[last];
    if (!deposit || deposit.isCoin || deposit.amount <= 0n) return undefined;

    const asset = knownAsset ?? writeSet.assetOf(deposit.holder);
    if (!asset || deposit.holder !== primaryStoreAddress(holder, asset)) return undefined;
    if (!isWithdrawn) return { asset, indexes: [last] };
    const { amount, handle, coinType } = withdrawal;
    const isSameCoin = handle === undefined ? (pairedAsset(coinType) ?? asset) === asset : handles.includes(handle);
    return isSameCoin && amount === -deposit.amount ? { asset, indexes: [first, last] } : undefined;
  }

  const assetsByHandle = new Map<string, Address | undefined>();
  const migrationEvents = new Set<number>();
  for (const migration of migrations) {
    const { holder, handles, isEarly } = migration;
    const knownAsset = isEarly ? onlyRemovedAsset(holder) : migration.asset;
    const transfer = isEarly ? findTransfer({ ...migration, asset: knownAsset }) : undefined;
    for (const index of transfer?.indexes ?? []) migrationEvents.add(index);
    // After the migration of an empty store, a deposit may be a payment in any asset. A withdrawal rules that out.
    const provenAsset = transfer?.indexes.length === 2 ? transfer.asset : undefined;
    for (const handle of handles) assetsByHandle.set(`${holder} ${handle}`, knownAsset ?? provenAsset);
  }

  return {
    assetOf: ({ coinType, holder, handle = -1n }) =>
      pairedAsset(coinType ?? writeSet.coinTypeOf(holder, handle)) ?? assetsByHandle.get(`${holder} ${handle}`),
    isMigration: (index) => migrationEvents.has(index),
  };
}
