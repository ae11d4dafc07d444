import { replyInteger } from "../api/connection.js";
import { type Address, paddedAddress } from "../bcs/address.js";
import { fail, refuse } from "../errors.js";
import { APT_ASSET, pairedAssetAddress } from "../move/derived-addresses.js";
import type { ChainEvent, Receipt } from "../transactions/receipt.js";
import { OPEN_FEE_PAYER } from "../transactions/transaction.js";

/** What one transaction did to one owner's holding of one asset. */
export interface BalanceChange {
  owner: Address;
  /** The fungible asset's address. APT is `0xa`, and any other coin is the asset that it is paired with. */
  asset: Address;
  /** In the asset's smallest units: above zero when received, below when spent. */
  amount: bigint;
  /** The fee, less any storage refund, is a change of its own, apart from other movements of APT. */
  isGasFee: boolean;
}

type Holding = Pick<BalanceChange, "owner" | "asset">;

const MOVEMENT = /^0x1::(?:fungible_asset::|coin::Coin)(Deposit|Withdraw)$/;
const MOVEMENT_BY_HANDLE = /^0x1::(fungible_asset|coin)::(Deposit|Withdraw)Event$/;

/** Adds up the changes of one transaction by owner and asset, and drops those that come to nothing. */
export function netChanges<Change extends BalanceChange>(changes: readonly Change[]): Change[] {
  const totals = new Map<string, Change>();
  for (const change of changes) {
    const key = `${change.owner} ${change.asset} ${change.isGasFee}`;
    totals.set(key, { ...change, amount: change.amount + (totals.get(key)?.amount ?? 0n) });
  }
  return [...totals.values()].filter(({ amount }) => amount);
}

/** An event names only a store. Its owner and asset are in the write set, or in the event of its deletion. */
function storesOf({ changes, events }: Pick<Receipt, "changes" | "events">): Map<Address, Partial<Holding>> {
  const stores = new Map<Address, Partial<Holding>>();
  const note = (store: string, part: Partial<Holding>) =>
    stores.set(paddedAddress(store), { ...stores.get(paddedAddress(store)), ...part });
  for (const change of changes) {
    if (change.type !== "write_resource") continue;
    const { type, data } = Object(change.data);
    if (type === "0x1::object::ObjectCore") note(change.address, { owner: paddedAddress(data?.owner) });
    if (type === "0x1::fungible_asset::FungibleStore") {
      note(change.address, { asset: paddedAddress(data?.metadata?.inner) });
    }
  }
  for (const { type, data } of events) {
    if (type !== "0x1::fungible_asset::FungibleStoreDeletion") continue;
    const { store, owner, metadata } = Object(data);
    note(store, { owner: paddedAddress(owner), asset: paddedAddress(metadata) });
  }
  return stores;
}

/** Old transactions name the holder only by an event handle. For a time they emitted both kinds of event. */
function checkAttributable(events: ChainEvent[]): void {
  const types = new Set(events.map(({ type }) => type));
  for (const type of types) {
    const [, module, direction] = MOVEMENT_BY_HANDLE.exec(type) ?? [];
    if (module && !types.has(`0x1::${module}::${module === "coin" ? "Coin" : ""}${direction}`)) {
      fail("unsupported", `The transaction has the old event ${type}, which names no owner. Use accountHistory`);
    }
  }
}

/**
 * Who gained and who lost what in a committed or simulated transaction: one entry for each owner and asset, then the
 * gas fee. It makes no request.
 */
export function balanceChanges(receipt: Pick<Receipt, "events" | "changes" | "fee" | "feePayer">): BalanceChange[] {
  if (!Array.isArray(receipt?.events) || !Array.isArray(receipt.changes) || typeof receipt.fee !== "bigint") {
    refuse("a receipt (toReceipt makes one from the node's JSON)", receipt);
  }
  checkAttributable(receipt.events);
  const stores = storesOf(receipt);

  function holdingOf({ store, account, coin_type }: Record<"store" | "account" | "coin_type", string>): Holding {
    if (coin_type) return { owner: paddedAddress(account), asset: pairedAssetAddress(coin_type) };
    const { owner, asset } = stores.get(paddedAddress(store)) ?? {};
    if (owner && asset) return { owner, asset };
    fail("unsupported", `The transaction does not say whose store ${paddedAddress(store)} is. Use accountHistory`);
  }

  const changes = receipt.events.flatMap(({ type, data }): BalanceChange[] => {
    const direction = MOVEMENT.exec(type)?.[1];
    if (!direction) return [];
    const amount = replyInteger(Object(data).amount);
    return [{ ...holdingOf(Object(data)), amount: direction === "Deposit" ? amount : -amount, isGasFee: false }];
  });
  // Nobody pays in a simulation whose sponsor is left open.
  if (receipt.feePayer !== OPEN_FEE_PAYER) {
    changes.push({ owner: receipt.feePayer, asset: APT_ASSET, amount: -receipt.fee, isGasFee: true });
  }
  return netChanges(changes);
}
