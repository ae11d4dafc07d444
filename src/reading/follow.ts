import { type Connected, replyInteger } from "../api/connection.js";
import { abortedError } from "../api/timing.js";
import { type Address, type AddressInput, address, paddedAddress } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { refuse } from "../errors.js";
import { formatType } from "../move/format-type.js";
import { normalizeType, parseType } from "../move/parse-type.js";
import { type ChainEvent, type Receipt, toReceipt } from "../transactions/receipt.js";
import { type Committed, type FollowOptions, ledgerEntries } from "./ledger-pages.js";
import { formatPosition } from "./position.js";

/** What to follow. All the conditions given must hold; a list holds when any of its items does. */
export interface FollowFilter {
  sender?: AddressInput | readonly AddressInput[] | undefined;
  /** The entry function called: `address::module::name`, `address::module` or an address. */
  function?: string | readonly string[] | undefined;
  /** An event's type, its module or its address. Without type arguments, a generic type stands for all instances. */
  eventType?: string | readonly string[] | undefined;
}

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

function listOf<T>(option: string, value: T | readonly T[]): T[] {
  const list = [value].flat() as T[];
  return list.length ? list : refuse(`at least one ${option}`, value);
}

function nameMatcher(option: string, given: FollowFilter["function"]): (name: string | null) => boolean {
  if (given === undefined) return () => true;
  const wanted = listOf(option, given).map((name) => {
    if (typeof name === "string" && name.includes("<")) return formatType(parseType(name));
    if (/^0x[\da-f]{1,64}(::[\w$]+){1,2}$/i.test(name)) return normalizeType(name);
    return /::/.test(name) ? refuse(`${option} as 0xaddress::module::name`, name) : address(name);
  });
  return (name) =>
    name !== null && wanted.some((start) => name.startsWith(start) && /^($|::|<)/.test(name.slice(start.length)));
}

function senderOf(transaction: Committed): Address | null {
  return transaction.type === "user_transaction" ? paddedAddress(transaction.sender) : null;
}

function functionOf(transaction: Committed): string | null {
  const payload = Object(Object(transaction).payload);
  const name: unknown = (payload.transaction_payload ?? payload).function;
  return typeof name === "string" ? normalizeType(name) : null;
}

function compile(filter: FollowFilter) {
  const senders = filter.sender !== undefined && listOf("sender", filter.sender).map((sender) => address(sender));
  const matchesFunction = nameMatcher("function", filter.function);
  return {
    matchesEvent: nameMatcher("eventType", filter.eventType),
    matchesCall: (transaction: Committed) =>
      (!senders || senders.includes(senderOf(transaction) as Address)) && matchesFunction(functionOf(transaction)),
  };
}

/**
 * Yields users' transactions in the chain's order, and waits for new ones. It misses none and repeats none across
 * errors, and across restarts from a stored `position`. It throws `pruned` where the node has no history.
 */
export function followTransactions(
  client: Connected,
  options: FollowFilter & FollowOptions = {},
): AsyncGenerator<FollowedTransaction, void> {
  const { matchesCall, matchesEvent } = compile(options);
  const entries = ledgerEntries(client.connection, options);
  async function* transactions(): AsyncGenerator<FollowedTransaction, void> {
    for await (const { transaction, chainId, version } of entries) {
      if (transaction.type !== "user_transaction" || !matchesCall(transaction)) continue;
      const receipt = toReceipt(transaction);
      if (options.eventType !== undefined && !receipt.events.some(({ type }) => matchesEvent(type))) continue;
      if (options.signal?.aborted) throw abortedError(options.signal);
      yield { ...receipt, function: functionOf(transaction), position: formatPosition(chainId, version + 1n) };
    }
  }
  return transactions();
}

/**
 * Yields events in the chain's order, those of the chain's own transactions included, and waits for new ones. Like
 * `followTransactions` it misses none and repeats none, and it can resume in the middle of a transaction.
 */
export function followEvents(
  client: Connected,
  options: FollowFilter & FollowOptions = {},
): AsyncGenerator<FollowedEvent, void> {
  const { matchesCall, matchesEvent } = compile(options);
  const entries = ledgerEntries(client.connection, options);
  async function* events(): AsyncGenerator<FollowedEvent, void> {
    for await (const { transaction, chainId, version, eventIndex } of entries) {
      if (!("events" in transaction) || !matchesCall(transaction)) continue;
      for (const [index, event] of transaction.events.entries()) {
        const type = normalizeType(event.type);
        if (index < eventIndex || !matchesEvent(type)) continue;
        if (options.signal?.aborted) throw abortedError(options.signal);
        yield {
          type,
          data: event.data,
          version,
          index,
          hash: transaction.hash as Hex,
          sender: senderOf(transaction),
          // The genesis transaction has no time.
          timestamp: replyInteger(Object(transaction).timestamp ?? 0),
          position: formatPosition(chainId, version, index + 1),
        };
      }
    }
  }
  return events();
}
