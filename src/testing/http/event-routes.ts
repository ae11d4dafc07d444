import type { Address } from "../../bcs/address.js";
import { addressCodec } from "../../bcs/address.js";
import { concat, toHex } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { u64 } from "../../bcs/integers.js";
import { fieldsOf } from "../../guards.js";
import { eventJson } from "../json/transactions.js";
import { trimAddresses } from "../json/values.js";
import { isEventHandle } from "../move/accounts.js";
import { NodeError } from "./errors.js";
import { addressParam, type Exchange, integerParam, integerQuery, pageLimit, type Reply } from "./exchange.js";
import { requireIndex } from "./indexes.js";
import { readResource } from "./state-routes.js";

/** The events of one handle that this request may see, oldest first. */
function eventsOf({ chain, head }: Exchange, address: Address, creationNumber: bigint) {
  const visible = [...chain.ledger.byVersion.values()].filter(({ version }) => version <= head.lastVersion);
  return visible.flatMap(({ version, events }) =>
    events.flatMap((event) => {
      const { handle } = event;
      if (handle?.address !== address || handle.creationNumber !== creationNumber) return [];
      return [{ version, event, sequenceNumber: handle.sequenceNumber }];
    }),
  );
}

function eventPage(exchange: Exchange, address: Address, creationNumber: bigint): Reply {
  const { settings, modules } = exchange.chain;
  const limit = pageLimit(exchange, 25, settings.maxEventsPageSize);
  const key = toHex(concat([encode(u64, creationNumber), encode(addressCodec, address)])).slice(2);
  const prefix = `Failed to find events by key ${key}: `;
  requireIndex(settings, "eventIndex", prefix);

  const all = eventsOf(exchange, address, creationNumber);
  const start = integerQuery(exchange, "start");
  if (start !== undefined && all[0] && start < all[0].sequenceNumber) {
    const cause = `First requested event is probably pruned. expected: ${start}, actual: ${all[0].sequenceNumber}`;
    throw new NodeError(500, "internal_error", `${prefix}AptosDB Other Error: ${cause}`);
  }
  const page =
    start === undefined
      ? all.slice(-limit)
      : all.filter(({ sequenceNumber }) => sequenceNumber >= start).slice(0, limit);
  return { json: page.map(({ version, event }) => ({ version: `${version}`, ...eventJson(event, modules) })) };
}

export function getEventsByCreationNumber(exchange: Exchange): Reply {
  const [owner, creationNumber] = exchange.params;
  return eventPage(exchange, addressParam(owner), integerParam("creation_number", creationNumber));
}

export function getEventsByEventHandle(exchange: Exchange): Reply {
  const { owner, type, value, version } = readResource(exchange);
  const field = exchange.params[2] ?? "";
  if (!Object.hasOwn(fieldsOf(value), field)) {
    const place = `Address(${owner}), Struct tag(${type}), Field name(${field}) and Ledger version(${version})`;
    throw new NodeError(404, "struct_field_not_found", trimAddresses(`Struct Field not found by ${place}`));
  }
  const handle = fieldsOf(value)[field];
  if (!isEventHandle(handle)) {
    throw new NodeError(
      400,
      "invalid_input",
      `Deserialization error, field(${field}) type is not a EventHandle struct`,
    );
  }
  return eventPage(exchange, handle.guid.id.addr, handle.guid.id.creation_num);
}
