// The checks of call.ts, as types. Each mistake becomes a string type whose text is the error message.
import type { FunctionAbi, ModuleAbi } from "./abi.js";
import type { FunctionCall } from "./call.js";
import type { BareAddress, IsLiteral, IsSameAddress, TagsOf } from "./typed-tag.js";
import type { ModulesOf, TagInput, TagValue } from "./typed-value.js";
import type { MoveValue } from "./value-codec.js";

/** Move types as text, such as the type arguments of a call. */
export type TypeList = readonly string[];
export type Kind = "entry" | "view";
type Functions<Abi extends ModuleAbi> = Abi["exposed_functions"][number];
export type Callable<Abi extends ModuleAbi, As extends Kind> = Extract<Functions<Abi>, Record<`is_${As}`, true>>;
type NameIn<Id> = Id extends `${string}::${string}::${infer Name}` ? Name : Id;

/** A call is checked when the compiler knows both the ABI and the function's name. */
export type IsTyped<Abi extends ModuleAbi, Id extends string> = string extends Abi["name"] | Functions<Abi>["name"]
  ? false
  : IsLiteral<NameIn<Id>>;

/** `address::module` as the caller wrote it if that is the ABI's module, and else as the ABI writes it. */
export type Prefix<Abi extends ModuleAbi, Id> = Id extends `${infer Address}::${Abi["name"]}::${string}`
  ? IsSameAddress<BareAddress<Address>, BareAddress<Abi["address"]>> extends true
    ? `${Address}::${Abi["name"]}`
    : `${Abi["address"]}::${Abi["name"]}`
  : `${Abi["address"]}::${Abi["name"]}`;

type Ids<Abi extends ModuleAbi, As extends Kind, Id> = `${Prefix<Abi, Id>}::${Callable<Abi, As>["name"]}`;

type WrongId<Abi extends ModuleAbi, As extends Kind, Id extends string> =
  NameIn<Id> extends Exclude<Functions<Abi>, Callable<Abi, As>>["name"]
    ? `Error: ${NameIn<Id>} is no ${As} function`
    : [Callable<Abi, As>] extends [never]
      ? `Error: ${Abi["name"]} has no ${As} functions`
      : Ids<Abi, As, Id>;

export type FunctionOf<Abi extends ModuleAbi, Id> = Extract<Functions<Abi>, { name: NameIn<Id> }>;

export type WithoutSigners<Tags> = Tags extends ["signer", ...infer Rest] ? WithoutSigners<Rest> : Tags;
type Inputs<Tags, Modules> = { readonly [I in keyof Tags]: TagInput<Tags[I], Modules> };
type Values<Tags, Modules> = { [I in keyof Tags]: TagValue<Tags[I], Modules> };
export type Strings<List> = { readonly [I in keyof List]: string };
type None<What extends string> = readonly `Error: the function takes no ${What}`[];

type ArgsField<Args> = Args extends readonly []
  ? {
      /** The function takes no arguments. */
      readonly args?: None<"arguments">;
    }
  : {
      /** One value for each parameter after the signers. */
      readonly args: Args;
    };

export type TypeArgsField<Declared extends readonly unknown[], Given extends TypeList> = Declared extends readonly []
  ? {
      /** The function takes no type arguments. */
      readonly typeArgs?: None<"type arguments">;
    }
  : {
      /** One Move type for each type parameter. */
      readonly typeArgs: Declared["length"] extends Given["length"] ? Given : Strings<Declared>;
    };

/** What a function takes after its signers. */
export type ArgumentsOf<Called extends FunctionAbi, TypeArgs, Modules> = Inputs<
  WithoutSigners<TagsOf<Called["params"], TagsOf<TypeArgs>>>,
  Modules
>;

type Arguments<Called, TypeArgs extends TypeList, Modules> = Called extends FunctionAbi
  ? TypeArgsField<Called["generic_type_params"], TypeArgs> & ArgsField<ArgumentsOf<Called, TypeArgs, Modules>>
  : never;

/** A call that is checked against its ABI. If the function's name is wrong, the compiler reports only that. */
export type TypedCall<Abi extends ModuleAbi, As extends Kind, Id extends string, TypeArgs extends TypeList> = [
  Id,
] extends [Ids<Abi, As, Id>]
  ? {
      /** The module's ABI, which types this call. */
      readonly abi: Abi;
      /** The function, as `address::module::name`. */
      readonly function: Id;
    } & Arguments<FunctionOf<Abi, Id>, TypeArgs, ModulesOf<Abi>>
  : {
      /** The module's ABI, which types this call. */
      readonly abi: Abi;
      /** One of the functions of the ABI, as `address::module::name`. */
      readonly function: WrongId<Abi, As, Id>;
      /** One Move type for each type parameter. */
      readonly typeArgs?: TypeArgs;
      /** One value for each parameter after the signers. */
      readonly args?: FunctionCall["args"];
    };

/** What `view` returns. */
export type ViewResult<
  Abi extends ModuleAbi,
  Id extends string,
  TypeArgs extends TypeList,
  Returns extends TypeList,
> = number extends Returns["length"]
  ? IsTyped<Abi, Id> extends true
    ? Values<TagsOf<FunctionOf<Abi, Id>["return"], TagsOf<TypeArgs>>, ModulesOf<Abi>>
    : MoveValue[]
  : Values<TagsOf<Returns, TagsOf<TypeArgs>>, ModulesOf<Abi>>;
