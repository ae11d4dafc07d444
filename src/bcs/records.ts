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
    // JavaScript reorders integer keys, and the other two would not come back as fields.
    if (/^(\d+|__proto__)$/.test(name) || (variant && name === "type")) refuse("another field name", name);
  }
  return {
    write(writer, value) {
      if (typeof value !== "object" || !value) refuse(`an object with the fields ${names}`, value);
      descend(writer);
      let i = 0;
      try {
        // Engines read the field that `for...in` is at without a lookup. Those out of order are left to the second loop.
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
      // Starting from `{ type }` makes deep enums take twice as long in some runs.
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

/** Fields in the order in which they are declared here. */
export function struct<F extends Fields>(fields: F): Codec<StructOutput<F>, StructInput<F>> {
  return record(fields) as never;
}

/** An enum whose variants are numbered in the order declared here. A value is `{ type: "Variant", ...fields }`. */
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
