import * as official from "@aptos-labs/ts-sdk";
import fc from "fast-check";

/** Each kind has a Move type, its plain values, and the official SDK's wrapper for one of them. */
const integers = [8, 16, 32, 64, 128, 256].flatMap((bits) =>
  ["u", "i"].map((sign) => {
    const min = sign === "i" ? -(2n ** BigInt(bits - 1)) : 0n;
    return {
      type: sign + bits,
      values: fc.bigInt(min, min + 2n ** BigInt(bits) - 1n).map((n) => (bits > 32 ? n : Number(n))),
      wrap: (n) => new (Reflect.get(official, sign.toUpperCase() + bits))(n),
    };
  }),
);
export const addresses = fc
  .oneof(fc.bigInt(0n, 17n), fc.bigInt(0n, 2n ** 256n - 1n))
  .map((n) => official.AccountAddress.from(n.toString(16).padStart(64, "0")).toString());
const leaves = [
  ...integers,
  { type: "bool", values: fc.boolean(), wrap: (flag) => new official.Bool(flag) },
  { type: "address", values: addresses, wrap: (text) => official.AccountAddress.from(text) },
  {
    type: "0x1::object::Object<0x1::object::ObjectCore>",
    values: addresses,
    wrap: (text) => official.AccountAddress.from(text),
  },
  {
    type: "0x1::string::String",
    values: fc.string({ unit: "binary", maxLength: 150 }),
    wrap: (text) => new official.MoveString(text),
  },
  {
    type: "0x1::string::String",
    values: fc.string({ size: "max", maxLength: 150 }),
    wrap: (text) => new official.MoveString(text),
  },
];

const vectorOf = (item, { type, values, wrap } = item) => ({
  type: `vector<${type}>`,
  item,
  values: type === "u8" ? fc.uint8Array({ size: "max", maxLength: 200 }) : fc.array(values, { maxLength: 3 }),
  wrap: (items) => new official.MoveVector([...items].map(wrap)),
});
const optionOf = (item, { type, values, wrap, isOption } = item) => ({
  type: `0x1::option::Option<${type}>`,
  isOption: true,
  item,
  values: fc.option(isOption ? values.map((some) => ({ some })) : values),
  wrap: (value) => new official.MoveOption(value === null ? undefined : wrap(isOption ? value.some : value)),
});
export const kinds = fc
  .tuple(fc.constantFrom(...leaves), fc.array(fc.constantFrom(vectorOf, optionOf), { maxLength: 4 }))
  .map(([leaf, containers]) => containers.reduce((inner, container) => container(inner), leaf));
export const typedValues = kinds.chain((kind) => kind.values.map((value) => ({ ...kind, value })));

// The official SDK numbers the tags of signed integers one below the node; the recordings hold ours to the node's.
export const hasNoSignedTag = ({ type }) => !/\bi\d/.test(type);
