import type { Connected } from "../../api/connection.js";
import { fail, refuse } from "../../errors.js";
import { kind, orNull, TEXT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import type { ModuleAbi } from "../../move/abi.js";
import { checkDeployment } from "../../move/check-deployment.js";
import { formatType } from "../../move/format-type.js";
import { fromJson, type JsonForm, toJson } from "../../move/json.js";
import { normalizeType, parseType } from "../../move/parse-type.js";
import type { CheckedStruct, MoveInputOf, MoveValueOf } from "../../move/typed-value.js";
import type { MoveInput, MoveValue } from "../../move/value-codec.js";
import type { ChainEvent } from "../../transactions/receipt.js";
import { ABI_KINDS, type AbiOption, parseStruct, withAbis } from "./state.js";

const JSON_FORM = orNull(kind('"request" or "reply"', (value) => value === "request" || value === "reply"));

/**
 * Turns a Move value in the node's or the indexer's JSON into a plain value, as a view returns it. It makes a request
 * only to fetch an ABI that it lacks.
 *
 * @throws `AptosError` if the JSON does not fit `type`. The message has the path of the field.
 * @example
 * const amounts = await fromMoveJson(aptos, "vector<u64>", ["1", "2"]); // [1n, 2n]
 */
export async function fromMoveJson<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  type: Type,
  json: unknown,
  options: AbiOption<Abi> = {},
): Promise<MoveValueOf<Type, Abi>> {
  checkOptions("fromMoveJson", options, ABI_KINDS);
  const tag = parseType(type);
  return withAbis(client, options, (scope) => fromJson(tag, json, scope) as never);
}

/**
 * Turns a plain value into the node's JSON. It makes a request only to fetch an ABI that it lacks.
 *
 * @param options.form - `"request"` for what the node reads, or `"reply"` for what it writes. Defaults to `"request"`.
 * @throws `AptosError` with the code `invalid_argument` if the value does not fit `type`.
 * @example
 * const json = await toMoveJson(aptos, "vector<u64>", [1n, 2n]); // ["1", "2"]
 */
export async function toMoveJson<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  type: Type,
  value: NoInfer<MoveInputOf<Type, Abi>>,
  options: AbiOption<Abi> & { form?: JsonForm | undefined } = {},
): Promise<unknown> {
  checkOptions("toMoveJson", options, { ...ABI_KINDS, form: JSON_FORM }, { aliases: { form: "format" } });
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
export type DecodedEvent<Event = ChainEvent, Data = MoveValue> = Omit<Event, "data"> & {
  /** The event's fields, as plain values. */
  data: Data;
};

function checkEventOptions(owner: string, options: { abi?: ModuleAbi | undefined; type?: string | undefined }): void {
  checkOptions(owner, options, { ...ABI_KINDS, type: TEXT }, { aliases: { type: "event(type|name)?|struct|name" } });
  checkDeployment(options?.abi, options?.type);
}

/** Compares text, so that an event whose type cannot be parsed does not keep the others from being decoded. */
function matcher(type: string | undefined): (event: ChainEvent) => boolean {
  if (type === undefined) return () => true;
  const wanted = formatType(parseStruct(type));
  return (event) => {
    const actual = normalizeType(String(event?.type));
    return actual === wanted || actual.startsWith(`${wanted}<`);
  };
}

/**
 * Decodes the data of one event, from a receipt, a follower or `aptos.rest`.
 *
 * @throws `AptosError` with the code `invalid_argument` if `options.type` is given and the event is of another type.
 * @example
 * for (const event of receipt.events) console.log((await decodeEvent(aptos, event)).data);
 */
export async function decodeEvent<Event extends ChainEvent, Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  event: Event,
  options: DecodeEventOptions<Type, Abi> = {},
): Promise<DecodedEvent<Event, MoveValueOf<Type, Abi>>> {
  checkEventOptions("decodeEvent", options);
  const tag = parseType(event?.type);
  const type = formatType(tag);
  if (!matcher(options.type)(event)) fail("invalid_argument", `The event is a ${type}, not a ${options.type}`);
  const data = await withAbis(client, options, (scope) => fromJson(tag, event.data, scope, `The event ${type}`));
  return { ...event, type, data: data as never };
}

/**
 * Decodes the events of `options.type`, in order, and leaves out the others. Without a type it decodes them all.
 *
 * @throws `AptosError` with the code `invalid_type` if `options.type` is not a struct.
 * @example
 * const added = await decodeEvents(aptos, receipt.events, { type: "0xcafe::counter::Added", abi });
 * for (const { data } of added) console.log(data.owner, data.amount);
 */
export async function decodeEvents<Event extends ChainEvent, Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  events: readonly Event[],
  options: DecodeEventOptions<Type, Abi> = {},
): Promise<DecodedEvent<Event, MoveValueOf<Type, Abi>>[]> {
  checkEventOptions("decodeEvents", options);
  if (!Array.isArray(events)) refuse("an array of events, such as receipt.events", events);
  return Promise.all(events.filter(matcher(options.type)).map((event) => decodeEvent(client, event, options)));
}
