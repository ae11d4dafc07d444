// The rules of value-codec.ts, as types. Change the two together.
import type { Address, AddressInput } from "../bcs/address.js";
import type { Bytes, BytesInput } from "../bcs/bytes.js";
import type { Some } from "../bcs/containers.js";
import type { IntegerInput } from "../bcs/integers.js";
import type { FieldAbi, ModuleAbi } from "./abi.js";
import type { BareAddress, IsSameAddress, NamedTag, TagOf, UnknownTag, VectorTag } from "./typed-tag.js";
import type { MoveInput, MoveValue } from "./value-codec.js";

type Integers<Bits extends number, Value> = Record<`${"u" | "i"}${Bits}`, [Value, IntegerInput]>;

/** For each type with no parts, what it decodes to and what it encodes from. */
interface Scalars extends Integers<8 | 16 | 32, number>, Integers<64 | 128 | 256, bigint> {
  bool: [boolean, boolean];
  address: [Address, AddressInput];
  signer: [Address, AddressInput];
  function: [never, never];
  unknown: [MoveValue, MoveInput];
  "1::string::String": [string, string];
  "1::object::Object": [Address, AddressInput];
  "1::fixed_point32::FixedPoint32": [{ value: bigint }, { readonly value: IntegerInput }];
  "1::fixed_point64::FixedPoint64": [{ value: bigint }, { readonly value: IntegerInput }];
}

type ScalarName<Tag> =
  Tag extends NamedTag<infer A extends string, infer M extends string, infer N extends string, unknown>
    ? `${A}::${M}::${N}`
    : Tag;

type OptionTag<Item> = NamedTag<"1", "option", "Option", [Item]>;
type Flat<T> = { [K in keyof T]: T[K] } & {};

/** An ABI and its dependencies, as a union. */
export type ModulesOf<Abi> = Abi | (Abi extends { dependencies: readonly (infer Module)[] } ? Module : never);

/** The structs of the module `Address::Name`, if it is among `Modules`. */
export type StructsOf<Modules, Address, Name> = Modules extends { name: Name }
  ? Modules extends ModuleAbi
    ? IsSameAddress<BareAddress<Modules["address"]>, Address> extends true
      ? Modules["structs"][number]
      : never
    : never
  : never;

interface Variant {
  name: string;
  fields: readonly FieldAbi[];
}

interface EmptyStruct {
  fields: readonly { name: "dummy_field" }[];
}

/** An enum as older nodes show it. */
type HiddenEnum =
  | { is_enum: true; fields: readonly []; variants?: readonly [] }
  | { abilities: unknown; fields: readonly []; variants?: readonly [] };

/** A struct's declaration, or `UnknownTag` if the ABIs do not hold it. */
type Declaration<Modules, Address, Module, Name> =
  Extract<StructsOf<Modules, Address, Module>, { name: Name }> extends infer Found
    ? [Found] extends [HiddenEnum]
      ? UnknownTag
      : Found
    : never;

type Key<Name, TypeKey> = Name extends "type" ? TypeKey : Name;

/** Each field's tag by its name. In a variant, `TypeKey` stands in for the name `type`. */
type FieldTags<Fields extends readonly FieldAbi[], TypeArgs, TypeKey extends string = "type"> = {
  [Field in Fields[number] as Key<Field["name"], TypeKey>]: TagOf<Field["type"], TypeArgs>;
};

type VariantName<Of extends Variant> = {
  /** The variant's name. */
  type: Of["name"];
};

type VariantValue<Of, TypeArgs, Modules> = Of extends Variant
  ? Flat<VariantName<Of> & FieldValues<FieldTags<Of["fields"], TypeArgs, "$type">, Modules>>
  : never;

type FieldValues<Tags, Modules> = { -readonly [Name in keyof Tags]: TagValue<Tags[Name], Modules> } & {};

type DeclaredValue<Struct, TypeArgs, Modules> = Struct extends { is_enum: true; variants: readonly (infer Of)[] }
  ? VariantValue<Of, TypeArgs, Modules>
  : Struct extends EmptyStruct
    ? Record<string, never>
    : Struct extends Variant
      ? FieldValues<FieldTags<Struct["fields"], TypeArgs>, Modules>
      : MoveValue;

declare const entryTypes: unique symbol;

/**
 * Marks a decoded `Table`, `TableWithLength`, `SmartTable`, `BigOrderedMap` or `SmartVector` with the types of its
 * entries, for `getEntry` and `iterateEntries`. `KeyInput` is what a key may be given as.
 */
export type HasEntries<Key, Value, KeyInput = Key> = {
  /** It is never set, and only carries the types. */
  readonly [entryTypes]?: [Key, Value, KeyInput];
};

type CollectionName =
  | "1::table::Table"
  | "1::table_with_length::TableWithLength"
  | "1::smart_table::SmartTable"
  | "1::big_ordered_map::BigOrderedMap"
  | "1::smart_vector::SmartVector";

type CollectionFields<Struct, TypeArgs, Modules> = [Struct] extends [UnknownTag]
  ? { [field: string]: MoveValue }
  : DeclaredValue<Struct, TypeArgs, Modules>;

