import { refuse } from "../errors.js";
import { type AnyCodec, type Codec, type Input, type Output, within } from "./codec.js";
import { claim, VALUE_COST } from "./room.js";
import { bool } from "./scalars.js";

/**
 * Returns the codec of a vector: a length, then the items. For a `vector<u8>` as a `Uint8Array`, use `bytes`.
 *
 * @example
 * toHex(encode(vector(u16), [1, 2])); // "0x0201000200"
 */
export function vector<Out, In>(item: Codec<Out, In>): Codec<Out[], readonly In[]> {
  return {
    write(writer, values) {
      if (!Array.isArray(values)) refuse("an array", values);
      writer.uleb(values.length);
      let i = 0;
      try {
        for (; i < values.length; i++) item.write(writer, values[i]);
      } catch (error) {
        throw within(error, `[${i}]`);
      }
    },
    read(reader) {
      const length = reader.uleb();
      const left = reader.bytes.length - reader.offset;
      if (length > left + reader.emptyItems) reader.fail(`a length of ${length} with ${left} bytes left`);
      claim(reader, length * VALUE_COST);
      // An exact size saves memory, since V8 reserves 17 items for an array that grows. A large length may be false.
      const values: Out[] = Array(Math.min(length, 256));
      let i = 0;
      try {
        for (; i < length; i++) {
          const start = reader.offset;
          values[i] = item.read(reader);
          if (reader.offset === start && --reader.emptyItems < 0) reader.fail("too many items of no size");
        }
      } catch (error) {
        throw within(error, `[${i}]`);
      }
      return values;
    },
  };
}

/**
 * Returns the codec of a fixed list of values, with no length in front.
 *
 * @example
 * const [count, isOpen] = decode(tuple([u8, bool]), "0x0701"); // [7, true]
 */
export function tuple<const Items extends readonly AnyCodec[]>(
  items: Items,
): Codec<{ -readonly [I in keyof Items]: Output<Items[I]> }, { readonly [I in keyof Items]: Input<Items[I]> }> {
  const each = (visit: (item: AnyCodec, i: number) => unknown) =>
    items.map((item, i) => {
      try {
        return visit(item, i);
      } catch (error) {
        throw within(error, `[${i}]`);
      }
    });
  return {
    write(writer, values) {
      if (!Array.isArray(values) || values.length !== items.length) refuse(`an array of ${items.length}`, values);
      each((item, i) => item.write(writer, values[i]));
    },
    read(reader) {
      claim(reader, items.length * VALUE_COST);
      return each((item) => item.read(reader)) as never;
    },
  };
}

/** The value of an option that directly holds another option, unless it is none. */
export type Some<Inner> = {
  /** The inner option's value, or `null` if that one is none. */
  some: Inner;
};

/** The codec that `option` returns. */
export interface OptionCodec<Out, In> extends Codec<Out | null, In | null | undefined> {
  /** Lets an outer `option` see that it holds another. */
  readonly isOption: true;
}

/**
 * Returns the codec of an option directly inside an option. There `null` could mean two things, so the outer option's
 * value is `null` or `{ some: inner }`.
 *
 * @example
 * decode(option(option(u8)), "0x0100"); // { some: null }
 */
export function option<Out, In>(item: OptionCodec<Out, In>): OptionCodec<Some<Out | null>, Some<In | null | undefined>>;
/**
 * Returns the codec of an `Option<T>`. None is encoded from `null` or `undefined`, and decodes to `null`.
 *
 * @example
 * decode(option(u8), "0x0107"); // 7
 * decode(option(u8), "0x00"); // null
 */
export function option<Out, In>(item: Codec<Out, In>): OptionCodec<Out, In>;
export function option(item: AnyCodec): OptionCodec<unknown, unknown> {
  const nested = "isOption" in item;
  return {
    isOption: true,
    write(writer, value) {
      if (value === null || value === undefined) return writer.byte(0);
      writer.byte(1);
      // Only the outer of two options is unwrapped, since a struct may have a field named `some`.
      item.write(writer, nested && Object.hasOwn(value, "some") ? (value as { some: unknown }).some : value);
    },
    read(reader) {
      if (!bool.read(reader)) return null;
      if (nested) claim(reader, VALUE_COST);
      const value = item.read(reader);
      return nested ? { some: value } : value;
    },
  };
}
