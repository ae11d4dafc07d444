import type { Address, Client } from "aptos-sdk";
import {
  accountTransactionsQuery,
  balancesQuery,
  countRows,
  getRows,
  type IndexerRow,
  objectsQuery,
} from "aptos-sdk/indexer";
import { expectTypeOf } from "vitest";

declare const aptos: Client;

type Balance = IndexerRow<typeof balancesQuery>;
expectTypeOf(await getRows(aptos, balancesQuery({ owner: "0x1" }))).toEqualTypeOf<Balance[]>();
expectTypeOf<Balance["amount"]>().toEqualTypeOf<bigint>();
expectTypeOf<Balance["owner_address"]>().toEqualTypeOf<Address>();
expectTypeOf<Balance["metadata"]>().toEqualTypeOf<{
  name: string;
  symbol: string;
  decimals: number;
  icon_uri: string | null;
} | null>();

const [touched] = await getRows(aptos, accountTransactionsQuery({ account: "0x1" }));
expectTypeOf(touched?.fungible_asset_activities[0]?.transaction_timestamp).toEqualTypeOf<Date | undefined>();

// @ts-expect-error The indexer cannot count objects.
await countRows(aptos, objectsQuery({ owner: "0x1" }));
// @ts-expect-error The filter is called owner.
balancesQuery({ account: "0x1" });
