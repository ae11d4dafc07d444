// Until early 2025, a fee that was paid from a fungible store also left a `Withdraw` event, and a net refund a `Deposit`.
// Such an event is the fee itself, and must not be counted beside it.
import type { Address } from "../../bcs/address.js";
import { APT_COIN } from "../../move/amounts.js";
import { primaryStoreAddress } from "../../move/derived-addresses.js";
import type { ChainEvent } from "../../transactions/receipt.js";
import { FEE_STATEMENT } from "../transaction-json.js";
import type { Movement } from "./movements.js";
import type { WriteSet } from "./write-set.js";

/** APT had no fungible stores before this. Some simulations have the time 0. */
const FEE_EVENTS_FROM_MS = Date.UTC(2024, 0);
/** Mainnet's version 2448304257, of this moment, paid from a fungible store and has no such event. */
const FEE_EVENTS_UNTIL_MS = Date.UTC(2025, 2, 7, 22, 32);

/** A transaction's fee, in octas and less any refund, and who paid it. */
export interface PaidFee {
  fee: bigint;
  feePayer: Address;
}

/** Whether fees left events at this time. A later transaction may end in a movement of the same amount by chance. */
export function hadFeeEvents(milliseconds: number): boolean {
  return milliseconds >= FEE_EVENTS_FROM_MS && milliseconds < FEE_EVENTS_UNTIL_MS;
}

/** Returns the index of the event that only repeats the fee, if there is one. It is the last before the statement. */
export function findFeeEvent(
  events: readonly ChainEvent[],
  movements: readonly (Movement | undefined)[],
  writeSet: WriteSet,
  { fee, feePayer }: PaidFee,
): number | undefined {
  const index = events.length - 2;
  const movement = movements[index];
  if (events.at(-1)?.type !== FEE_STATEMENT || !movement || movement.isCoin) return undefined;
  if (movement.holder !== primaryStoreAddress(feePayer)) return undefined;

  // An old `CoinStore` took any refund, and paid as much of a fee as it could. Neither left an event.
  const coinsLeft = writeSet.coinBalanceOf(feePayer, APT_COIN);
  const paid = -movement.amount;
  const isWholeFee = paid === fee && !coinsLeft;
  const isRestOfFee = paid > 0n && paid < fee && coinsLeft === 0n;
  return isWholeFee || isRestOfFee ? index : undefined;
}
