import { refuse } from "../errors.js";
import { type AnyCodec, type Codec, type Input, type Output, within } from "./codec.js";
import { claim, VALUE_COST } from "./room.js";
import { bool } from "./scalars.js";

/** A length, then the items. For a `vector<u8>` as a `Uint8Array`, use `bytes`. */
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
      // An array that grows from nothing takes room for 17. A long one does grow, since its length may be a lie.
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

/** A fixed run of values, with no length in front. */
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

/** What `option` gives. */
export interface OptionCodec<Out, In> extends Codec<Out | null, In | null | undefined> {
  readonly isOption: true;
}

/**
 * `null` or `undefined` for none, else the value. An option directly inside an option would make `null` mean two
 * things, so there the outer one is `null` or `{ some: inner }`.
 */
export function option<Out, In>(
  item: OptionCodec<Out, In>,
): OptionCodec<{ some: Out | null }, { some: In | null | undefined }>;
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
