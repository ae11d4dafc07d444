import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import { type Address, type AddressInput, paddedAddress } from "../bcs/address.js";
import { type Bytes, toBytes } from "../bcs/bytes.js";
import { locate, within } from "../bcs/codec.js";
import { toInteger } from "../bcs/integers.js";
import { AptosError, fail, refuse } from "../errors.js";
import { undefinedIfAbsent } from "../reading/state/absent.js";
import type { Receipt } from "../transactions/receipt.js";
import { checkList } from "./calls.js";

/** What is read of the node's JSON: a function for one value, a list of one shape, or an object's fields. */
export type Shape = ((json: unknown) => unknown) | readonly [Shape] | { readonly [field: string]: Shape };
export type Shaped<S> = S extends (json: unknown) => infer Value
  ? Value
  : S extends readonly [infer Item]
    ? Shaped<Item>[]
    : { -readonly [Field in keyof S]: Shaped<S[Field]> };

export const text = (json: unknown): string => (typeof json === "string" ? json : refuse("a string", json));
export const flag = (json: unknown): boolean => (typeof json === "boolean" ? json : refuse("true or false", json));
export const integer = (json: unknown): bigint => toInteger(json as string);
export const account = (json: unknown): Address => paddedAddress(text(json));
export const hexBytes = (json: unknown): Bytes => toBytes(text(json));
export const unchecked = (json: unknown): unknown => json;

function read(shape: Shape, json: unknown): unknown {
  if (typeof shape === "function") return shape(json);
  const at = (step: string, inner: Shape, value: unknown) => {
    try {
      return read(inner, value);
    } catch (error) {
      throw within(error, step);
    }
  };
  if (Array.isArray(shape)) {
    return Array.isArray(json) ? json.map((item, i) => at(`[${i}]`, shape[0], item)) : refuse("an array", json);
  }
  if (typeof json !== "object" || !json) refuse("an object", json);
  const fields = Object.entries(shape);
  return Object.fromEntries(fields.map(([name, inner]) => [name, at(`.${name}`, inner, Reflect.get(json, name))]));
}

/** Reads the node's JSON by its shape. A field that is missing or of another type is an `invalid_reply` that names it. */
export function fromReply<const S extends Shape>(subject: string, shape: S, json: unknown): Shaped<S> {
  try {
    return read(shape, json) as Shaped<S>;
  } catch (error) {
    if (!(error instanceof AptosError)) throw error;
    fail("invalid_reply", (locate(error, `The node's reply does not have the shape of ${subject}`) as Error).message);
  }
}

/** Reads the data of the resource of one type, if the object has it. */
export type Resources = <const S extends Shape>(type: string, shape: S) => Shaped<S> | undefined;

/** All resources of an object in one request, and so from one moment. */
export async function resourcesOf(
  { connection }: Connected,
  object: AddressInput,
  { signal, ledgerVersion }: ReadOptions = {},
): Promise<Resources> {
  const reply = await connection.rest
    .getAccountResources({ address: object, ledger_version: ledgerVersion, signal })
    .catch((error) => undefinedIfAbsent(error) ?? []);
  const resources = fromReply("a list of resources", [{ type: text, data: unchecked }], reply);
  return (type, shape) => {
    const resource = resources.find((candidate) => candidate.type === type);
    return resource && (fromReply(type, { data: shape }, resource).data as never);
  };
}

/** The data of a receipt's events of one type. Older transactions have `Event` after the name, and some have both. */
export function eventsNamed<const S extends Shape>(
  receipt: Pick<Receipt, "events">,
  type: string,
  shape: S,
): Shaped<S>[] {
  checkList("a receipt's events", receipt?.events);
  const { events } = fromReply("a receipt", { events: [{ type: text, data: unchecked }] }, receipt);
  const named = (name: string) => events.filter((event) => event.type === name);
  const found = named(type).length ? named(type) : named(`${type}Event`);
  return found.map((event) => fromReply(type, { data: shape }, event).data as never);
}
