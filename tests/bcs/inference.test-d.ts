import {
  type Address,
  address,
  bool,
  bytes,
  type Codec,
  decode,
  encode,
  enumeration,
  type Input,
  type IntegerInput,
  i32,
  i128,
  lazy,
  map,
  type Output,
  option,
  string,
  struct,
  transform,
  tuple,
  u8,
  u64,
  vector,
} from "aptos-sdk/bcs";
import { expectTypeOf } from "vitest";

expectTypeOf(decode(i32, "0x")).toEqualTypeOf<number>();
expectTypeOf(decode(i128, "0x")).toEqualTypeOf<bigint>();
expectTypeOf(decode(address, "0x")).toEqualTypeOf<Address>();
expectTypeOf(decode(vector(bytes), "0x")).toEqualTypeOf<Uint8Array<ArrayBuffer>[]>();
expectTypeOf(decode(option(u8), "0x")).toEqualTypeOf<number | null>();
expectTypeOf(decode(option(option(u8)), "0x")).toEqualTypeOf<{ some: number | null } | null>();
expectTypeOf(decode(tuple([u8, string]), "0x")).toEqualTypeOf<[number, string]>();
expectTypeOf(decode(map(string, u64), "0x")).toEqualTypeOf<Map<string, bigint>>();

const order = struct({ amount: u64, note: option(string) });
expectTypeOf<Output<typeof order>>().toEqualTypeOf<{ amount: bigint; note: string | null }>();
expectTypeOf<Input<typeof order>["amount"]>().toEqualTypeOf<IntegerInput>();
encode(order, { amount: "1" });
// @ts-expect-error A field that is no option cannot be left out.
encode(order, { note: "" });
// @ts-expect-error A misspelt field is caught.
encode(order, { amount: 1, notes: "" });
// @ts-expect-error A number is no bool.
encode(bool, 1);
// @ts-expect-error A tuple has a fixed length.
encode(tuple([u8, u8]), [1]);

const shape = enumeration({ Nothing: {}, Circle: { radius: u64 } });
expectTypeOf<Output<typeof shape>>().toEqualTypeOf<{ type: "Nothing" } | { type: "Circle"; radius: bigint }>();
encode(shape, { type: "Circle", radius: 1 });
// @ts-expect-error There is no such variant.
encode(shape, { type: "Square" });

const pair = <Out, In>(item: Codec<Out, In>) => struct({ first: item, rest: vector(item) });
expectTypeOf(decode(pair(u64), "0x")).toEqualTypeOf<{ first: bigint; rest: bigint[] }>();

interface Tree {
  label: string;
  children: Tree[];
}
const tree: Codec<Tree> = lazy(() => struct({ label: string, children: vector(tree) }));
expectTypeOf(decode(tree, "0x")).toEqualTypeOf<Tree>();

const date = transform(
  u64,
  (value: Date) => value.getTime(),
  (ms) => new Date(Number(ms)),
);
expectTypeOf(decode(date, "0x")).toEqualTypeOf<Date>();
