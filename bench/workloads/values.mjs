// Shapes of BCS value. Each has `make(scale)`, and every library's fastest way to describe it.
import { Deserializer, Serializer } from "@aptos-labs/ts-sdk";
import { bcs as mysten } from "@mysten/bcs";
import { BCS as legacy } from "aptos";
import { LEGACY, load, MYSTEN, OFFICIAL, OURS } from "../sdk.mjs";

const bcs = await load("./bcs");
const list = (length, item) => Array.from({ length }, (_, i) => item(i));

/** Both Aptos peers take calls on a serializer, under the same names. */
function listOf({ write, read }) {
  return {
    write(output, values) {
      output.serializeU32AsUleb128(values.length);
      for (const value of values) write(output, value);
    },
    read(input) {
      const values = [];
      for (let left = input.deserializeUleb128AsU32(); left; left--) values.push(read(input));
      return values;
    },
  };
}

export const structs = {
  title: "1,000 structs",
  make: (scale) =>
    list(1000 * scale, (i) => ({
      id: 1_700_000_000_000n + BigInt(i),
      owner: new Uint8Array(32).fill(i),
      name: `token ${i % 1000}`,
      amount: 2n ** 100n + BigInt(i),
      scores: [i, i * 1000, 4_000_000_000 - i],
      active: i % 2 === 0,
      memo: i % 2 ? "paid in full" : null,
    })),
  ours: bcs.vector(
    bcs.struct({
      id: bcs.u64,
      owner: bcs.fixedBytes(32),
      name: bcs.string,
      amount: bcs.u128,
      scores: bcs.vector(bcs.u32),
      active: bcs.bool,
      memo: bcs.option(bcs.string),
    }),
  ),
  mysten: mysten.vector(
    mysten.struct("Item", {
      id: mysten.u64(),
      owner: mysten.bytes(32),
      name: mysten.string(),
      amount: mysten.u128(),
      scores: mysten.vector(mysten.u32()),
      active: mysten.bool(),
      memo: mysten.option(mysten.string()),
    }),
  ),
  fromMysten: (items) => items.map((item) => ({ ...item, id: BigInt(item.id), amount: BigInt(item.amount) })),
  calls: listOf({
    write(output, { id, owner, name, amount, scores, active, memo }) {
      output.serializeU64(id);
      output.serializeFixedBytes(owner);
      output.serializeStr(name);
      output.serializeU128(amount);
      output.serializeU32AsUleb128(scores.length);
      for (const score of scores) output.serializeU32(score);
      output.serializeBool(active);
      output.serializeBool(memo !== null);
      if (memo !== null) output.serializeStr(memo);
    },
    read(input) {
      const id = input.deserializeU64();
      const owner = input.deserializeFixedBytes(32);
      const name = input.deserializeStr();
      const amount = input.deserializeU128();
      const scores = [];
      for (let left = input.deserializeUleb128AsU32(); left; left--) scores.push(input.deserializeU32());
      const active = input.deserializeBool();
      return { id, owner, name, amount, scores, active, memo: input.deserializeBool() ? input.deserializeStr() : null };
    },
  }),
};

const megabyte = {
  title: "a megabyte of bytes",
  make: (scale) => new Uint8Array(1e6 * scale).map((_, i) => i),
  ours: bcs.bytes,
  mysten: mysten.byteVector(),
  calls: { write: (output, value) => output.serializeBytes(value), read: (input) => input.deserializeBytes() },
};

const integers = {
  title: "10,000 u64",
  make: (scale) => list(10_000 * scale, (i) => BigInt(i) * 123_456_789_012_345n),
  ours: bcs.vector(bcs.u64),
  mysten: mysten.vector(mysten.u64()),
  fromMysten: (values) => values.map(BigInt),
  calls: listOf({ write: (output, value) => output.serializeU64(value), read: (input) => input.deserializeU64() }),
};

const chain = (depth) => (depth ? { type: "Link", inner: chain(depth - 1) } : { type: "End", value: 7 });
const ourChain = bcs.lazy(() => bcs.enumeration({ End: { value: bcs.u8 }, Link: { inner: ourChain } }));
const mystenChain = mysten.enum("Chain", { End: mysten.u8(), Link: mysten.lazy(() => mystenChain) });
const toMystenChain = ({ inner, value }) => (inner ? { Link: toMystenChain(inner) } : { End: value });
const fromMystenChain = ({ Link, End }) =>
  Link ? { type: "Link", inner: fromMystenChain(Link) } : { type: "End", value: End };

function writeChain(output, value) {
  output.serializeU32AsUleb128(value.type === "Link" ? 1 : 0);
  if (value.type === "Link") writeChain(output, value.inner);
  else output.serializeU8(value.value);
}
const readChain = (input) =>
  input.deserializeUleb128AsU32()
    ? { type: "Link", inner: readChain(input) }
    : { type: "End", value: input.deserializeU8() };

const enums = {
  title: "100 enums, each 50 deep",
  make: (scale) => list(100 * scale, () => chain(49)),
  ours: bcs.vector(ourChain),
  mysten: mysten.vector(mystenChain),
  toMysten: (values) => values.map(toMystenChain),
  fromMysten: (values) => values.map(fromMystenChain),
  calls: listOf({ write: writeChain, read: readChain }),
};

const texts = {
  title: "1,000 texts that are not ASCII",
  make: (scale) => list(1000 * scale, (i) => `Grüße, 世界 🌍 №${i % 1000}`),
  ours: bcs.vector(bcs.string),
  mysten: mysten.vector(mysten.string()),
  calls: listOf({ write: (output, value) => output.serializeStr(value), read: (input) => input.deserializeStr() }),
};

const tiny = {
  title: "one u64",
  make: () => 123_456_789n,
  ours: bcs.u64,
  mysten: mysten.u64(),
  fromMysten: BigInt,
  calls: { write: (output, value) => output.serializeU64(value), read: (input) => input.deserializeU64() },
};

export const otherShapes = { megabyte, integers, enums, texts, tiny };

/** Each library's way to encode and to decode one value of a shape, and `plain`, which makes the results alike. */
export function contendersFor({ make, ours, mysten, calls, toMysten = (v) => v, fromMysten = (v) => v }, scale = 1) {
  const value = make(scale);
  const mystenValue = toMysten(value);
  const bytes = bcs.encode(ours, value);
  // The official serializer can be reused, and Mysten's can be told the size; neither then grows a buffer.
  const reused = new Serializer(bytes.length);
  return {
    encoders: {
      [OURS]: () => bcs.encode(ours, value),
      [OFFICIAL]() {
        reused.reset();
        calls.write(reused, value);
        return reused.toUint8Array();
      },
      [LEGACY]() {
        const output = new legacy.Serializer();
        calls.write(output, value);
        return output.getBytes();
      },
      [MYSTEN]: () => mysten.serialize(mystenValue, { initialSize: bytes.length }).toBytes(),
    },
    decoders: {
      [OURS]: () => bcs.decode(ours, bytes),
      [OFFICIAL]: () => calls.read(new Deserializer(bytes)),
      [LEGACY]: () => calls.read(new legacy.Deserializer(bytes)),
      [MYSTEN]: () => mysten.parse(bytes),
    },
    plain: (decoded, name) => (name === MYSTEN ? fromMysten(decoded) : decoded),
  };
}
