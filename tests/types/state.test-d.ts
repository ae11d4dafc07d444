import {
  type Address,
  type Client,
  decodeEvent,
  decodeEvents,
  fromMoveJson,
  getResource,
  getTableItem,
  type HasEntries,
  type MoveValue,
  type NodeJson,
  type Receipt,
  toMoveJson,
} from "aptos-sdk";
import { expectTypeOf } from "vitest";
import { counterAbi as abi } from "./generated/counter-abi.js";
import { echoAbi } from "./generated/echo-abi.js";

declare const aptos: Client;
declare const owner: Address;
declare const text: string;
declare const receipt: Receipt;
declare const streamed: NodeJson["VersionedEvent"];
const counter = `${abi.address}::counter` as const;

interface Counter {
  value: bigint;
  mood: { type: "Idle" } | { type: "Busy"; since: bigint };
  notes: { handle: Address } & HasEntries<string, { value: bigint; author: Address }>;
  steps: { counter: bigint; guid: { id: { creation_num: bigint; addr: Address } } };
}
const resource = await getResource(aptos, owner, `${counter}::Counter`, { abi, ledgerVersion: 1n });
expectTypeOf(resource).toEqualTypeOf<Counter | undefined>();
expectTypeOf(await getResource(aptos, owner, `${owner}::counter::Counter`, { abi })).toEqualTypeOf<
  Counter | undefined
>();
expectTypeOf(await getResource(aptos, owner, "0x1::account::Account")).toEqualTypeOf<MoveValue | undefined>();
expectTypeOf(await getResource(aptos, owner, "0x1::account::Account", { abi })).toEqualTypeOf<MoveValue | undefined>();
expectTypeOf(await getResource(aptos, owner, text, { abi })).toEqualTypeOf<MoveValue | undefined>();
// @ts-expect-error no such struct
getResource(aptos, owner, `${counter}::Countr`, { abi });
// @ts-expect-error not a resource
getResource(aptos, owner, `${counter}::Note`, { abi });

const notes = { keyType: "0x1::string::String", valueType: `${counter}::Note` } as const;
expectTypeOf(await getTableItem(aptos, { handle: owner }, { ...notes, key: "a" }, { abi })).toEqualTypeOf<
  { value: bigint; author: Address } | undefined
>();
expectTypeOf(await getTableItem(aptos, owner, { keyType: "u8", valueType: "u128", key: 1 })).toEqualTypeOf<
  bigint | undefined
>();
// @ts-expect-error the key is a string
getTableItem(aptos, owner, { ...notes, key: 1 }, { abi });

expectTypeOf(
  (await decodeEvents(aptos, receipt.events, { abi, type: `${counter}::Counted` })).map(({ data }) => data),
).toEqualTypeOf<{ owner: Address; value: bigint }[]>();
expectTypeOf((await decodeEvents(aptos, receipt.events)).map(({ data }) => data)).toEqualTypeOf<MoveValue[]>();
const stepped = await decodeEvent(aptos, streamed, { abi, type: `${counter}::Stepped` });
expectTypeOf(stepped.data).toEqualTypeOf<{ by: bigint }>();
expectTypeOf(stepped.version).toEqualTypeOf<string>();
const got = `${echoAbi.address}::echo::Got` as const;
expectTypeOf((await decodeEvent(aptos, streamed, { abi: echoAbi, type: `${got}<u8>` })).data).toEqualTypeOf<{
  value: number;
}>();
expectTypeOf((await decodeEvent(aptos, streamed, { abi: echoAbi, type: got })).data).toEqualTypeOf<{
  value: MoveValue;
}>();
// @ts-expect-error no such event
decodeEvents(aptos, receipt.events, { abi, type: `${counter}::Count` });

expectTypeOf(await fromMoveJson(aptos, "vector<u64>", [])).toEqualTypeOf<bigint[]>();
toMoveJson(aptos, `${counter}::Mood`, { type: "Busy", since: 1 }, { abi });
// @ts-expect-error no such variant
toMoveJson(aptos, `${counter}::Mood`, { type: "Glad" }, { abi });
