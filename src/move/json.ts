import { paddedAddress } from "../bcs/address.js";
import { toBytes, toHex } from "../bcs/bytes.js";
import { decode, encode, locate, within } from "../bcs/codec.js";
import { toInteger } from "../bcs/integers.js";
import { BYTES_COST, claim, roomFor, VALUE_COST } from "../bcs/room.js";
import { AptosError, fail, refuse } from "../errors.js";
import type { Scope } from "./abi-cache.js";
import { formatType, isOption, structName } from "./format-type.js";
import { type Field, isEmptyStruct, type Layout, layoutOf } from "./layout.js";
import type { StructTag, TypeTag } from "./type-tag.js";
import { type MoveInput, type MoveValue, valueCodec } from "./value-codec.js";

/** The node writes enums, objects and `Option<u8>` one way in a `reply`, and reads them another way in a `request`. */
export type JsonForm = "reply" | "request";

/** The chain's own limit for a BCS value. */
const MAX_DEPTH = 500;
const STRING = "0x1::string::String";
const OPTION = "0x1::option::Option";
const OBJECT = "0x1::object::Object";

interface Reading {
  scope: Scope;
  /** How much more memory the values may take. */
  room: number;
}

/** Layouts that the codecs also know without an ABI. */
const KNOWN_LAYOUTS: Record<string, Layout> = {
  "0x1::fixed_point32::FixedPoint32": [{ name: "value", key: "value", tag: () => ({ type: "u64" }) }],
  "0x1::fixed_point64::FixedPoint64": [{ name: "value", key: "value", tag: () => ({ type: "u128" }) }],
};

function jsonLayout(tag: StructTag, scope: Scope): Layout {
  const type = formatType(tag);
  return KNOWN_LAYOUTS[type] ?? scope.memo(`json ${type}`, () => layoutOf(type, scope));
}

function at<T>(step: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw within(error, step);
  }
}

function member(json: unknown, name: string): unknown {
  const present = typeof json === "object" && json && Object.hasOwn(json, name);
  return present ? (json as Record<string, unknown>)[name] : refuse(`an object with the field ${name}`, json);
}

function readStruct(tag: StructTag, json: unknown, reading: Reading, depth: number): MoveValue {
  const name = structName(tag);
  const [inner] = tag.typeArgs;
  if (name === OBJECT) return read({ type: "address" }, member(json, "inner"), reading, depth);
  if (name === STRING) return typeof json === "string" ? json : refuse("a string", json);
  if (name === OPTION && inner) {
    const vec = member(json, "vec");
    // Chains on which Option is still a struct write an Option<u8> as hex.
    const items = inner.type === "u8" && typeof vec === "string" ? [...toBytes(vec)] : vec;
    if (!Array.isArray(items) || items.length > 1) refuse("an option of no or one value", items);
    if (!items.length) return null;
    const value = read(inner, items[0], reading, depth);
    return isOption(inner) ? { some: value } : value;
  }

  const layout = jsonLayout(tag, reading.scope);
  const readFields = (fields: Field[]) =>
    Object.fromEntries(
      fields.map((field) => {
        const value = member(json, field.name);
        return [field.key, at(`.${field.key}`, () => read(field.tag(), value, reading, depth + 1))];
      }),
    );
  if (Array.isArray(layout)) {
    const value = readFields(layout);
    return isEmptyStruct(layout) ? {} : value;
  }
  const type = member(json, "__variant__");
  const isUnknown = typeof type === "string" && !layout.has(type);
  if (isUnknown) reading.scope.noteUnknownVariant(`${tag.address}::${tag.module}`, type);
  const fields =
    layout.get(type as string) ?? refuse(`a variant of ${tag.name} (${[...layout.keys()].join(", ")})`, type);
  return { type: type as string, ...readFields(fields) };
}

function read(tag: TypeTag, json: unknown, reading: Reading, depth: number): MoveValue {
  if (depth > MAX_DEPTH) fail("limit_exceeded", `nested more than ${MAX_DEPTH} deep`);
  claim(reading, VALUE_COST);
  switch (tag.type) {
    case "bool":
      return typeof json === "boolean" ? json : refuse("true or false", json);
    case "address":
    case "signer":
      return typeof json === "string" ? paddedAddress(json) : refuse("an address", json);
    case "vector":
      if (tag.of.type === "u8") {
        claim(reading, BYTES_COST);
        return toBytes(json as string);
      }
      if (!Array.isArray(json)) refuse("an array", json);
      return json.map((item, i) => at(`[${i}]`, () => read(tag.of, item, reading, depth + 1)));
    case "struct":
      return readStruct(tag, json, reading, depth);
    case "function":
      return fail("unsupported", "function values cannot leave or enter Move");
    default: {
      const bits = Number(tag.type.slice(1));
      const integer = toInteger(json as string, bits, tag.type.startsWith("i"));
      return bits > 32 ? integer : Number(integer);
    }
  }
}

/** Turns the node's JSON into the same plain value that its BCS decodes to. `subject` names it in an error. */
export function fromJson(tag: TypeTag, json: unknown, scope: Scope, subject = formatType(tag)): MoveValue {
  try {
    return read(tag, json, { scope, room: roomFor(0) }, 0);
  } catch (error) {
    const located = locate(error, subject);
    const misshapen = located instanceof AptosError && /^invalid_(argument|address)$/.test(located.code);
    throw misshapen ? new AptosError("invalid_reply", located.message) : located;
  }
}

function writeStruct(tag: StructTag, value: MoveValue, scope: Scope, form: JsonForm): unknown {
  const name = structName(tag);
  const [inner] = tag.typeArgs;
  const record = value as Record<string, MoveValue>;
  if (name === OBJECT) return { inner: write({ type: "address" }, value, scope, form) };
  if (name === STRING) return value;
  if (name === OPTION && inner) {
    const items = value === null ? [] : [write(inner, isOption(inner) ? (record.some ?? null) : value, scope, form)];
    return { vec: form === "request" && inner.type === "u8" ? toHex(toBytes(items as number[])) : items };
  }

  const layout = jsonLayout(tag, scope);
  const writeFields = (fields: Field[]) =>
    Object.fromEntries(fields.map((field) => [field.name, write(field.tag(), record[field.key] ?? null, scope, form)]));
  if (Array.isArray(layout)) return isEmptyStruct(layout) ? { dummy_field: false } : writeFields(layout);
  const fields = writeFields(layout.get(record.type as string) as Field[]);
  return form === "request" ? { [record.type as string]: fields } : { __variant__: record.type, ...fields };
}

function write(tag: TypeTag, value: MoveValue, scope: Scope, form: JsonForm): unknown {
  if (tag.type === "struct") return writeStruct(tag, value, scope, form);
  if (tag.type === "vector") {
    return Array.isArray(value) ? value.map((item) => write(tag.of, item, scope, form)) : toHex(value as Uint8Array);
  }
  if (typeof value === "string" && form === "reply") return value.replace(/^0x0+(?=.)/, "0x");
  return typeof value === "bigint" ? `${value}` : value;
}

/** Checks a plain value as an argument is checked, and writes it as the node's JSON. */
export function toJson(tag: TypeTag, value: MoveInput, scope: Scope, form: JsonForm = "reply"): unknown {
  const codec = valueCodec(tag, scope);
  const canonical = decode(codec, encode(codec, value, formatType(tag))) as MoveValue;
  const isBareObject = form === "request" && tag.type === "struct" && structName(tag) === OBJECT;
  return isBareObject ? canonical : write(tag, canonical, scope, form);
}
