import type { AddressInput } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { type Connected, replyInteger } from "./connection.js";
import {
  failPruned,
  itemsOf,
  type ListOptions,
  type NumberedList,
  oldestVersionOf,
  orFromArchive,
  walk,
} from "./paging.js";
import type { NodeRequest } from "./rest.js";
import type { NodeJson } from "./rest-types.js";

/** An event handle: a field of a resource, or the number under which it was made. */
export type EventStream = { handle: string; field: string } | { creationNumber: IntegerInput };

/** The events of one event handle, by sequence number. Module events have no handle: read them from transactions. */
export async function* iterateEvents(
  { connection }: Connected,
  address: AddressInput,
  stream: EventStream,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["VersionedEvent"]> {
  const { handle, field, creationNumber } = Object(stream);
  const { signal } = options;

  function request(ask: NodeRequest, start: bigint | undefined, limit: number) {
    const page = { address, start, limit, signal };
    return creationNumber === undefined
      ? ask("getEventsByEventHandle", { ...page, event_handle: handle, field_name: field })
      : ask("getEventsByCreationNumber", { ...page, creation_number: toInteger(creationNumber) });
  }

  /** How many events the handle has had. A creation number alone does not lead to that count. */
  async function readCounter(): Promise<bigint | undefined> {
    if (creationNumber !== undefined) return undefined;
    const resource = await connection.rest.getAccountResource({ address, resource_type: handle, signal });
    return replyInteger(Object(resource).data?.[field]?.counter, "counter");
  }

  async function measure(ask: NodeRequest): Promise<Pick<NumberedList, "version" | "length">> {
    const reply = await request(ask, undefined, 1);
    const newest = itemsOf<NodeJson["VersionedEvent"]>(reply).at(-1);
    if (newest) {
      const length = replyInteger(newest.sequence_number, "sequence_number") + 1n;
      return { version: replyInteger(newest.version, "version"), length };
    }
    // A stream that has been pruned whole looks like one that is empty.
    const oldest = await oldestVersionOf(reply, ask, signal);
    const length = oldest ? await readCounter() : 0n;
    const archiveMayTell = length === undefined && connection.hasArchive && ask === connection.request;
    return archiveMayTell ? failPruned(oldest) : { version: 0n, length: length ?? 0n };
  }

  async function open(): Promise<NumberedList> {
    return { ...(await orFromArchive(connection, measure)), request, numberField: "sequence_number" };
  }
  for await (const [event] of walk<NodeJson["VersionedEvent"]>(connection, open, options)) yield event;
}
