import type { Address } from "../../bcs/address.js";
import { refuse } from "../../errors.js";
import { readShape, textField } from "../../internal/shape.js";
import { APT_ASSET } from "../../move/derived-addresses.js";
import type { Receipt } from "../../transactions/receipt.js";
import { OPEN_FEE_PAYER } from "../../transactions/transaction.js";
import { hadFeeEvents } from "./fee-event.js";
import { type StoreChange, storeChanges } from "./store-changes.js";

/** What one transaction did to one owner's holding of one asset. */
export interface BalanceChange {
  /** The account or object that owns the store. */
  owner: Address;
  /** The fungible asset's address. APT is `0xa`, and any other coin is the asset that it is paired with. */
  asset: Address;
  /** In the asset's smallest units: above zero when received, below when spent. */
  amount: bigint;
  /** The fee, less any storage refund, is a change of its own, apart from other movements of APT. */
  isGasFee: boolean;
  /** Set when the transaction does not show whose store it was. `owner` is then the address of the store itself. */
  isOwnerUnknown?: true;
  /** Set when the transaction does not say which asset moved. `asset` is then `0x0`, where no asset can be. */
  isAssetUnknown?: true;
}

const NO_ASSET = "0x0";

/** Adds up the changes of one transaction by owner and asset, and drops those that come to nothing. */
export function netChanges<Change extends BalanceChange>(changes: readonly Change[]): Change[] {
  const totals = new Map<string | number, Change>();
  for (const [i, change] of changes.entries()) {
    const staysApart = change.isOwnerUnknown || change.isAssetUnknown;
    const key = staysApart ? i : `${change.owner} ${change.asset} ${change.isGasFee}`;
    totals.set(key, { ...change, amount: change.amount + (totals.get(key)?.amount ?? 0n) });
  }
  return [...totals.values()].filter(({ amount }) => amount);
}

function toBalanceChange({ store, owner, asset, amount }: StoreChange): BalanceChange {
  return {
    owner: owner ?? store,
    asset: asset ?? NO_ASSET,
    amount,
    isGasFee: false,
    ...(!owner && { isOwnerUnknown: true }),
    ...(!asset && { isAssetUnknown: true }),
  };
}

/**
 * Returns who gained and who lost what in a committed or simulated transaction of any age. There is one entry for each
 * owner and asset, and then one for the gas fee. It makes no request.
 *
 * @throws `AptosError` with the code `invalid_argument` if it is not given a receipt. `toReceipt` makes one from the
 *   node's JSON.
 * @example
 * for (const { owner, asset, amount, isGasFee } of balanceChanges(await aptos.simulate(alice, payload))) {
 *   console.log(owner, asset, amount, isGasFee);
 * }
 */
export function balanceChanges(
  receipt: Pick<Receipt, "events" | "changes" | "fee" | "feePayer"> & Partial<Pick<Receipt, "timestamp">>,
): BalanceChange[] {
  if (!Array.isArray(receipt?.events) || !Array.isArray(receipt.changes) || typeof receipt.fee !== "bigint") {
    refuse("a receipt (toReceipt makes one from the node's JSON)", receipt);
  }
  readShape([{ type: textField }], receipt.events, "events");
  const { timestamp } = receipt;
  const mayHaveFeeEvent = timestamp === undefined || hadFeeEvents(Number(timestamp) / 1000);
  const paidFee = mayHaveFeeEvent ? receipt : undefined;
  const changes = storeChanges(receipt.events, receipt.changes, paidFee).map(toBalanceChange);
  // Nobody pays in a simulation whose sponsor is left open.
  if (receipt.feePayer !== OPEN_FEE_PAYER) {
    changes.push({ owner: receipt.feePayer, asset: APT_ASSET, amount: -receipt.fee, isGasFee: true });
  }
  return netChanges(changes);
}
