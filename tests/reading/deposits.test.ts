import { readFileSync } from "node:fs";
import {
  address,
  createClient,
  followDeposits,
  generateAccount,
  pairedAssetAddress,
  primaryStoreAddress,
  transfer,
  transferMany,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { step } from "../support/recordings.js";
import {
  ALICE,
  APT,
  addressOf,
  BOB,
  CAROL,
  clientOf,
  coinStore,
  handedOver,
  moved,
  movedByHandle,
  primaryStore,
  store,
  TOKEN,
  transaction,
  VAULT,
} from "./made-up.js";
import { estimatesResult } from "./recorded.js";

const batchesOf = (transactions, options) =>
  collect(followDeposits(clientOf(transactions), { owners: [BOB], from: 0, to: transactions.length - 1, ...options }));
const depositsOf = async (...args) => (await batchesOf(...args)).flatMap(({ deposits }) => deposits);
const creditsOf = async (events, changes, options) =>
  (await depositsOf([transaction(events, changes)], options)).map(({ asset, amount, isPrimaryStore }) => [
    asset,
    amount,
    isPrimaryStore,
  ]);
const payment = (to, amount = 1, asset = "0xa") =>
  transaction([moved(primaryStoreAddress(to, asset), amount)], primaryStore(to, asset, amount));
const BOBS = primaryStoreAddress(BOB);

test("a recorded transfer is a deposit, with the id and the position that programs have stored", async () => {
  const stored = JSON.parse(readFileSync(new URL("../fixtures/formats/deposit-v1.json", import.meta.url), "utf8"));
  const { given, hash } = step("transfer", "first transfer, to a new account: submit");
  const { json } = step("transfer", "first transfer, to a new account: result").response;
  const [owner] = given.payload.args;
  const batches = await batchesOf([json], { owners: [owner, given.sender.address] });
  expect(batches).toEqual([
    {
      deposits: [
        {
          id: stored.id,
          owner,
          asset: "0xa",
          amount: 1000n,
          store: address(json.events[1].data.store, { pad: true }),
          isPrimaryStore: true,
          sender: given.sender.address,
          version: 0n,
          hash,
          timestamp: BigInt(json.timestamp),
        },
      ],
      position: stored.position,
      unattributed: [],
      version: 0n,
      timestamp: BigInt(json.timestamp),
      versionsBehind: 0n,
    },
  ]);
  expect(await depositsOf([json, payment(owner, 5)], { owners: [owner], from: stored.position })).toMatchObject([
    { amount: 5n },
  ]);
});

describe("what is credited", () => {
  test("recorded failures, refunds and moves between own stores are not", async () => {
    const transactions = [
      step("assets", "send more than is held: result").response.json,
      step("transfer", "transfer to oneself: result").response.json,
      step("objects", "burn: result").response.json,
      estimatesResult("fill a second store"),
      estimatesResult("empty it, then hand it over"),
      { ...payment(BOB), success: false },
    ];
    expect(await depositsOf(transactions, { owners: () => true })).toEqual([]);
  });

  test("a store that funds only pass through is not", async () => {
    const json = estimatesResult("through a store that is made and removed");
    expect(await depositsOf([json], { owners: () => true })).toMatchObject([{ amount: 300n, isPrimaryStore: true }]);
  });

  test("funds in another store are marked, and kept apart from those in the primary one", async () => {
    const changes = [primaryStore(BOB, "0xa", 1), store(VAULT, BOB, "0xa", 900)];
    expect(await creditsOf([moved(VAULT, 900), moved(BOBS, 1)], changes)).toEqual([
      ["0xa", 1n, true],
      ["0xa", 900n, false],
    ]);
    expect(await creditsOf([handedOver(VAULT, ALICE, BOB)], changes)).toEqual([["0xa", 900n, false]]);
  });

  test("a store that is the owner's only for a moment credits nothing", async () => {
    const events = [handedOver(VAULT, ALICE, BOB), moved(VAULT, 900), handedOver(VAULT, BOB, ALICE)];
    expect(await creditsOf(events, store(VAULT, ALICE, "0xa", 900))).toEqual([]);
  });

  test("what left the owner's stores is taken off, first from the primary one", async () => {
    const other = addressOf("f6");
    const changes = [primaryStore(BOB, "0xa", 130), store(VAULT, BOB, "0xa", 0), store(other, BOB, "0xa", 50)];
    expect(await creditsOf([moved(VAULT, -100), moved(BOBS, 130)], changes)).toEqual([["0xa", 30n, true]]);
    expect(await creditsOf([moved(other, 50), moved(VAULT, -100), moved(BOBS, 80)], changes)).toEqual([
      ["0xa", 30n, false],
    ]);
  });

  test("an old coin and its fungible form are one deposit, and a move from one to the other is none", async () => {
    const changes = [coinStore(BOB, APT, 2), primaryStore(BOB, "0xa", 5)];
    expect(await creditsOf([movedByHandle("coin", BOB, 2, 70), moved(BOBS, 5)], changes)).toEqual([["0xa", 75n, true]]);
    expect(await creditsOf([movedByHandle("coin", BOB, 3, -5), moved(BOBS, 5)], changes)).toEqual([]);
  });

  test("a look-alike keeps its own address, and `assets` leaves it out", async () => {
    const fake = "0xbad::aptos_coin::AptosCoin";
    const forged = { ...moved(BOBS, 99), type: "0xbad::fungible_asset::Deposit" };
    const events = [
      forged,
      movedByHandle("coin", BOB, 2, 70),
      moved(primaryStoreAddress(BOB, TOKEN), 8),
      moved(BOBS, 5),
    ];
    const changes = [coinStore(BOB, fake, 2), primaryStore(BOB, TOKEN, 8), primaryStore(BOB, "0xa", 5)];
    expect(await creditsOf(events, changes)).toEqual([
      [pairedAssetAddress(fake), 70n, true],
      [TOKEN, 8n, true],
      ["0xa", 5n, true],
    ]);
    expect(await creditsOf(events, changes, { assets: [APT] })).toEqual([["0xa", 5n, true]]);
  });

  test("funds that cannot be attributed are told apart, and do not stop the rest", async () => {
    const events = [moved(VAULT, 9), movedByHandle("coin", BOB, 2, 70), movedByHandle("coin", CAROL, 2, 1)];
    expect(await batchesOf([transaction(events, []), payment(BOB)])).toMatchObject([
      {
        deposits: [{ version: 1n }],
        unattributed: [
          { owner: null, asset: null, amount: 9n, version: 0n },
          { owner: BOB, asset: null, amount: 70n, version: 0n },
        ],
      },
    ]);
  });
});

describe("owners", () => {
  const SHORT = `0x0${"7".repeat(63)}`;

  test.each([
    ["an array", (owner) => [owner]],
    ["a Set", (owner) => new Set([owner])],
  ])("%s takes an address in any form, and gives it in one", async (_, listOf) => {
    for (const given of [SHORT, "7".repeat(63), `0X${SHORT.slice(2)}`, { address: SHORT }]) {
      expect(await depositsOf([payment(SHORT), payment(BOB)], { owners: listOf(given) })).toMatchObject([
        { owner: SHORT },
      ]);
    }
  });

  test("a function may be async, and is asked once for each recipient in a batch", async () => {
    const asked = [];
    const owners = async (owner) => asked.push(owner) && owner === BOB;
    expect(await depositsOf([payment(BOB), payment(CAROL), payment(BOB)], { owners })).toHaveLength(2);
    expect(asked).toEqual([BOB, CAROL]);
  });

  test.each([undefined, [], 1])("a function that answers %j is an error", async (answer) => {
    await expect(depositsOf([payment(BOB)], { owners: () => answer })).rejects.toThrow("true or false");
  });

  test.each([
    ["pushed", () => [ALICE], (owners) => owners.push(BOB)],
    ["put in front", () => [ALICE], (owners) => owners.unshift(BOB)],
    ["pushed as another goes", () => [ALICE, CAROL], (owners) => owners.shift() && owners.push(BOB)],
    ["added", () => new Set(), (owners) => owners.add(BOB.toUpperCase())],
    ["added as another goes", () => new Set([ALICE]), (owners) => owners.delete(ALICE) && owners.add({ address: BOB })],
    ["added after all have gone", () => new Set([ALICE]), (owners) => owners.clear() ?? owners.add(BOB)],
  ])("one that is %s counts from the next batch, though that was fetched before", async (_, make, grow) => {
    const owners = make();
    const batches = followDeposits(clientOf(Array(5).fill(payment(BOB))), { owners, from: 0, to: 4, pageSize: 1 });
    await batches.next();
    await batches.next();
    grow(owners);
    const expected = [...owners];
    expect((await collect(batches)).flatMap(({ deposits }) => deposits.map(({ version }) => version))).toEqual([
      2n,
      3n,
      4n,
    ]);
    expect([...owners]).toEqual(expected);
  });

  test("a bad address that is added later stops the follower before its position moves", async () => {
    const owners = new Set([BOB]);
    const batches = followDeposits(clientOf([payment(BOB), payment(BOB)]), { owners, from: 0, pageSize: 1 });
    await batches.next();
    owners.add("0x1234");
    await expect(batches.next()).rejects.toMatchObject({ code: "invalid_address" });
    expect(owners.size).toBe(2);
  });

  test("an abort ends the wait for a function that never answers", async () => {
    const controller = new AbortController();
    const owners = () => new Promise(() => controller.abort());
    await expect(depositsOf([payment(BOB)], { owners, signal: controller.signal })).rejects.toMatchObject({
      code: "aborted",
    });
  });
});

test("the position moves through quiet stretches", async () => {
  const batches = await batchesOf(Array(5).fill(payment(CAROL)), { pageSize: 2 });
  expect(batches.map(({ position, deposits }) => [position, ...deposits])).toEqual([["4:2:0"], ["4:4:0"], ["4:5:0"]]);
});

test("with no `from`, the first batch tells where it starts, and later payments arrive", async () => {
  const node = createTestNode();
  const aptos = createClient({ network: "local", fetch: node.fetch });
  const payer = generateAccount();
  node.fund(payer, 10n ** 9n);
  await aptos.send(payer, transfer({ to: BOB, amount: 1n }));
  const batches = followDeposits(aptos, { owners: [BOB], pollMs: 1 });
  expect((await batches.next()).value).toMatchObject({ deposits: [], position: `4:${node.version + 1n}:0` });
  await aptos.send(payer, transferMany({ payments: [2n, 3n].map((amount) => ({ to: BOB, amount })) }));
  const [{ deposits }] = await collect(batches, 1);
  expect(deposits).toMatchObject([{ owner: BOB, amount: 5n, sender: payer.address }]);
});

test.each([
  [undefined, "options with owners"],
  [{}, "an array, a Set or a function"],
  [{ owners: BOB }, "an array, a Set or a function"],
  [{ owners: new Map([[BOB, 1]]).keys() }, "an array, a Set or a function"],
  [{ owners: [BOB.slice(0, 42)] }, "an Aptos address"],
  ...["asset", "coinType", "tokenAddresses", "currencies"].map((name) => [{ owners: [], [name]: "0xa" }, "Use assets"]),
  ...["position", "cursor", "startVersion", "lastProcessedVersion", "resumeFrom"].map((name) => [
    { owners: [], [name]: "4:9:0" },
    "Use from",
  ]),
  [{ owners: [], sender: BOB }, 'would ignore "sender"'],
  [{ owners: [], onProgress() {} }, 'would ignore "onProgress"'],
  [{ owners: [], assets: [] }, "at least one asset"],
  [{ owners: [], assets: ["USDC"] }, "an Aptos address"],
  [{ owners: [], from: "4:9:1" }, "between two transactions"],
  [{ owners: [], from: null }, "expected"],
  [{ owners: [], source: "https://example.com" }, "a source such as"],
])("the options %j are refused", (options, message) => {
  expect(() => followDeposits(clientOf([]), options)).toThrow(message);
});
