import { address, balanceChanges, pairedAssetAddress, primaryStoreAddress } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { receiptOf } from "../../src/reading/transaction-json.js";
import {
  ALICE,
  APT,
  addressOf,
  BOB,
  CAROL,
  coinStore,
  emitted,
  handedOver,
  moved,
  movedByHandle,
  primaryStore,
  removed,
  store,
  TOKEN,
  transaction,
  VAULT,
  written,
} from "./made-up.js";
import { estimatesResult } from "./recorded.js";

const changesOf = (events, changes) =>
  balanceChanges(receiptOf(transaction(events, changes))).map(({ isGasFee: _, ...change }) => Object.values(change));
const GOLD = "0xcafe::gold::Gold";
const GOLD_ASSET = pairedAssetAddress(GOLD);
const BURNT = addressOf("ff");

describe("old coins", () => {
  test("the handle names the holder, and the write set the coin", () => {
    const events = [
      movedByHandle("coin", ALICE, 3, -70),
      movedByHandle("coin", BOB, 2, 70),
      movedByHandle("coin", BOB, 5, -9),
      movedByHandle("coin", ALICE, 6, 9),
    ];
    const stores = [
      coinStore(ALICE, APT, 2),
      coinStore(ALICE, GOLD, 6),
      coinStore(BOB, APT, 2),
      coinStore(BOB, GOLD, 4),
    ];
    expect(changesOf(events, stores)).toEqual([
      [ALICE, "0xa", -70n],
      [BOB, "0xa", 70n],
      [BOB, GOLD_ASSET, -9n],
      [ALICE, GOLD_ASSET, 9n],
    ]);
  });

  test("a holder's address may be short", () => {
    const [[owner]] = changesOf([movedByHandle("coin", "0xb2", 2, 70)], [coinStore("0xb2", APT, 2)]);
    expect(owner).toBe(address("0xb2", { pad: true }));
  });

  test.each([
    emitted("coin::CoinDeposit", { account: BOB, coin_type: APT, amount: "70" }),
    emitted(`coin::Deposit<${APT}>`, { account: BOB, amount: "70" }),
  ])("each movement counts once where $type doubles the handle's event", (named) => {
    const byHandle = movedByHandle("coin", BOB, 2, 70);
    const stores = [coinStore(BOB, APT, 2), coinStore(CAROL, APT, 2)];
    expect(changesOf([named, byHandle, named, byHandle], stores)).toEqual([[BOB, "0xa", 140n]]);
    expect(changesOf([named, movedByHandle("coin", CAROL, 2, 70)], stores)).toEqual([
      [BOB, "0xa", 70n],
      [CAROL, "0xa", 70n],
    ]);
  });

  test("APT is one asset, whether it moved as a coin or not", () => {
    const events = [movedByHandle("coin", ALICE, 3, -60), moved(primaryStoreAddress(ALICE), -10)];
    expect(changesOf(events, [coinStore(ALICE, APT, 2), primaryStore(ALICE, "0xa", 0)])).toEqual([
      [ALICE, "0xa", -70n],
    ]);
  });

  test("a coin that only calls itself AptosCoin is another asset", () => {
    const fake = "0xbad::aptos_coin::AptosCoin";
    expect(changesOf([movedByHandle("coin", BOB, 2, 70)], [coinStore(BOB, fake, 2)])).toEqual([
      [BOB, pairedAssetAddress(fake), 70n],
    ]);
  });

  test("coins that cannot be told are marked, and not added up", () => {
    const events = [movedByHandle("coin", BOB, 2, 70), movedByHandle("coin", BOB, 5, -70)];
    const tooDeep = `${"0x7::m::T<".repeat(40)}u8${">".repeat(40)}`;
    expect(changesOf(events, [coinStore(BOB, tooDeep, 2)])).toEqual([
      [BOB, "0x0", 70n, true],
      [BOB, "0x0", -70n, true],
    ]);
  });

  const handles = {
    event_handle_creation_address: BOB,
    deleted_deposit_event_handle_creation_number: "2",
    deleted_withdraw_event_handle_creation_number: "3",
  };
  const gone = (coinType) => ({ type: "delete_resource", address: BOB, resource: `0x1::coin::CoinStore<${coinType}>` });
  const early = emitted("coin::CoinEventHandleDeletion", handles);
  const carriedOver = moved(primaryStoreAddress(BOB), 500);
  const after = [gone(APT), primaryStore(BOB, "0xa", 500)];

  test("an early migration, which shows as a deposit from nowhere, moves nothing", () => {
    expect(changesOf([early, carriedOver], after)).toEqual([]);
    expect(changesOf([early, carriedOver], primaryStore(BOB, "0xa", 500))).toEqual([]);
    expect(changesOf([movedByHandle("coin", BOB, 2, 70), early, carriedOver], after)).toEqual([[BOB, "0xa", 70n]]);
    expect(changesOf([early, movedByHandle("coin", BOB, 3, -500), carriedOver], after)).toEqual([]);
  });

  test("a deposit after a migration counts when it is not the migration's own", () => {
    const silent = emitted("coin::CoinStoreDeletion", { ...handles, coin_type: APT });
    expect(changesOf([movedByHandle("coin", BOB, 2, 70), silent, carriedOver], after)).toEqual([[BOB, "0xa", 570n]]);
    expect(changesOf([early, carriedOver], [gone(GOLD), primaryStore(BOB, "0xa", 500)])).toEqual([[BOB, "0xa", 500n]]);
    expect(
      changesOf([early, moved(primaryStoreAddress(CAROL), 5)], [gone(APT), primaryStore(CAROL, "0xa", 5)]),
    ).toEqual([[CAROL, "0xa", 5n]]);
  });

  test("coins that migrate together with a withdrawal each are nobody's gain", () => {
    const goldHandles = {
      ...handles,
      deleted_deposit_event_handle_creation_number: "8",
      deleted_withdraw_event_handle_creation_number: "9",
    };
    const apt = [early, movedByHandle("coin", BOB, 3, -500), carriedOver];
    const gold = [
      emitted("coin::CoinEventHandleDeletion", goldHandles),
      movedByHandle("coin", BOB, 9, -40),
      moved(primaryStoreAddress(BOB, GOLD), 40),
    ];
    const stores = [primaryStore(BOB, "0xa", 500), primaryStore(BOB, GOLD_ASSET, 40)];
    expect(changesOf([...apt, ...gold], [gone(APT), gone(GOLD), ...stores])).toEqual([]);
    expect(changesOf(apt, stores)).toEqual([]);
    expect(changesOf([movedByHandle("coin", BOB, 8, 7), ...apt, ...gold], stores)).toEqual([[BOB, GOLD_ASSET, 7n]]);
  });

  test("a migration's withdrawal may be emitted twice, and a payment after it counts", () => {
    const named = emitted("coin::CoinWithdraw", { account: BOB, coin_type: APT, amount: "500" });
    const events = [early, named, movedByHandle("coin", BOB, 3, -500), carriedOver];
    expect(changesOf([...events, moved(primaryStoreAddress(BOB), 6)], after)).toEqual([[BOB, "0xa", 6n]]);
  });

  test("among several early migrations, a handle's coin is not guessed", () => {
    const other = emitted("coin::CoinEventHandleDeletion", {
      ...handles,
      deleted_deposit_event_handle_creation_number: "8",
    });
    expect(changesOf([movedByHandle("coin", BOB, 2, 70), early, other], [gone(GOLD)])).toEqual([
      [BOB, "0x0", 70n, true],
    ]);
  });
});

