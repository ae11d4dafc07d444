import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { fail, refuse } from "../../errors.js";
import { ANY, type Kinds } from "../../internal/option-kinds.js";
import { formatType } from "../../move/format-type.js";
import { normalizeType, parseType } from "../../move/parse-type.js";
import { functionOf, senderOf, type TransactionJson } from "../transaction-json.js";
import type { SourceFilter } from "./source.js";

/** What to follow. Every condition that is given must hold. A list holds when any of its items does. */
export interface FollowFilter {
  /** The account that sent the transaction. Defaults to any. */
  sender?: AddressInput | readonly AddressInput[] | undefined;
  /** The entry function called: `address::module::name`, `address::module` or an address. */
  function?: string | readonly string[] | undefined;
  /** An event's type, its module or its address. Without type arguments, a generic type stands for all instances. */
  eventType?: string | readonly string[] | undefined;
}

/** `compileFilter` checks their values. */
export const FILTER_KINDS: Kinds<FollowFilter> = { sender: ANY, function: ANY, eventType: ANY };

export const FILTER_ALIASES = {
  sender: "(sender|signer|account|owner)s?(address(es)?)?|(from)?address(es)?",
  function: "(entry)?function(s|id|name)?|method|(module|contract)(s|id|name|address)?",
  eventType: "events?(types?|names?)?|types?|topics?",
};

/** A filter in the form that a source takes, and its tests for what arrives. */
export interface CompiledFilter {
  wanted: SourceFilter;
  matchesSender(json: TransactionJson): boolean;
  matchesFunction(json: TransactionJson): boolean;
  matchesEvent(type: string): boolean;
}

export function listOf<T>(option: string, value: T | readonly T[]): T[] {
  const list = [value].flat() as T[];
  return list.length ? list : refuse(`at least one ${option}`, value);
}

function namesOf(option: string, given: FollowFilter["function"]): string[] | undefined {
  if (given === undefined) return undefined;
  return listOf(option, given).map((name) => {
    if (typeof name === "string" && name.includes("<")) return formatType(parseType(name));
    if (/^0x[\da-f]{1,64}(::[\w$]+){1,2}$/i.test(name)) return normalizeType(name);
    return /::/.test(name) ? refuse(`${option} as 0xaddress::module::name`, name) : address(name);
  });
}

function isAmong(wanted: string[], name: string): boolean {
  return wanted.some((start) => name.startsWith(start) && /^($|::|<)/.test(name.slice(start.length)));
}

export function compileFilter(filter: FollowFilter): CompiledFilter {
  const senders = filter.sender === undefined ? undefined : listOf("sender", filter.sender).map((one) => address(one));
  const senderSet = new Set<Address | null>(senders);
  const functions = namesOf("function", filter.function);
  const eventTypes = namesOf("eventType", filter.eventType);
  return {
    wanted: { senders, functions, eventTypes },
    matchesSender: (json) => !senders || senderSet.has(senderOf(json)),
    matchesEvent: (type) => !eventTypes || isAmong(eventTypes, type),
    matchesFunction(json) {
      if (!functions) return true;
      const name = senderOf(json) && functionOf(json);
      if (name !== undefined) return name !== null && isAmong(functions, name);
      fail("unsupported", "Its payload is of an unknown kind, which may call the function. Upgrade, or start after it");
    },
  };
}
