// The premade queries against rows that the real processors wrote. A query gets its rows only if it asks as recorded.
import { isDeepStrictEqual } from "node:util";
import { createClient, pairedAssetAddress } from "aptos-sdk";
import * as indexer from "aptos-sdk/indexer";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { PROBE, responseOf, steps } from "../support/recordings.js";

const ALICE = "0x41e3f752100df5d19d62870eefbef5e5404d4bcf93a203736348967aa139d6bb";
const BOB = "0x73452c7b0fe749334ea33d71966c18b1abf369af7ac3a1eb4b8ab8a095dfb336";
const SPONSOR = "0x19a3d627396e92b0d88cdb786b8eba0d0eceaf172abdeae0b38ab84110c89f5b";
const SILVER = "0x68efc5ec2550edb2479454b877137b5e34d707640e06892eec7a4a6c87662075";
const COLLECTION = "0x6803f33cecef653e72b8826c681b587e596f2c2299e10b6b71f4e728dce0fc23";
const TOKEN = "0xc94cf242c34c7fce23cacd8313463ae222604a7f30c0648f526732b14193777a";
const POOL = "0x42aec2462ef06d890815533fe63d486de62d8088e85ee10e948833bb2a33be89";
const MEMBER_KEY = "0xa07738857394400f1eb392fd1409dd028d898fb7d88262d51145b82eb815244a";
const AUTH_KEY = "0xc172b420412f882e83f62f1a7169d7afa859935d7f94defce59e1245364db1aa";
const APT = "0x1::aptos_coin::AptosCoin";
const GOLD = `${PROBE}::money::Gold`;
const GOLD_ASSET = pairedAssetAddress(GOLD);

const pairing = steps("assets")
  .flatMap(({ response }) => response.json?.changes ?? [])
  .find(({ address, data }) => address === GOLD_ASSET && data?.type === "0x1::coin::PairedCoinType").data;

function clientOf({ isNodeDown = false } = {}) {
  async function fetch(url, { body }) {
    if (!body && isNodeDown) return new Response("down", { status: 503 });
    if (!body) {
      const absent = { message: "", error_code: "resource_not_found" };
      return url.includes(GOLD_ASSET) ? Response.json(pairing) : Response.json(absent, { status: 404 });
    }
    const { query, variables } = JSON.parse(body);
    const find = (where) =>
      steps("indexer").find(({ request }) => {
        const asked = JSON.parse(request.text);
        const { order_by = variables.order_by } = asked.variables;
        return isDeepStrictEqual([asked.query, asked.variables.where, order_by], [query, where, variables.order_by]);
      });
    const firstPage = find(variables.where);
    if (firstPage) return responseOf(firstPage);
    // No recorded list was cut, so the page after its last row is empty.
    const continued = find(variables.where._and?.[0]);
    return Response.json(continued ? { data: { [continued.name]: [] } } : { errors: [{ message: "not recorded" }] });
  }
  return createClient({ network: "local", fetch, retries: 0 });
}

const GOLD_HOLDERS = [
  { owner_address: ALICE, asset_type: GOLD, amount: 9007199254740986n },
  { owner_address: BOB, asset_type: GOLD, amount: 7n },
];
const GOLD_DEPOSIT = { transaction_version: 126n, type: "0x1::fungible_asset::Deposit", amount: 7n };