describe("fungible stores", () => {
  test("the handle of an old event is at the store", () => {
    const events = [movedByHandle("fungible_asset", VAULT, 2 ** 50, 70)];
    expect(changesOf(events, store(VAULT, BOB, TOKEN, 70))).toEqual([[BOB, TOKEN, 70n]]);
    expect(changesOf([moved(VAULT, 70), ...events], store(VAULT, BOB, TOKEN, 70))).toEqual([[BOB, TOKEN, 70n]]);
  });

  test.each(["fill a second store", "empty it, then hand it over"])("on a real node, %s: nobody gains", (name) => {
    expect(balanceChanges(receiptOf(estimatesResult(name)))).toMatchObject([{ isGasFee: true }]);
  });

  test("a store that is handed over takes what it holds along", () => {
    const filled = [moved(primaryStoreAddress(ALICE, TOKEN), -70), moved(VAULT, 70), handedOver(VAULT, ALICE, BOB)];
    expect(changesOf(filled, [primaryStore(ALICE, TOKEN, 0), store(VAULT, BOB, TOKEN, 100)])).toEqual([
      [ALICE, TOKEN, -100n],
      [BOB, TOKEN, 100n],
    ]);
  });

  test("only its first and its last owner count, and a concurrent balance is part of it", () => {
    const events = [handedOver(VAULT, ALICE, CAROL), moved(VAULT, 5), handedOver(VAULT, CAROL, BOB)];
    const concurrent = written(VAULT, "fungible_asset::ConcurrentFungibleBalance", { balance: { value: "25" } });
    expect(changesOf(events, [store(VAULT, BOB, TOKEN, 0), concurrent])).toEqual([
      [ALICE, TOKEN, -20n],
      [BOB, TOKEN, 25n],
    ]);
    expect(changesOf([...events, handedOver(VAULT, BOB, ALICE)], store(VAULT, ALICE, TOKEN, 25))).toEqual([
      [ALICE, TOKEN, 5n],
    ]);
  });

  test("one that is emptied, handed over and removed costs its first owner", () => {
    const events = [moved(VAULT, -70), handedOver(VAULT, ALICE, BOB)];
    expect(changesOf([...events, removed(VAULT, BOB, TOKEN)], [])).toEqual([[ALICE, TOKEN, -70n]]);
    expect(changesOf(events, [])).toEqual([[ALICE, "0x0", -70n, true]]);
  });

  test("one that is removed and made anew for another asset lends neither the other's name", () => {
    const events = [moved(VAULT, 9), moved(VAULT, -9), removed(VAULT, BOB, "0xa"), moved(VAULT, 1000)];
    expect(changesOf(events, store(VAULT, BOB, TOKEN, 1000))).toEqual([[BOB, TOKEN, 1000n]]);
  });

  test("where an owner cannot be known, that entry says so and the others stand", () => {
    const events = [moved(VAULT, -555), moved(primaryStoreAddress(BOB, TOKEN), 555)];
    const changes = [store(VAULT, undefined, TOKEN, 0)[0], primaryStore(BOB, TOKEN, 555)];
    expect(balanceChanges(receiptOf(transaction(events, changes, { gas_used: "9" })))).toEqual([
      { owner: VAULT, asset: TOKEN, amount: -555n, isGasFee: false, isOwnerUnknown: true },
      { owner: BOB, asset: TOKEN, amount: 555n, isGasFee: false },
      { owner: ALICE, asset: "0xa", amount: -900n, isGasFee: true },
    ]);
  });

  test("a primary store stays its account's while its object is burnt", () => {
    const primary = primaryStoreAddress(BOB, TOKEN);
    const burnt = [store(primary, BURNT, TOKEN, 100), written(primary, "object::TombStone", { original_owner: BOB })];
    expect(changesOf([handedOver(primary, BOB, BURNT)], burnt)).toEqual([]);
    expect(changesOf([moved(primary, 7)], burnt)).toEqual([[BOB, TOKEN, 7n]]);
    expect(changesOf([handedOver(primary, BURNT, BOB), moved(primary, -7)], primaryStore(BOB, TOKEN, 100))).toEqual([
      [BOB, TOKEN, -7n],
    ]);
  });
});
