import type { Address } from "../../bcs/address.js";
import { AptosError } from "../../errors.js";
import { recordField, textField, u64TextField } from "../../internal/shape.js";
import { pairedAssetAddress, primaryStoreAddress } from "../../move/derived-addresses.js";
import { addressField } from "../../move/json-fields.js";
import type { ChainEvent } from "../../transactions/receipt.js";
import type { Movement } from "./movements.js";
import type { WriteSet } from "./write-set.js";

const SILENT_MIGRATION = "0x1::coin::CoinStoreDeletion";
/** This earlier form names no coin, and the funds that it moves show as a deposit with no withdrawal. */
const EARLY_MIGRATION = "0x1::coin::CoinEventHandleDeletion";

/** An account's `CoinStore` is removed, and what it held goes to the same account's primary store. */
interface Migration {
  index: number;
  holder: Address;
  handles: bigint[];
  coinType: string | undefined;
}

/** What one transaction tells of the old stores of coins. */
export interface CoinStores {
  assetOf(movement: Movement): Address | undefined;
  /** Whether the movement at this index of the events only carries a holder's own coins over. */
  isMigration(index: number, movement: Movement): boolean;
}

/** Anybody can publish a coin, and one whose type cannot be parsed must not spoil the others. */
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
  const fields = recordField(data, path);
  const handles = ["deposit", "withdraw"]
    .map((direction) => `deleted_${direction}_event_handle_creation_number`)
    .map((name) => u64TextField(fields[name], `${path}.${name}`));
  const holder = addressField(fields.event_handle_creation_address, `${path}.event_handle_creation_address`);
  const coinType = type === SILENT_MIGRATION ? textField(fields.coin_type, `${path}.coin_type`) : undefined;
  return [{ index, holder, handles, coinType }];
}

export function readCoinStores(events: readonly ChainEvent[], writeSet: WriteSet): CoinStores {
  const migrations = events.flatMap(readMigration);
  const counts = new Map<Address, number>();
  for (const { holder } of migrations) counts.set(holder, (counts.get(holder) ?? 0) + 1);

  const coinsByHandle = new Map<string, string | undefined>();
  const earlyMigrations = new Map<number, Migration>();
  for (const migration of migrations) {
    const { index, holder, handles } = migration;
    if (!migration.coinType) earlyMigrations.set(index, migration);
    const removed = writeSet.removedCoinsOf(holder);
    // Among several, nothing says which handles belonged to which coin.
    if (removed.length === 1 && counts.get(holder) === 1) migration.coinType ??= removed[0];
    for (const handle of handles) coinsByHandle.set(`${holder} ${handle}`, migration.coinType);
  }

  return {
    assetOf: ({ coinType, holder, handle = -1n }) =>
      pairedAsset(coinType ?? writeSet.coinTypeOf(holder, handle) ?? coinsByHandle.get(`${holder} ${handle}`)),
    isMigration(index, { isCoin, holder: store, amount }) {
      const migration = earlyMigrations.get(index - 1);
      if (!migration || isCoin || amount <= 0n) return false;
      const asset = pairedAsset(migration.coinType) ?? writeSet.assetOf(store);
      return asset !== undefined && store === primaryStoreAddress(migration.holder, asset);
    },
  };
}