test.each([
  [
    "balancesQuery",
    { owner: BOB },
    [
      { asset_type: APT, amount: 198_987_497n, metadata: { symbol: "APT", decimals: 8, icon_uri: null } },
      { asset_type: SILVER, amount: 9n },
      { asset_type: GOLD, amount: 7n, is_primary: true },
    ],
  ],
  ["balanceQuery", { owner: ALICE, asset: GOLD }, [GOLD_HOLDERS[0]]],
  ["balanceQuery", { owner: BOB, asset: GOLD_ASSET }, [GOLD_HOLDERS[1]]],
  ["topHoldersQuery", { asset: GOLD }, GOLD_HOLDERS],
  ["topHoldersQuery", { asset: GOLD_ASSET }, GOLD_HOLDERS],
  ["assetMetadataQuery", { asset: SILVER }, [{ symbol: "SLV", creator_address: PROBE, maximum_v2: 2n ** 128n - 1n }]],
  ["assetMetadataQuery", { asset: GOLD_ASSET }, [{ creator_address: "0xa", supply_v2: 9007199254740993n }]],
  ["assetActivitiesQuery", { owner: BOB, asset: GOLD }, [GOLD_DEPOSIT]],
  ["assetActivitiesQuery", { owner: BOB, asset: GOLD_ASSET }, [GOLD_DEPOSIT]],
  [
    "userTransactionsQuery",
    { sender: BOB },
    [
      { version: 143n, sequence_number: null, timestamp: new Date("2026-12-24T21:15:04.330Z") },
      { version: 136n, sequence_number: 0n },
    ],
  ],
  [
    "userTransactionsQuery",
    { sender: ALICE, function: `${PROBE}::money::mint_gold` },
    [{ version: 116n, entry_function_id_str: `${PROBE}::money::mint_gold` }],
  ],
  [
    "ownedTokensQuery",
    { owner: ALICE, collection: COLLECTION },
    [{ amount: 1n, current_token_data: { token_name: "kept", token_properties: { age: "3" } } }],
  ],
  ["tokenOwnersQuery", { token: TOKEN }, [{ owner_address: BOB }]],
  ["tokensQuery", { collection: COLLECTION }, [{ token_name: "kept" }, { token_name: "given" }]],
  [
    "tokenActivitiesQuery",
    { token: TOKEN },
    [
      { type: "0x1::object::Transfer", from_address: ALICE, to_address: BOB },
      { type: "0x4::collection::MintEvent", to_address: null },
    ],
  ],
  ["collectionsQuery", { creator: ALICE, name: "Café 猫" }, [{ current_supply: 2n, total_minted_v2: 3n }]],
  ["ownedCollectionsQuery", { owner: BOB }, [{ collection_id: COLLECTION, distinct_tokens: 1n }]],
  ["objectsQuery", { owner: BOB }, [{}, {}, { object_address: TOKEN, allow_ungated_transfer: true }, {}]],
  ["delegationActivitiesQuery", { delegator: ALICE }, [{ amount: 1_100_000_000n }, { amount: 3_000_000_000n }]],
  ["delegatorCountsQuery", { pool: POOL }, [{ num_active_delegator: 1n }]],
  [
    "delegatorPositionsQuery",
    { delegator: ALICE },
    [{ pool_address: POOL, shares: "1900000000" }, { pool_type: "inactive_shares" }],
  ],
  ["multiKeysQuery", { publicKey: MEMBER_KEY }, [{ signature_type: "multi_key_signature" }]],
  ["authKeyAccountsQuery", { authKey: AUTH_KEY, includeUnused: true }, [{ last_transaction_version: 212n }]],
])("%s(%j)", async (name, filter, rows) => {
  const query = Reflect.get(indexer, name)(filter);
  expect(await indexer.getRows(clientOf(), query)).toMatchObject(rows);
});

test("an account's transactions are counted", async () => {
  expect(await indexer.countRows(clientOf(), indexer.accountTransactionsQuery({ account: BOB }))).toBe(6);
});

test("it waits for the processors that the indexer runs", async () => {
  await indexer.waitForIndexer(clientOf(), 217, { waitMs: 0 });
  const waiting = indexer.waitForIndexer(clientOf(), 10 ** 9, { waitMs: 0 });
  await expect(waiting).rejects.toMatchObject({ code: "indexer_behind" });
});

test.each([
  [BOB, APT, 198_987_497n],
  [BOB, GOLD, 7n],
  [BOB, GOLD_ASSET, 7n],
  // A grant, two deposits and a payment, two fees of its own and one that it sponsored.
  [SPONSOR, APT, 200_000_000n + 3n + 1n - 1n - 6300n - 8_053_500n - 543_300n],
])("the history of %s in %s adds up to its balance", async (owner, asset, balance) => {
  const entries = await collect(indexer.accountHistory(clientOf(), owner, { asset }));
  expect(entries.reduce((total, { amount }) => total + amount, 0n)).toBe(balance);
});

test("a paired address is an error, and not an empty list, when the node cannot name its coin", async () => {
  const holders = indexer.getRows(clientOf({ isNodeDown: true }), indexer.topHoldersQuery({ asset: GOLD_ASSET }));
  await expect(holders).rejects.toMatchObject({ status: 503 });
});
