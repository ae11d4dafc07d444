import type { Connected } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import type { ChainEvent, Receipt } from "../../transactions/receipt.js";
import { eventsOf, functionOf, hashOf, receiptOf, senderOf, timestampOf } from "../transaction-json.js";
import type { Picker } from "./batch.js";
import { compileFilter, type FollowFilter } from "./follow-filter.js";
import { checkAborted, type FollowOptions, readLedger, type Stretch } from "./ledger.js";
import { formatPosition, parsePosition } from "./position.js";

/** A user's transaction, successful or not. */
export interface FollowedTransaction extends Receipt {
  /** The entry function called. Null for a script, or a multisig account's stored proposal. */
  function: string | null;
  /** Pass it as `from` to go on after this transaction. */
  position: string;
}

/** An event and its place on the chain. `decodeEvent` turns its data into plain values. */
export interface FollowedEvent extends ChainEvent {
  version: bigint;
  /** Its place among all the events of its transaction. */
  index: number;
  hash: Hex;
  /** Null for the chain's own transactions. */
  sender: Address | null;
  /** Microseconds since 1970. */
  timestamp: bigint;
  /** Pass it as `from` to go on after this event. */
  position: string;
}

async function* eachItem<Item>(stretches: AsyncIterable<Stretch<Item>>, options: FollowOptions) {
  for await (const { items } of stretches) {
    for (const item of items) {
      checkAborted(options);
      yield item;
    }
  }
}

/**
 * Yields users' transactions in the chain's order, and waits for new ones. It misses none and repeats none across
 * errors, and across restarts from a stored `position`. It throws `pruned` where the node has no history.
 */
export function followTransactions(
  client: Connected,
  options: FollowFilter & FollowOptions = {},
): AsyncGenerator<FollowedTransaction, void> {
  const { wanted, matchesSender, matchesFunction, matchesEvent } = compileFilter(options);
  const pick: Picker<FollowedTransaction> = (json, version, chainId) => {
    if (!senderOf(json) || !matchesSender(json)) return [];
    if (wanted.eventTypes && !eventsOf(json).some(({ type }) => matchesEvent(type))) return [];
    if (!matchesFunction(json)) return [];
    return [
      { ...receiptOf(json), function: functionOf(json) ?? null, position: formatPosition(chainId, version + 1n) },
    ];
  };
  return eachItem(readLedger(client.connection, options, wanted, pick), options);
}

/**
 * Yields events in the chain's order, those of the chain's own transactions included, and waits for new ones. Like
 * `followTransactions` it misses none and repeats none, and it can resume in the middle of a transaction.
 */
export function followEvents(
  client: Connected,
  options: FollowFilter & FollowOptions = {},
): AsyncGenerator<FollowedEvent, void> {
  const { wanted, matchesSender, matchesFunction, matchesEvent } = compileFilter(options);
  const from = options.from === undefined ? undefined : parsePosition(options.from);
  const pick: Picker<FollowedEvent> = (json, version, chainId) => {
    if (!matchesSender(json)) return [];
    const handled = version === from?.version ? from.eventIndex : 0;
    const events = [...eventsOf(json).entries()].filter(([index, { type }]) => index >= handled && matchesEvent(type));
    if (!events.length || !matchesFunction(json)) return [];
    const origin = { version, hash: hashOf(json), sender: senderOf(json), timestamp: timestampOf(json) };
    return events.map(([index, { type, data }]) => ({
      type,
      data,
      index,
      ...origin,
      position: formatPosition(chainId, version, index + 1),
    }));
  };
  return eachItem(readLedger(client.connection, options, wanted, pick), options);
}
