import type { AddressInput } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { fieldsOf } from "../guards.js";
import { readShape, u64Field } from "../internal/shape.js";
import type { Connected } from "./connection.js";
import { checkListOptions, type ListOptions } from "./list-options.js";
import { needingIndex } from "./missing-index.js";
import {
  failPruned,
  type NumberedList,
  oldestVersionOf,
  orFromArchive,
  readNumberedList,
  recordsIn,
} from "./numbered-list.js";
import type { NodeReply, RequestFunction } from "./rest.js";
import type { NodeJson } from "./rest-types.js";

/** An event handle: a field of a resource, or the number under which it was made. */
export type EventStream =
  | {
      /** The type of the resource that holds the handle. */
      handle: string;
      /** The handle's field in that resource. */
      field: string;
    }
  | {
      /** The `creation_number` in the handle's `guid`. */
      creationNumber: IntegerInput;
    };

/**
 * Yields the events of one event handle, by sequence number. Module events (`#[event]`) have no handle: read those with
 * `followEvents`. The node must run with `indexer_db_config.enable_event`.
 *
 * @throws `AptosError` with the code `pruned` if the node no longer has an event that is asked for.
 * @example
 * const stream = { handle: "0x1::block::BlockResource", field: "new_block_events" };
 * for await (const event of iterateEvents(aptos, "0x1", stream, { reverse: true, limit: 5 })) console.log(event.data);
 */
export async function* iterateEvents(
  { connection }: Connected,
  address: AddressInput,
  stream: EventStream,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["VersionedEvent"]> {
  checkListOptions("iterateEvents", options);
  const given: { handle?: string; field?: string; creationNumber?: IntegerInput } = stream ?? {};
  const { handle = "", field = "", creationNumber } = given;
  const { signal } = options;

  function requestPage(request: RequestFunction, start: bigint | undefined, limit: number): Promise<NodeReply> {
    const page = { address, start, limit, signal };
    const reply =
      creationNumber === undefined
        ? request("getEventsByEventHandle", { ...page, event_handle: handle, field_name: field })
        : request("getEventsByCreationNumber", { ...page, creation_number: toInteger(creationNumber) });
    return needingIndex("enable_event", reply);
  }

  /** How many events the handle has had. A creation number alone does not lead to that count. */
  async function readCounter(): Promise<bigint | undefined> {
    if (creationNumber !== undefined) return undefined;
    const { data } = await connection.rest.getAccountResource({ address, resource_type: handle, signal });
    return readShape({ counter: u64Field }, fieldsOf(data)[field], field).counter;
  }

  async function measure(request: RequestFunction): Promise<Pick<NumberedList, "version" | "length">> {
    const reply = await requestPage(request, undefined, 1);
    const newest = recordsIn(reply).at(-1);
    if (newest) {
      const { version, sequence_number } = readShape({ version: u64Field, sequence_number: u64Field }, newest, "event");
      return { version, length: sequence_number + 1n };
    }
    // A stream that has been pruned whole looks like one that is empty.
    const oldest = await oldestVersionOf(reply, request, signal);
    const length = oldest ? await readCounter() : 0n;
    const archiveMayTell = length === undefined && connection.hasArchive && request === connection.request;
    return archiveMayTell ? failPruned(oldest) : { version: 0n, length: length ?? 0n };
  }

  const extent = await orFromArchive(connection, measure);
  const list: NumberedList = { ...extent, requestPage, numberField: "sequence_number" };
  for await (const [event] of readNumberedList(connection, list, options)) yield event as NodeJson["VersionedEvent"];
}
