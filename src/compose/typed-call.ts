// The checks of signature.ts and arguments.ts that the compiler can make, for a call whose ABI is given `as const`.
import type { OfficialCall } from "../compat/calls.js";
import type { FunctionAbi, ModuleAbi } from "../move/abi.js";
import type { FunctionCall } from "../move/call.js";
import type { FunctionOf, IsTyped, Prefix, TypeArgsField, TypeList, WithoutSigners } from "../move/typed-call.js";
import type { NamedTag, TagsOf, UnknownTag, VectorTag } from "../move/typed-tag.js";
import type { ModulesOf, TagInput } from "../move/typed-value.js";
import type { ScriptValue } from "./script-value.js";

/** A tag without what may be known only at run time, so that the compiler rejects only a sure mismatch. */
type Loose<Tag> = Tag extends UnknownTag
  ? unknown
  : Tag extends VectorTag<infer Item>
    ? VectorTag<Loose<Item>>
    : Tag extends NamedTag<unknown, infer Module, infer Name, infer TypeArgs>
      ? NamedTag<unknown, Module, Name, { [I in keyof TypeArgs]: Loose<TypeArgs[I]> }>
      : Tag;

type Input<Tag, Modules> =
  | ScriptValue<Loose<Tag>>
  | (Tag extends "signer" ? never : TagInput<Tag, Modules>)
  | (Tag extends VectorTag<infer Item> ? readonly Input<Item, Modules>[] : never);

type Inputs<Tags, Modules> = { readonly [I in keyof Tags]: Input<Tags[I], Modules> };

type ArgsField<Tags, Modules> =
  WithoutSigners<Tags> extends []
    ? {
        /** Nothing, or one value for each signer parameter. */
        readonly args?: readonly [] | Inputs<Tags, Modules>;
      }
    : {
        /** One value for each parameter. The leading signers may all be left out. */
        readonly args: Inputs<WithoutSigners<Tags>, Modules> | Inputs<Tags, Modules>;
      };

type Arguments<Called, TypeArgs extends TypeList, Modules> = Called extends FunctionAbi
  ? TypeArgsField<Called["generic_type_params"], TypeArgs> &
      ArgsField<TagsOf<Called["params"], TagsOf<TypeArgs>>, Modules>
  : never;

type PublicIds<Abi extends ModuleAbi, Id> = `${Prefix<Abi, Id>}::${Exclude<
  Abi["exposed_functions"][number],
  { visibility: "private" | "friend" }
>["name"]}`;

type TypedStep<Abi extends ModuleAbi, Id extends string, TypeArgs extends TypeList> = [Id] extends [PublicIds<Abi, Id>]
  ? {
      /** The module's ABI, which types this call. */
      readonly abi: Abi;
      /** The function, as `address::module::name`. */
      readonly function: Id;
    } & Arguments<FunctionOf<Abi, Id>, TypeArgs, ModulesOf<Abi>>
  : {
      /** The module's ABI, which types this call. */
      readonly abi: Abi;
      /** One of the public functions of the ABI, as `address::module::name`. */
      readonly function: PublicIds<Abi, Id>;
      /** One Move type for each type parameter. */
      readonly typeArgs?: TypeArgs;
      /** One value for each parameter. */
      readonly args?: FunctionCall["args"];
    };

/** A call of a public function. If it has an `abi` given `as const`, the compiler checks it against that ABI. */
export type Step<Abi extends ModuleAbi, Id extends string, TypeArgs extends TypeList> =
  IsTyped<Abi, Id> extends true ? TypedStep<Abi, Id, TypeArgs> : FunctionCall | OfficialCall;

type Placeholders<Tags> = { [I in keyof Tags]: ScriptValue<Loose<Tags[I]>> };

/** What `script.call` resolves with. */
export type StepResults<Abi extends ModuleAbi, Id extends string, TypeArgs extends TypeList> =
  IsTyped<Abi, Id> extends true ? Placeholders<TagsOf<FunctionOf<Abi, Id>["return"], TagsOf<TypeArgs>>> : ScriptValue[];

type TypeArgsOf<Given> = Given extends { typeArgs: infer TypeArgs extends TypeList } ? TypeArgs : [];

/** A list of calls, each checked against its own ABI. */
export type Steps<Calls> = {
  readonly [I in keyof Calls]: Calls[I] extends { abi: infer Abi extends ModuleAbi; function: infer Id extends string }
    ? Step<Abi, Id, TypeArgsOf<Calls[I]>>
    : Calls[I];
};
