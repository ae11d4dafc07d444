// The parser of parse-type.ts, as types. Text that it cannot read is `UnknownTag`, and is left to run time.
import type { Primitive } from "./type-tag.js";

export type UnknownTag = "unknown";

export interface VectorTag<Item> {
  item: Item;
}

/** `Address` is bare: no `0x` and no leading zeros. */
export interface NamedTag<Address, Module, Name, TypeArgs> {
  address: Address;
  module: Module;
  name: Name;
  typeArgs: TypeArgs;
}

/** False for `string` and for a pattern such as `0x${string}`, which as keys make an index signature. */
export type IsLiteral<Text extends string> = Record<never, never> extends Record<Text, true> ? false : true;

type WithoutZeros<Digits> = Digits extends `00000000${infer Rest}`
  ? WithoutZeros<Rest>
  : Digits extends `0${infer Rest}`
    ? WithoutZeros<Rest>
    : Digits;

/** One text for the long and short forms of an address, or `string` for one that is known only at run time. */
export type BareAddress<Text extends string> =
  IsLiteral<Text> extends true
    ? WithoutZeros<Lowercase<Text> extends `0x${infer Digits}` ? Digits : Lowercase<Text>>
    : string;

/** An address that is known only at run time is taken to match. */
export type IsSameAddress<A, B> = A extends B ? true : B extends A ? true : false;

type WithoutSpaces<Text> = Text extends `${infer Head} ${infer Rest}` ? WithoutSpaces<`${Head}${Rest}`> : Text;

type IsBalanced<Text> = Text extends `${string}<${infer Rest}`
  ? Rest extends `${infer Inside}>${infer After}`
    ? IsBalanced<`${Inside}${After}`>
    : false
  : true;

/** Splits at the commas that are outside all brackets. */
type Split<List extends string, Open extends string = ""> = List extends `${infer Head},${infer Rest}`
  ? IsBalanced<`${Open}${Head}`> extends true
    ? [`${Open}${Head}`, ...Split<Rest>]
    : Split<Rest, `${Open}${Head},`>
  : [`${Open}${List}`];

type ParseName<Text, TypeArgs> = Text extends `${infer Address}::${infer Module}::${infer Name}`
  ? IsLiteral<`${Module}${Name}`> extends true
    ? NamedTag<BareAddress<Address>, Module, Name, TypeArgs>
    : UnknownTag
  : UnknownTag;

type Parse<Text, TypeArgs> = Text extends Primitive | "signer"
  ? Text
  : Text extends `T${infer Index}`
    ? Index extends keyof TypeArgs
      ? TypeArgs[Index]
      : UnknownTag
    : Text extends `&${infer Referred}`
      ? Parse<Referred extends `mut${infer Mutable}` ? Mutable : Referred, TypeArgs>
      : Text extends `|${string}`
        ? "function"
        : Text extends `${infer Name}<${infer List}>`
          ? Name extends "vector"
            ? VectorTag<Parse<List, TypeArgs>>
            : ParseName<Name, TagsOf<Split<List>, TypeArgs>>
          : ParseName<Text, []>;

/** The tag of a type's text, with the tags `TypeArgs` in the place of `T0`, `T1` and so on. */
export type TagOf<Text, TypeArgs = []> = Parse<WithoutSpaces<Text>, TypeArgs>;

export type TagsOf<Texts, TypeArgs = []> = { -readonly [I in keyof Texts]: TagOf<Texts[I], TypeArgs> };
