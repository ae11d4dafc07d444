import type { Connected } from "../../api/connection.js";
import { fail, refuse } from "../../errors.js";
import type { ModuleAbi } from "../../move/abi.js";
import { formatType } from "../../move/format-type.js";
import { fromJson, type JsonForm, toJson } from "../../move/json.js";
import { normalizeType, parseType } from "../../move/parse-type.js";
import type { CheckedStruct, MoveInputOf, MoveValueOf } from "../../move/typed-value.js";
import type { MoveInput, MoveValue } from "../../move/value-codec.js";
import type { ChainEvent } from "../../transactions/receipt.js";
import { type AbiOption, parseStruct, withAbis } from "./state.js";

/** Turns a Move value in the node's or the indexer's JSON into a plain value, as a view would give it. */
export async function fromMoveJson<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  type: Type,
  json: unknown,
  options: AbiOption<Abi> = {},
): Promise<MoveValueOf<Type, Abi>> {
  const tag = parseType(type);
  return withAbis(client, options, (scope) => fromJson(tag, json, scope) as never);
}

/** Writes a plain value as the node reads it in a JSON request or, with `form: "reply"`, as the node writes it. */
export async function toMoveJson<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  type: Type,
  value: NoInfer<MoveInputOf<Type, Abi>>,
  options: AbiOption<Abi> & { form?: JsonForm | undefined } = {},
): Promise<unknown> {
  const tag = parseType(type);
  return withAbis(client, options, (scope) => toJson(tag, value as MoveInput, scope, options.form ?? "request"));
}

/** Which events to decode. */
export interface DecodeEventOptions<Type extends string = string, Abi extends ModuleAbi = ModuleAbi>
  extends AbiOption<Abi> {
  /** The event's struct. Without its type arguments, a generic one stands for all its instances. */
  type?: CheckedStruct<Type, Abi> | undefined;
}

/** An event with all that it had, and its `data` as plain values. */
export type DecodedEvent<Event = ChainEvent, Data = MoveValue> = Omit<Event, "data"> & { data: Data };

/** Compares text, so that an event of a type that cannot be parsed spoils no other. */
function matcher(type: string | undefined): (event: ChainEvent) => boolean {
  if (type === undefined) return () => true;
  const wanted = formatType(parseStruct(type));
  return (event) => {
    const actual = normalizeType(String(event?.type));
    return actual === wanted || actual.startsWith(`${wanted}<`);
  };
}

/** Decodes one event of a receipt, a stream or `aptos.rest`. An event of another `type` is an error. */
export async function decodeEvent<Event extends ChainEvent, Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  event: Event,
  options: DecodeEventOptions<Type, Abi> = {},
): Promise<DecodedEvent<Event, MoveValueOf<Type, Abi>>> {
  const tag = parseType(event?.type);
  const type = formatType(tag);
  if (!matcher(options.type)(event)) fail("invalid_argument", `The event is a ${type}, not a ${options.type}`);
  const data = await withAbis(client, options, (scope) => fromJson(tag, event.data, scope, `The event ${type}`));
  return { ...event, type, data: data as never };
}

/** Decodes the events of `type`, in order, and leaves out the others. Without `type` it decodes them all. */
export async function decodeEvents<Event extends ChainEvent, Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  events: readonly Event[],
  options: DecodeEventOptions<Type, Abi> = {},
): Promise<DecodedEvent<Event, MoveValueOf<Type, Abi>>[]> {
  if (!Array.isArray(events)) refuse("an array of events, such as receipt.events", events);
  return Promise.all(events.filter(matcher(options.type)).map((event) => decodeEvent(client, event, options)));
}
