import { refuse } from "../errors.js";
import { type AnyCodec, type Codec, descend, type Input, type Output, within } from "./codec.js";
import { claim, VALUE_COST } from "./room.js";

export type Fields = Readonly<Record<string, AnyCodec>>;
type Flat<T> = { [K in keyof T]: T[K] } & {};
type OptionalKeys<F> = { [K in keyof F]: undefined extends Input<F[K]> ? K : never }[keyof F];
export type StructOutput<F> = { -readonly [K in keyof F]: Output<F[K]> } & {};
export type StructInput<F> = Flat<
  { readonly [K in Exclude<keyof F, OptionalKeys<F>>]: Input<F[K]> } & { readonly [K in OptionalKeys<F>]?: Input<F[K]> }
>;
export type EnumOutput<V> = { [K in keyof V]: Flat<{ type: K } & StructOutput<V[K]>> }[keyof V];
export type EnumInput<V> = { [K in keyof V]: Flat<{ readonly type: K } & StructInput<V[K]>> }[keyof V];

type Values = Record<string, unknown>;

function record(fields: Fields, variant?: string): Codec<Values> {
  const names = Object.keys(fields);
  const codecs = Object.values(fields);
  for (const name of names) {
    // JavaScript reorders integer keys, `__proto__` is not stored as a field, and `type` holds a variant's name.
    if (/^(\d+|__proto__)$/.test(name) || (variant && name === "type")) refuse("another field name", name);
  }
  return {
    write(writer, value) {
      if (typeof value !== "object" || !value) refuse(`an object with the fields ${names}`, value);
      descend(writer);
      let i = 0;
      try {
        // `for...in` reads fields fastest, while they come in the declared order. The second loop writes the rest.
        for (const name in value) {
          if (name !== names[i]) continue;
          (codecs[i] as AnyCodec).write(writer, value[name]);
          i++;
        }
        for (; i < names.length; i++) (codecs[i] as AnyCodec).write(writer, value[names[i] as string]);
      } catch (error) {
        throw within(error, `.${names[i]}`);
      }
      writer.depth--;
    },
    read(reader) {
      // Writing this as `{ type }` can make deep enums take twice as long to decode.
      const value: Values = {};
      if (variant) value.type = variant;
      descend(reader);
      claim(reader, names.length * VALUE_COST);
      let i = 0;
      try {
        for (; i < names.length; i++) value[names[i] as string] = (codecs[i] as AnyCodec).read(reader);
      } catch (error) {
        throw within(error, `.${names[i]}`);
      }
      reader.depth--;
      return value;
    },
  };
}

/**
 * Returns the codec of a struct. Its fields are encoded in the order in which you list them here.
 *
 * @throws `AptosError` with the code `invalid_argument` for a field that is named `__proto__` or by digits alone.
 * @example
 * const point = struct({ x: u8, y: u8 });
 * decode(point, "0x0102"); // { x: 1, y: 2 }
 */
export function struct<F extends Fields>(fields: F): Codec<StructOutput<F>, StructInput<F>> {
  return record(fields) as never;
}

/**
 * Returns the codec of an enum. Its variants are numbered in the order in which you list them here, and a value is `{
 * type: "Variant", ...fields }`.
 *
 * @throws `AptosError` with the code `invalid_argument` for a field that is named `type`, or a name of digits alone.
 * @example
 * const shape = enumeration({ Dot: {}, Circle: { radius: u8 } });
 * decode(shape, "0x0105"); // { type: "Circle", radius: 5 }
 */
export function enumeration<V extends Readonly<Record<string, Fields>>>(
  variants: V,
): Codec<EnumOutput<V>, EnumInput<V>> {
  const names = Object.keys(variants);
  const codecs = names.map((name) =>
    record(variants[name] as Fields, /^\d*$/.test(name) ? refuse("another variant name", name) : name),
  );
  const codec: Codec<Values> = {
    write(writer, value) {
      const index = names.indexOf(value?.type as string);
      const variant = codecs[index] ?? refuse(`{ type: ${names.join(" | ")} }`, value?.type ?? value);
      writer.uleb(index);
      variant.write(writer, value);
    },
    read(reader) {
      const index = reader.uleb();
      return (codecs[index] ?? reader.fail(`unknown variant ${index}`)).read(reader);
    },
  };
  return codec as never;
}
