// The members that contract.ts makes, as types. Change the two together.
import type { Address } from "../bcs/address.js";
import type { FunctionAbi, ModuleAbi } from "./abi.js";
import type { FunctionCall } from "./call.js";
import type { ArgumentsOf, Callable, Kind, Strings, TypeList } from "./typed-call.js";
import type { ModulesOf } from "./typed-value.js";
import type { MoveInput } from "./value-codec.js";

/** An ABI whose address is known only at run time, so that the editor does not offer the one that it was made with. */
export type DeployedAbi<Abi extends ModuleAbi> = {
  readonly [Field in keyof Abi]: Field extends "address" ? Address : Abi[Field];
} extends infer Deployed extends ModuleAbi
  ? Deployed
  : never;

/** What a contract's method returns: a payload for an entry function, or a call for `view`. It is plain data. */
export interface ContractCall<Abi extends ModuleAbi, Name extends string, TypeArgs extends TypeList = readonly []> {
  /** The deployment's ABI, which types this call wherever it goes. */
  readonly abi: DeployedAbi<Abi>;
  /** The function, as `address::module::name`. */
  readonly function: `${Address}::${Abi["name"]}::${Name}`;
  /** One Move type for each type parameter. */
  readonly typeArgs: TypeArgs;
  /** One value for each parameter after the signers. */
  readonly args: ArgumentsOf<Extract<Abi["exposed_functions"][number], { name: Name }>, TypeArgs, ModulesOf<Abi>>;
}

/** A contract's resource or event, as `getResource`, `decodeEvents`, `followEvents` and the hooks take it. */
export interface ContractStruct<Type extends string = string, Abi extends ModuleAbi = ModuleAbi> {
  /** The struct, as `address::module::Name`. */
  readonly type: Type;
  /** The deployment's ABI, which types the struct's values. */
  readonly abi: Abi;
}

type AsList<Items> = Items extends readonly unknown[] ? Items : never;
type TypeArgsFor<Declared> = TypeList & Strings<Declared>;

type Method<Abi extends ModuleAbi, Called extends FunctionAbi> = Called["generic_type_params"] extends readonly []
  ? (...args: AsList<ArgumentsOf<Called, [], ModulesOf<Abi>>>) => ContractCall<Abi, Called["name"]>
  : <const TypeArgs extends TypeArgsFor<Called["generic_type_params"]>>(
      typeArgs: TypeArgs,
      ...args: AsList<ArgumentsOf<Called, TypeArgs, ModulesOf<Abi>>>
    ) => ContractCall<Abi, Called["name"], TypeArgs>;

/** Whether the compiler knows only that this is some ABI, as for one that was fetched or imported from JSON. */
export type IsLoose<Abi extends ModuleAbi> = string extends Abi["name"] ? true : false;

export type Methods<Abi extends ModuleAbi, As extends Kind> =
  IsLoose<Abi> extends true
    ? Readonly<Record<string, (...args: MoveInput[]) => FunctionCall>>
    : { readonly [Called in Callable<Abi, As> as Called["name"]]: Method<Abi, Called> };

type Structs<Abi extends ModuleAbi> = Abi["structs"][number];
type Having<Struct, Abilities> = Struct extends { abilities: readonly (infer Has)[] }
  ? [Abilities] extends [Has]
    ? Struct
    : never
  : never;

type FieldTypes<Holder> = Holder extends { fields: readonly { type: infer Type }[] } ? Type : never;
type VariantsOf<Struct> = Struct extends { variants: readonly (infer Variant)[] } ? Variant : never;
type NameInHandle<
  Type,
  Module extends string,
> = Type extends `${string}::event::EventHandle<${string}::${Module}::${infer Rest}>`
  ? Rest extends `${infer Name}<${string}`
    ? Name
    : Rest
  : never;

export type EventsOf<Abi extends ModuleAbi> = [Extract<Structs<Abi>, { is_event: true }>] extends [never]
  ? Having<Structs<Abi>, "drop" | "store">
  : Extract<
      Structs<Abi>,
      { is_event: true } | { name: NameInHandle<FieldTypes<Structs<Abi> | VariantsOf<Structs<Abi>>>, Abi["name"]> }
    >;

export type ResourcesOf<Abi extends ModuleAbi> = Having<Structs<Abi>, "key">;

type Joined<Texts> = Texts extends readonly [infer First extends string, ...infer Rest]
  ? Rest extends readonly []
    ? First
    : `${First}, ${Joined<Rest>}`
  : string;

type Member<Abi extends ModuleAbi, Struct, Type extends string> = Struct extends {
  generic_type_params: infer Declared extends readonly [unknown, ...unknown[]];
}
  ? <const TypeArgs extends TypeArgsFor<Declared>>(
      typeArgs: TypeArgs,
    ) => ContractStruct<`${Type}<${Joined<TypeArgs>}>`, DeployedAbi<Abi>>
  : ContractStruct<Type, DeployedAbi<Abi>>;

export type Members<Abi extends ModuleAbi, Chosen extends { name: string }> =
  IsLoose<Abi> extends true
    ? Readonly<Record<string, ContractStruct & ((typeArgs: TypeList) => ContractStruct)>>
    : {
        readonly [Struct in Chosen as Struct["name"]]: Member<
          Abi,
          Struct,
          `${Address}::${Abi["name"]}::${Struct["name"]}`
        >;
      };

/** The names of a module's error constants. It is `string` if the ABI has no `errors`. */
export type AbortReason<Abi extends ModuleAbi> = Abi extends { errors: readonly { name: infer Name }[] }
  ? Name
  : string;
