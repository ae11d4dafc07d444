import {
  type Address,
  type Bytes,
  type Client,
  getEntry,
  getResource,
  getTableItem,
  type HasEntries,
  type Hex,
  iterateEntries,
  type MoveValue,
  toHex,
  toMap,
} from "aptos-sdk";
import { expectTypeOf } from "vitest";
import { counterAbi } from "./generated/counter-abi.js";

declare const aptos: Client;
declare const owner: Address;

const module = { address: "0x1", exposed_functions: [] } as const;
const pair = [
  { name: "key", type: "T0" },
  { name: "value", type: "T1" },
] as const;
const abi = {
  address: "0xcafe",
  name: "shop",
  exposed_functions: [],
  structs: [
    { name: "Item", fields: [{ name: "price", type: "u64" }] },
    {
      name: "Shop",
      abilities: ["key"],
      fields: [
        { name: "plain", type: "0x1::table::Table<address, 0xcafe::shop::Item>" },
        { name: "counted", type: "0x1::table_with_length::TableWithLength<u8, 0x1::option::Option<bool>>" },
        { name: "smart", type: "0x1::smart_table::SmartTable<0xcafe::shop::Item, 0x1::string::String>" },
        { name: "big", type: "0x1::big_ordered_map::BigOrderedMap<u64, vector<u8>>" },
        { name: "list", type: "0x1::smart_vector::SmartVector<0xcafe::shop::Item>" },
        { name: "nested", type: "0x1::table::Table<bool, 0x1::smart_vector::SmartVector<u16>>" },
        { name: "simple", type: "0x1::simple_map::SimpleMap<vector<u8>, u64>" },
        { name: "ordered", type: "0x1::ordered_map::OrderedMap<address, u8>" },
      ],
    },
  ],
  dependencies: [
    {
      ...module,
      name: "simple_map",
      structs: [
        { name: "Element", fields: pair },
        { name: "SimpleMap", fields: [{ name: "data", type: "vector<0x1::simple_map::Element<T0, T1>>" }] },
      ],
    },
    {
      ...module,
      name: "ordered_map",
      structs: [
        { name: "Entry", fields: pair },
        {
          name: "OrderedMap",
          is_enum: true,
          fields: [],
          variants: [
            { name: "SortedVectorMap", fields: [{ name: "entries", type: "vector<0x1::ordered_map::Entry<T0, T1>>" }] },
          ],
        },
      ],
    },
  ],
} as const;

const shop = await getResource(aptos, owner, "0xcafe::shop::Shop", { abi });
const counter = await getResource(aptos, owner, `${counterAbi.address}::counter::Counter`, { abi: counterAbi });
if (!shop || !counter) throw new Error("absent");

expectTypeOf(await getEntry(aptos, shop.plain, "0xa")).toEqualTypeOf<{ price: bigint } | undefined>();
expectTypeOf(await getEntry(aptos, shop.counted, 1)).toEqualTypeOf<boolean | null | undefined>();
expectTypeOf(await getEntry(aptos, shop.smart, { price: 1 })).toEqualTypeOf<string | undefined>();
expectTypeOf(await getEntry(aptos, shop.big, "7")).toEqualTypeOf<Bytes | undefined>();
expectTypeOf(await getEntry(aptos, shop.list, 0)).toEqualTypeOf<{ price: bigint } | undefined>();
expectTypeOf(await getEntry(aptos, counter.notes, "a")).toEqualTypeOf<{ value: bigint; author: Address } | undefined>();
const inner = await getEntry(aptos, shop.nested, true);
if (inner) expectTypeOf(await getEntry(aptos, inner, 0n)).toEqualTypeOf<number | undefined>();
// @ts-expect-error the key is a struct
getEntry(aptos, shop.smart, 1);
// @ts-expect-error the key's field is misspelt
getEntry(aptos, shop.smart, { prize: 1 });
// @ts-expect-error an index is an integer
getEntry(aptos, shop.list, true);
// @ts-expect-error a handle has no types
getEntry(aptos, counter.notes.handle, "a");

for await (const entry of iterateEntries(aptos, shop.big, { start: 5, reverse: true })) {
  expectTypeOf(entry).toEqualTypeOf<[bigint, Bytes]>();
}
for await (const entry of iterateEntries(aptos, shop.smart)) {
  expectTypeOf(entry).toEqualTypeOf<[{ price: bigint }, string]>();
}
for await (const entry of iterateEntries(aptos, shop.list)) {
  expectTypeOf(entry).toEqualTypeOf<[bigint, { price: bigint }]>();
}
// @ts-expect-error start is a key
iterateEntries(aptos, shop.big, { start: true });

// What 0.2.0's programs do with a table still compiles.
export const asValues: MoveValue[] = [shop, counter];
export const { handle }: { handle: Address } = counter.notes;
export const built: typeof counter.notes = { handle };
getTableItem(aptos, shop.smart, { keyType: "u64", valueType: "u64", key: 7 });

const asserted = (await getResource(aptos, owner, "0xcafe::shop::Shop")) as { bids: HasEntries<bigint, Address> };
expectTypeOf(await getEntry(aptos, asserted.bids, 1n)).toEqualTypeOf<Address | undefined>();

declare const untyped: { [field: string]: MoveValue };
expectTypeOf(await getEntry(aptos, untyped, 7)).toEqualTypeOf<MoveValue | undefined>();
for await (const entry of iterateEntries(aptos, untyped)) expectTypeOf(entry).toEqualTypeOf<[MoveValue, MoveValue]>();

expectTypeOf(toMap(shop.ordered)).toEqualTypeOf<Map<Address, number>>();
expectTypeOf(toMap(shop.simple, toHex)).toEqualTypeOf<Map<Hex, bigint>>();
expectTypeOf(toMap(untyped.prices)).toEqualTypeOf<Map<MoveValue, MoveValue>>();
// @ts-expect-error a table is not stored whole
toMap(counter.notes);
