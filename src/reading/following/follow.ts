import type { Connected } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { type Kind, OBJECT, TEXT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import type { ModuleAbi } from "../../move/abi.js";
import type { ChainEvent, Receipt } from "../../transactions/receipt.js";
import { eventsOf, functionOf, hashOf, receiptOf, senderOf, timestampOf } from "../transaction-json.js";
import type { Picker } from "./batch.js";
import { type AbiEventFilter, decodeEach, eventTypeOf, type NamedEvent } from "./decoded-events.js";
import { compileFilter, FILTER_ALIASES, FILTER_KINDS, type FollowFilter } from "./follow-filter.js";
import { FOLLOW_ALIASES, FOLLOW_KINDS, type FollowOptions, PROGRESS_KINDS } from "./follow-options.js";
import { checkAborted, type PositionedBatch, readLedger } from "./ledger.js";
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
  /** The version of its transaction. */
  version: bigint;
  /** Its place among all the events of its transaction. */
  index: number;
  /** The hash of its transaction. */
  hash: Hex;
  /** Who sent its transaction. Null for the chain's own transactions. */
  sender: Address | null;
  /** Microseconds since 1970. */
  timestamp: bigint;
  /** Pass it as `from` to go on after this event. */
  position: string;
}

function checkFollowOptions(owner: string, options: FollowFilter & FollowOptions, own?: Record<string, Kind>): void {
  // The filter comes first, so that `fromAddress` is taken for the sender and not for the start.
  const kinds = { ...FILTER_KINDS, ...PROGRESS_KINDS, ...FOLLOW_KINDS, ...own };
  checkOptions(owner, options, kinds, { aliases: { ...FOLLOW_ALIASES, ...FILTER_ALIASES } });
}

async function* eachItem<Item>(batches: AsyncIterable<PositionedBatch<Item>>, options: FollowOptions) {
  for await (const { items } of batches) {
    for (const item of items) {
      checkAborted(options);
      yield item;
    }
  }
}

/**
 * Yields users' transactions in the chain's order, failed ones included, and waits for new ones. It misses none and
 * repeats none, across errors and across restarts from a stored `position`.
 *
 * @throws `AptosError` with the code `pruned` if the node no longer has the history, `wrong_network` if `from` is a
 *   position on another chain, or the node's own error once it has failed for `retryForMs`.
 * @example
 * for await (const { hash, success, position } of followTransactions(aptos, { sender: alice, signal })) {
 *   console.log(hash, success, position);
 * }
 */
export function followTransactions(
  client: Connected,
  options: FollowFilter & FollowOptions = {},
): AsyncGenerator<FollowedTransaction, void> {
  checkFollowOptions("followTransactions", options);
  const { wanted, matchesSender, matchesFunction, matchesEvent } = compileFilter(options);
  const pick: Picker<FollowedTransaction> = (json, version, chainId) => {
    if (!senderOf(json) || !matchesSender(json)) return [];
    if (wanted.eventTypes && !eventsOf(json).some(({ type }) => matchesEvent(type))) return [];
    if (!matchesFunction(json)) return [];
    return [
      { ...receiptOf(json), function: functionOf(json) ?? null, position: formatPosition(chainId, version + 1n) },
    ];
  };
  return eachItem(readLedger(client.connection, "followTransactions", options, wanted, pick), options);
}

/**
 * Yields a module's events in the chain's order, with `data` decoded, and waits for new ones. It misses none and repeats
 * none. After an upgrade of the module, an event or an enum's variant that `abi` lacks is decoded by the node's ABI, so
 * leave room for a `name` or a variant that the types do not list.
 *
 * @throws `AptosError` with the code `invalid_reply` if an event does not fit the ABI, or as it does with no ABI.
 * @example
 * const counter = getContract(abi);
 * for await (const { data, position } of followEvents(aptos, { ...counter.events.Added, signal })) {
 *   console.log(data.owner, data.amount, position);
 * }
 */
export function followEvents<Abi extends ModuleAbi, Type extends string = never>(
  client: Connected,
  options: AbiEventFilter<Type, Abi> & FollowOptions,
): AsyncGenerator<NamedEvent<FollowedEvent, Type, Abi>, void>;
/**
 * Yields events in the chain's order, those of the chain's own transactions included, and waits for new ones. It misses
 * none and repeats none, and can resume in the middle of a transaction. To credit payments, use `followDeposits`.
 *
 * @throws `AptosError` with the code `pruned` if the node no longer has the history, `wrong_network` if `from` is a
 *   position on another chain, or the node's own error once it has failed for `retryForMs`.
 * @example
 * for await (const event of followEvents(aptos, { eventType: "0xcafe::counter::Added", signal })) {
 *   console.log(event.version, event.data, event.position);
 * }
 */
export function followEvents(
  client: Connected,
  options?: FollowFilter & FollowOptions,
): AsyncGenerator<FollowedEvent, void>;
export function followEvents(
  client: Connected,
  options: Partial<AbiEventFilter> & FollowOptions = {},
): AsyncGenerator<FollowedEvent, void> {
  const abi = options?.abi;
  checkFollowOptions("followEvents", options, { abi: OBJECT, ...(abi && { type: TEXT }) });
  if (!abi) return eventsAsJson(client, options);
  const typed = { ...options, abi };
  return decodeEach(client, eventsAsJson(client, { ...options, eventType: eventTypeOf(typed) }), typed);
}

function eventsAsJson(client: Connected, options: FollowFilter & FollowOptions): AsyncGenerator<FollowedEvent, void> {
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
  return eachItem(readLedger(client.connection, "followEvents", options, wanted, pick), options);
}
