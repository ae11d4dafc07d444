import { useQuery, useSuspenseQuery } from "@tanstack/react-query";
import { type Address, type Client, type PublicKey, transfer } from "aptos-sdk";
import { balanceOptions, historyOptions, viewOptions } from "aptos-sdk/query";
import {
  useBalance,
  useConnection,
  useEvents,
  useResource,
  useSend,
  useSimulation,
  useTableItem,
  useView,
  useViews,
} from "aptos-sdk/react";
import { expectTypeOf } from "vitest";
import { counterAbi as abi } from "../types/generated/counter-abi.js";

declare const aptos: Client;
const COUNTER = `${abi.address}::counter` as const;

export function useTypedHooks(): void {
  const { address } = useConnection();
  const value = { abi, function: `${COUNTER}::value`, args: ["0xa"] } as const;

  expectTypeOf(useBalance().data).toEqualTypeOf<bigint | undefined>();
  expectTypeOf(useBalance({ query: { select: String } }).data).toEqualTypeOf<string | undefined>();
  const view = useView(address && { abi, function: `${COUNTER}::value`, args: [address] });
  expectTypeOf(view.data).toEqualTypeOf<[bigint] | undefined>();
  expectTypeOf(useView(value, { query: { select: ([count]) => count } }).data).toEqualTypeOf<bigint | undefined>();
  expectTypeOf(useResource({ abi, type: `${COUNTER}::Counter` }).data?.value).toEqualTypeOf<bigint | undefined>();
  const events = useEvents({ abi, type: `${COUNTER}::Counted` });
  expectTypeOf(events.data?.items[0]?.data.owner).toEqualTypeOf<Address | undefined>();

  expectTypeOf(useSuspenseQuery(viewOptions(aptos, value)).data).toEqualTypeOf<[bigint]>();
  expectTypeOf(useQuery(balanceOptions(aptos, { owner: "0xa" })).data).toEqualTypeOf<bigint | undefined>();
  expectTypeOf(useSuspenseQuery(historyOptions(aptos, { owner: "0xa" })).data.items[0]?.amount).toEqualTypeOf<
    bigint | undefined
  >();

  expectTypeOf(useConnection().publicKey).toEqualTypeOf<PublicKey | undefined>();
  const declared = { function: "0x1::m::f", params: [], returns: ["bool"] } as const;
  expectTypeOf(useViews([value, declared]).data?.results).toEqualTypeOf<[[bigint], [boolean]] | undefined>();
  const item = useTableItem(address && { table: "0xa", keyType: "address", valueType: "u64", key: address });
  expectTypeOf(item.data).toEqualTypeOf<bigint | null | undefined>();
  expectTypeOf(useSimulation(transfer({ to: "0xa", amount: 1n })).data?.fee).toEqualTypeOf<bigint | undefined>();
  // @ts-expect-error: add takes a number
  useSimulation({ abi, function: `${COUNTER}::add`, args: [true] });

  const { send, sendAsync } = useSend();
  send({ abi, function: `${COUNTER}::add`, args: [1n] });
  send(transfer({ to: "0xa", amount: 1n }));
  sendAsync({ function: "0x1::m::f", functionArguments: [1] });
  // @ts-expect-error: add takes a number
  send({ abi, function: `${COUNTER}::add`, args: [true] });
  // @ts-expect-error: value is a view
  sendAsync({ abi, function: `${COUNTER}::value`, args: ["0xa"] });
  // @ts-expect-error: add is no view
  useView({ abi, function: `${COUNTER}::add`, args: [1n] });
  // @ts-expect-error: an event is no resource
  useResource({ abi, type: `${COUNTER}::Counted` });
}