/** The type arguments alone say what the entries are, so those are typed even if the ABIs lack the collection. */
type CollectionValue<
  Struct,
  TypeArgs,
  Modules,
  Fields = CollectionFields<Struct, TypeArgs, Modules>,
> = TypeArgs extends [infer Key, infer Value]
  ? Fields & HasEntries<TagValue<Key, Modules>, TagValue<Value, Modules>, TagInput<Key, Modules>>
  : TypeArgs extends [infer Item]
    ? Fields & HasEntries<bigint, TagValue<Item, Modules>, IntegerInput>
    : Fields;

/** What decoding a value of `Tag` returns. */
export type TagValue<Tag, Modules> =
  ScalarName<Tag> extends infer Name extends keyof Scalars
    ? Scalars[Name][0]
    : Tag extends VectorTag<infer Item>
      ? Item extends "u8"
        ? Bytes
        : TagValue<Item, Modules>[] | (Item extends UnknownTag ? Bytes : never)
      : Tag extends OptionTag<infer Item>
        ? (Item extends OptionTag<unknown> ? Some<TagValue<Item, Modules>> : TagValue<Item, Modules>) | null
        : Tag extends NamedTag<infer Address, infer Module, infer Name, infer TypeArgs>
          ? `${Address & string}::${Module & string}::${Name & string}` extends CollectionName
            ? CollectionValue<Declaration<Modules, Address, Module, Name>, TypeArgs, Modules>
            : DeclaredValue<Declaration<Modules, Address, Module, Name>, TypeArgs, Modules>
          : never;

type OptionalNames<Tags> = {
  [Name in keyof Tags]: Tags[Name] extends OptionTag<unknown> | UnknownTag ? Name : never;
}[keyof Tags];

type FieldInputs<Tags, Modules, Optional extends keyof Tags = OptionalNames<Tags>> = {
  readonly [Name in Exclude<keyof Tags, Optional>]: TagInput<Tags[Name], Modules>;
} & { readonly [Name in Optional]?: TagInput<Tags[Name], Modules> };

type VariantInput<Of, TypeArgs, Modules> = Of extends Variant
  ? Flat<Readonly<VariantName<Of>> & FieldInputs<FieldTags<Of["fields"], TypeArgs, "$type">, Modules>>
  : never;

type DeclaredInput<Struct, TypeArgs, Modules> = Struct extends { is_enum: true; variants: readonly (infer Of)[] }
  ? VariantInput<Of, TypeArgs, Modules>
  : Struct extends EmptyStruct
    ? Record<string, never>
    : Struct extends Variant
      ? Flat<FieldInputs<FieldTags<Struct["fields"], TypeArgs>, Modules>>
      : MoveInput;

/** What encoding a value of `Tag` takes. */
export type TagInput<Tag, Modules> =
  ScalarName<Tag> extends infer Name extends keyof Scalars
    ? Scalars[Name][1]
    : Tag extends VectorTag<infer Item>
      ? Item extends "u8"
        ? BytesInput
        : readonly TagInput<Item, Modules>[] | (Item extends UnknownTag ? BytesInput : never)
      : Tag extends OptionTag<infer Item>
        ?
            | TagInput<Item, Modules>
            | (Item extends OptionTag<unknown> ? Readonly<Some<TagInput<Item, Modules>>> : never)
            | null
            | undefined
        : Tag extends NamedTag<infer Address, infer Module, infer Name, infer TypeArgs>
          ? DeclaredInput<Declaration<Modules, Address, Module, Name>, TypeArgs, Modules>
          : never;

/** The decoded value of a Move type: `MoveValueOf<"0x1::option::Option<u64>">` is `bigint | null`. */
export type MoveValueOf<Type extends string, Abi extends ModuleAbi = ModuleAbi> = TagValue<TagOf<Type>, ModulesOf<Abi>>;

/** What an argument of a Move type may be. Structs and enums are looked up in `Abi` and its dependencies. */
export type MoveInputOf<Type extends string, Abi extends ModuleAbi = ModuleAbi> = TagInput<TagOf<Type>, ModulesOf<Abi>>;

type NamesOf<Struct, Ability> = Struct extends { name: infer Name extends string; abilities?: readonly (infer Has)[] }
  ? Ability extends Has
    ? Name
    : never
  : never;

/**
 * `Type` itself, unless it names a struct of `Abi`'s own module that is not there or lacks `Ability`. Then it is the
 * valid names, so that the compiler's error lists them.
 */
export type CheckedStruct<
  Type extends string,
  Abi extends ModuleAbi,
  Ability = "drop" | "store" | "key",
> = Type extends `${infer Prefix}::${infer Module}::${string}`
  ? TagOf<Type> extends NamedTag<infer Address, Abi["name"], infer Name, unknown>
    ? [StructsOf<Abi, Address, Module>] extends [never]
      ? Type
      : Name extends NamesOf<Abi["structs"][number], Ability>
        ? Type
        : `${Prefix}::${Module}::${NamesOf<Abi["structs"][number], Ability>}`
    : Type
  : Type;
