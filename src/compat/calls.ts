// Calls as dapps write them for the official SDK, and for the legacy one before it. Each is recognized by its shape.
import { fail, isBytes } from "../errors.js";
import { type Fields, fieldsOf } from "../guards.js";
import type { ModuleAbi } from "../move/abi.js";
import type { FunctionCall, OwnCall } from "../move/call.js";
import type { ArgsForm } from "../move/official-values.js";
import type { IsTyped, TypedCall, TypeList } from "../move/typed-call.js";
import type { MoveInput } from "../move/value-codec.js";

/** A type as text, or the official SDK's `TypeTag`. */
export type TypeInput =
  | string
  | {
      /** Marks a `TypeTag`. The type is read from its `toString`. */
      bcsToBytes(): Uint8Array;
    };

/** The official SDK's description of one function. */
interface OfficialAbi {
  /** The types of the parameters. */
  readonly parameters: readonly TypeInput[];
  /** The types of a view's results. */
  readonly returnTypes?: readonly TypeInput[];
  /** Accepted and not used. */
  readonly typeParameters?: readonly unknown[];
  /** Accepted and not used: leading `signer` parameters are always skipped. */
  readonly signers?: number;
}

/** The arguments of a call under the official SDK's names, or the legacy ones. */
export interface OfficialArguments {
  /** The official SDK's name for `typeArgs`. */
  readonly typeArguments?: readonly TypeInput[] | undefined;
  /** The official SDK's name for `args`. Here, text for a `vector<u8>` is encoded as UTF-8. */
  readonly functionArguments?: readonly MoveInput[] | undefined;
  /** The legacy SDK's name for `typeArgs`. */
  readonly type_arguments?: readonly TypeInput[] | undefined;
  /** The legacy SDK's name for `args`. Here, text for a `vector<u8>` is an error, since it could be hex or UTF-8. */
  readonly arguments?: readonly MoveInput[] | undefined;
  /** Not used in this form. Use `typeArguments`. */
  readonly typeArgs?: undefined;
  /** Not used in this form. Use `functionArguments`. */
  readonly args?: undefined;
}

/** A call of an entry function or a view, as the official SDK or the legacy one takes it. */
export interface OfficialCall extends OfficialArguments {
  /** The legacy SDK's tag, such as `"entry_function_payload"`. It is not used. */
  readonly type?: string;
  /** The function, as `address::module::name`. */
  readonly function: string;
  /** The module's ABI, or the official SDK's description of this function. Without it, the client fetches an ABI. */
  readonly abi?: ModuleAbi | OfficialAbi | undefined;
}

interface DeclaredReturns<Returns> {
  /** The types of the view's results. They also type the array that `view` returns. */
  readonly returns?: Returns;
}

interface UncheckedParts<Abi, TypeArgs> {
  /** The module's ABI. */
  readonly abi?: Abi;
  /** The type arguments, as text. */
  readonly typeArgs?: TypeArgs;
}

/** What `view` takes. A call that has its own `returns` is not checked against the ABI. */
export type ViewCall<Abi extends ModuleAbi, Id extends string, TypeArgs extends TypeList, Returns extends TypeList> = [
  IsTyped<Abi, Id>,
  TypeList,
] extends [true, Returns]
  ? TypedCall<Abi, "view", Id, TypeArgs>
  :
      | (FunctionCall & UncheckedParts<Abi, TypeArgs> & DeclaredReturns<Returns>)
      | (OfficialCall & DeclaredReturns<Returns>);

/** Returns text by which two fields can be compared. `5` and `"5"` agree, and plain objects show their fields. */
function comparable(value: unknown): string {
  if (Array.isArray(value) || isBytes(value)) return `[${Array.from(value, comparable)}]`;
  const text = String(value);
  return text === "[object Object]" ? comparable(Object.entries(fieldsOf(value))) : JSON.stringify(text);
}

/**
 * Returns a field that has several names, and throws if two of them disagree. Some packages set two, so that old and
 * new wallets both find one.
 */
export function oneOf(fields: object, ...names: string[]): unknown {
  const given = fieldsOf(fields);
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

/** Turns each of the official SDK's `TypeTag`s in a list into text. */
function typeTexts(types: unknown): unknown {
  return Array.isArray(types) ? types.map((type) => (fieldsOf(type).bcsToBytes ? `${type}` : type)) : types;
}

function argsFormOf(given: Fields): ArgsForm | undefined {
  // A call that was converted before has `args`, and remembers where they came from.
  if (given.args) return given.argsForm as ArgsForm | undefined;
  if (given.functionArguments) return "official";
  return given.arguments ? "legacy" : undefined;
}

/** Returns a call in any form under our own names. Its fields are checked later, when it is encoded. */
export function toCall(call: FunctionCall | OfficialCall | Fields): OwnCall {
  const given = fieldsOf(call);
  const { parameters, returnTypes } = fieldsOf(given.abi);
  return {
    function: given.function,
    typeArgs: typeTexts(oneOf(given, "typeArgs", "typeArguments", "type_arguments")),
    args: oneOf(given, "args", "functionArguments", "arguments"),
    argsForm: argsFormOf(given),
    bcsArgs: given.bcsArgs,
    abi: parameters ? undefined : given.abi,
    params: given.params ?? typeTexts(parameters),
    returns: given.returns ?? typeTexts(returnTypes),
  } as OwnCall;
}
