// What dapps have written for the official SDK, and for the legacy one before it. All is known by its shape.
import { toHex, utf8 } from "../bcs/bytes.js";
import { type AnyCodec, decode } from "../bcs/codec.js";
import { bool, bytes } from "../bcs/scalars.js";
import { fail, isBytes, refuse } from "../errors.js";
import type { ModuleAbi } from "./abi.js";
import type { FunctionCall } from "./call.js";
import type { MoveInput } from "./value-codec.js";

/** A type as text, or the official SDK's `TypeTag`. */
export type TypeInput = string | { bcsToBytes(): Uint8Array };

/** The official SDK's description of one function. */
interface OfficialAbi {
  readonly parameters: readonly TypeInput[];
  readonly returnTypes?: readonly TypeInput[];
  readonly typeParameters?: readonly unknown[];
  readonly signers?: number;
}

/** The arguments of a call under the official SDK's names, or the legacy ones. */
export interface OfficialArguments {
  readonly typeArguments?: readonly TypeInput[] | undefined;
  readonly functionArguments?: readonly MoveInput[] | undefined;
  readonly type_arguments?: readonly TypeInput[] | undefined;
  readonly arguments?: readonly MoveInput[] | undefined;
  readonly typeArgs?: undefined;
  readonly args?: undefined;
}

/** A call of an entry function or a view, as the official SDK or the legacy one takes it. */
export interface OfficialCall extends OfficialArguments {
  readonly type?: string;
  readonly function: string;
  readonly abi?: ModuleAbi | OfficialAbi | undefined;
}

/** Whose rules a call's arguments follow, if not ours. */
export type ArgsForm = "official" | "legacy";
/** A call under our own names. */
export type OwnCall = FunctionCall & { readonly argsForm?: ArgsForm | undefined };

/** A text by which two fields compare. `5` and `"5"` agree, and plain objects show their fields. */
function comparable(value: unknown): string {
  if (Array.isArray(value) || isBytes(value)) return `[${Array.from(value, comparable)}]`;
  const text = String(value);
  return text === "[object Object]" ? comparable(Object.entries(value as object)) : JSON.stringify(text);
}

/** The value under whichever of a field's names is used. Some packages give two, for old wallets and new. */
export function oneOf(fields: object, ...names: string[]): unknown {
  const given = fields as Record<string, unknown>;
  let chosen: string | undefined;
  for (const name of names) {
    if (given[name] === undefined || given[name] === null) continue;
    if (chosen && comparable(given[name]) !== comparable(given[chosen])) {
      fail("invalid_argument", `A payload has both ${chosen} and ${name}. Keep one`);
    }
    chosen ??= name;
  }
  return chosen && given[chosen];
}

function typeTexts(types: unknown): string[] | undefined {
  return Array.isArray(types) ? types.map((type) => (type?.bcsToBytes ? `${type}` : type)) : (types as undefined);
}

/** A call in any form, under our own names. */
export function toCall(call: FunctionCall | OfficialCall): OwnCall {
  const given = Object(call);
  const declared = given.abi?.parameters && given.abi;
  return {
    function: given.function,
    typeArgs: typeTexts(oneOf(given, "typeArgs", "typeArguments", "type_arguments")),
    args: oneOf(given, "args", "functionArguments", "arguments") as MoveInput[],
    argsForm: given.args ? given.argsForm : given.functionArguments ? "official" : given.arguments && "legacy",
    bcsArgs: given.bcsArgs,
    abi: declared ? undefined : given.abi,
    params: given.params ?? typeTexts(declared?.parameters),
    returns: given.returns ?? typeTexts(declared?.returnTypes),
  };
}

/** One of the official SDK's value classes, such as `U64` or `MoveVector`. */
interface ValueObject {
  bcsToBytes(): Uint8Array;
  value?: unknown;
  /** A `MoveVector`'s items. */
  values?: ValueObject[];
  /** A `MoveOption`'s item. */
  vec?: { values: ValueObject[] };
  /** Marks a `Serialized`, whose `value` is BCS. */
  toMoveVector?: unknown;
  /** A struct's or an enum's BCS. */
  bcsBytes?: Uint8Array;
}

export function isValueObject(value: unknown): value is ValueObject {
  return typeof value === "object" && !!value && "serializeForEntryFunction" in value;
}

/** One level of a value object. The codecs of its items take those as they are. */
function contentOf(object: ValueObject, codec: AnyCodec): unknown {
  const { vec, values, value = object } = object;
  if (vec) return vec.values[0]?.vec ? { some: vec.values[0] } : vec.values[0];
  return (codec === bytes ? values?.map((byte) => byte.value) : values) ?? value;
}

/** The official SDK sends text for bytes as UTF-8, even `0x` hex, which is seldom meant. In the legacy form it is either. */
function fromText(text: string, codec: AnyCodec, form: ArgsForm): unknown {
  if (codec === bool) return text === "true" || (text !== "false" && text);
  if (codec !== bytes) return text;
  if (form === "official" && !/^0x/i.test(text)) return utf8(text);
  refuse(`toBytes(hex) or utf8(text), since a string in the ${form} form could mean either`, text);
}

/** A codec that also takes value objects, if they are of its type, and text by the rules of `form`. */
export function takingOfficial(codec: AnyCodec, form: ArgsForm | undefined): AnyCodec {
  const isOption = "isOption" in codec;
  return {
    ...codec,
    write(writer, value) {
      if (!isValueObject(value)) {
        return codec.write(writer, form && typeof value === "string" ? fromText(value, codec, form) : value);
      }
      const encoded = value.toMoveVector ? (value.value as Uint8Array) : value.bcsBytes;
      if (encoded) {
        decode(codec, encoded);
        return writer.raw(encoded);
      }
      // Where an option is wanted, any other value is its content.
      if (isOption && !value.vec) return codec.write(writer, value);
      const start = writer.length;
      codec.write(writer, contentOf(value, codec));
      if (toHex(writer.bytes.subarray(start, writer.length)) !== toHex(value.bcsToBytes())) {
        fail("invalid_argument", "the value's class is for another type");
      }
    },
  };
}
