import type { Address, BytesInput, IntegerInput, MoveInput, MoveInputOf, MoveValue, MoveValueOf } from "aptos-sdk";
import { expectTypeOf } from "vitest";

const abi = {
  address: "0xab",
  name: "m",
  exposed_functions: [],
  structs: [
    { name: "OldEnum", abilities: ["drop"], fields: [] },
    { name: "NoVariants", is_enum: true, fields: [], variants: [] },
    { name: "Typed", fields: [{ name: "type", type: "u8" }] },
    { name: "Tagged", is_enum: true, fields: [], variants: [{ name: "V", fields: [{ name: "type", type: "T0" }] }] },
    {
      name: "Two",
      fields: [
        { name: "a", type: "vector<T0>" },
        { name: "b", type: "0x1::option::Option<T1>" },
      ],
    },
    {
      name: "Odd",
      fields: [
        { name: "later", type: "u512" },
        { name: "n", type: "u8" },
      ],
    },
  ],
} as const;
type Value<Type extends string> = MoveValueOf<Type, typeof abi>;
type Option<Type extends string> = `0x1::option::Option<${Type}>`;

expectTypeOf<Value<"0xab::m::OldEnum">>().toEqualTypeOf<MoveValue>();
expectTypeOf<Value<"0xab::m::NoVariants">>().toEqualTypeOf<MoveValue>();
expectTypeOf<Value<"i32">>().toEqualTypeOf<number>();
expectTypeOf<Value<"u256">>().toEqualTypeOf<bigint>();
expectTypeOf<Value<"vector<vector<u8>>">>().toEqualTypeOf<Uint8Array<ArrayBuffer>[]>();
expectTypeOf<Value<" vector < address > ">>().toEqualTypeOf<Address[]>();
expectTypeOf<
  Value<"0x0000000000000000000000000000000000000000000000000000000000000001::string::String">
>().toEqualTypeOf<string>();
expectTypeOf<Value<"0x1::fixed_point32::FixedPoint32">>().toEqualTypeOf<{ value: bigint }>();
expectTypeOf<Value<Option<Option<"u8">>>>().toEqualTypeOf<{ some: number | null } | null>();
expectTypeOf<Value<Option<`vector<${Option<"bool">}>`>>>().toEqualTypeOf<(boolean | null)[] | null>();
expectTypeOf<Value<"0x00AB::m::Typed">>().toEqualTypeOf<{ type: number }>();
expectTypeOf<Value<"0xab::m::Tagged<bool>">>().toEqualTypeOf<{ type: "V"; $type: boolean }>();
expectTypeOf<Value<`0xab::m::Two<u8, ${Option<"u64">}>`>>().toEqualTypeOf<{
  a: Uint8Array<ArrayBuffer>;
  b: { some: bigint | null } | null;
}>();
expectTypeOf<Value<"0xab::m::Two<0xab::m::Two<bool, vector<u16>>,u8>">>().toEqualTypeOf<{
  a: { a: boolean[]; b: number[] | null }[];
  b: number | null;
}>();
expectTypeOf<Value<"|u8|bool has drop">>().toBeNever();

// What is not known is left to run time, and spoils nothing around it
expectTypeOf<Value<string>>().toEqualTypeOf<MoveValue>();
expectTypeOf<Value<"0x10::string::String">>().toEqualTypeOf<MoveValue>();
expectTypeOf<Value<"0xac::m::Typed">>().toEqualTypeOf<MoveValue>();
expectTypeOf<Value<"0xab::m::Odd">>().toEqualTypeOf<{ later: MoveValue; n: number }>();
expectTypeOf<Value<`vector<${string}>`>>().toEqualTypeOf<MoveValue[] | Uint8Array<ArrayBuffer>>();
expectTypeOf<MoveInputOf<string>>().toEqualTypeOf<MoveInput>();

expectTypeOf<MoveInputOf<"0xab::m::Two<u8, u64>", typeof abi>>().toEqualTypeOf<{
  readonly a: BytesInput;
  readonly b?: IntegerInput | null | undefined;
}>();
