import {
  encodeTransaction,
  generateAccount,
  parseApt,
  signTransaction,
  transactionHash,
  transfer,
  transferMany,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test, vi } from "vitest";
import { settle, useFakeTime } from "../support/fake-time.js";
import { setUp } from "./support.js";

useFakeTime();

const refusal = (error_code, rest = {}) => ({ name: "ApiError", error_code, ...rest });

describe("blocks", () => {
  test("a transaction commits at once, and leaves no timer", async () => {
    const { node, aptos, alice, bob } = setUp();
    const receipt = await aptos.send(alice, transfer({ to: bob, amount: 5n }));
    expect(node.getBalance(bob)).toBe(5n);
    expect(node.getBalance(alice)).toBe(parseApt("10") - 5n - receipt.fee);
    expect(node.committed()).toEqual([receipt]);
    expect(node.committed(bob)).toEqual([]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("held blocks leave transactions pending and the chain's time still", async () => {
    const { node, alice, submit, pendingNumbers } = setUp({ time: 1000 });
    node.holdBlocks();
    await submit(1, 0, 2, 4);
    vi.advanceTimersByTime(5000);
    expect([node.time, pendingNumbers()]).toEqual([1000, [1, 0, 2, 4]]);

    expect(node.produceBlock(2)).toBe(2);
    expect([node.time, pendingNumbers()]).toEqual([1005, [2, 4]]);
    node.releaseBlocks();
    expect([node.getSequenceNumber(alice), pendingNumbers()]).toEqual([3n, [4]]);
  });

  test("senders take turns in the order of arrival", async () => {
    const { node, aptos, signed, submit } = setUp();
    const carol = generateAccount();
    node.fund(carol, parseApt("1"));
    node.holdBlocks();
    const [first] = await submit(0);
    const { hash: second } = await aptos.submit(await signed({}, carol));
    const [third] = await submit(1);
    node.produceBlock();
    expect(node.committed().map(({ hash }) => hash)).toEqual([first, second, third]);
  });

  test("a rate lets so many commit each second, and idle time earns none", async () => {
    const { node, alice, submit } = setUp();
    node.setRate(20);
    vi.advanceTimersByTime(10_000);
    await submit(...Array(30).keys());
    expect(node.getSequenceNumber(alice)).toBe(0n);
    vi.advanceTimersByTime(1000);
    expect(node.getSequenceNumber(alice)).toBe(20n);
    vi.advanceTimersByTime(250);
    expect(node.getSequenceNumber(alice)).toBe(25n);
  });

  test("at rate 0 time goes on, until what waits has expired", async () => {
    const { node, aptos, signed } = setUp();
    node.setRate(0);
    const pending = await aptos.submit(await signed({ expiresAt: node.time + 10 }));
    expect(await settle(aptos.wait(pending))).toMatchObject({ outcome: "expired" });
    expect(node.pending()).toEqual([]);
  });

  test("a long poll ends when the transaction commits, or after a second", async () => {
    const { node, aptos, submit } = setUp();
    node.setRate(0.8);
    const [txn_hash] = await submit(0);
    const start = Date.now();
    expect((await settle(aptos.rest.waitTransactionByHash({ txn_hash }))).type).toBe("pending_transaction");
    expect(Date.now() - start).toBe(1000);
    expect((await settle(aptos.rest.waitTransactionByHash({ txn_hash }))).success).toBe(true);
    expect(Date.now() - start).toBeLessThan(1300);
  });

  test("an aborted long poll leaves no timer", async () => {
    const { node, submit } = setUp();
    const [hash] = await submit(1);
    const controller = new AbortController();
    const polling = node.fetch(`http://node/v1/transactions/wait_by_hash/${hash}`, { signal: controller.signal });
    await vi.advanceTimersByTimeAsync(100);
    controller.abort(new Error("enough"));
    await expect(polling).rejects.toThrow("enough");
    expect(vi.getTimerCount()).toBe(0);
  });

  test("a halted chain fails its health check", async () => {
    const { node, get } = setUp();
    node.holdBlocks();
    vi.advanceTimersByTime(30_000);
    expect((await get("/-/healthy?duration_secs=10")).status).toBe(503);
    expect((await get("/-/healthy?duration_secs=60")).status).toBe(200);
  });
});

describe("the clock", () => {
  test("moves by hand, and pays no heed to the local date", async () => {
    const { node, aptos } = setUp({ time: 5000 });
    vi.setSystemTime(0);
    node.advanceTime(30);
    expect(node.time).toBe(5030);
    expect(await aptos.view({ function: "0x1::timestamp::now_seconds" })).toEqual([5030n]);
    expect(await aptos.view({ function: "0x1::timestamp::now_microseconds" })).toEqual([5_030_000_000n]);
  });

  test("an entry is dropped at its expiry, and the later numbers are parked", async () => {
    const { node, aptos, signed, submit, pendingNumbers } = setUp();
    node.holdBlocks();
    await aptos.submit(await signed({ expiresAt: node.time + 5 }));
    await submit(1);
    node.advanceTime(4);
    expect(pendingNumbers()).toEqual([0, 1]);
    node.advanceTime(1);
    node.releaseBlocks();
    expect([pendingNumbers(), node.committed()]).toEqual([[1], []]);
  });

  test("an entry is dropped after 600 s whatever its expiry, and can be sent again", async () => {
    const { node, aptos, signed, pendingNumbers } = setUp();
    const parked = await signed({ sequenceNumber: 1, expiresAt: node.time + 9999 });
    await aptos.submit(parked);
    node.advanceTime(601);
    expect(pendingNumbers()).toEqual([]);
    await aptos.submit(parked);
    expect(pendingNumbers()).toEqual([1]);
  });

  test("a nonce is free again only 100 s after its transaction's expiry", async () => {
    const { node, aptos, bob, signed } = setUp();
    const useNonce = async () => aptos.rest.submitTransaction({ body: encodeTransaction(await signed({ nonce: 7 })) });
    await useNonce();
    node.advanceTime(100);
    await expect(useNonce()).rejects.toMatchObject({ vm_error_code: 42 });
    node.advanceTime(100);
    await useNonce();
    expect(node.getBalance(bob)).toBe(2n);
  });
});

describe("the mempool", () => {
  test("drops what it is told to, without a trace", async () => {
    const { node, aptos, submit, pendingNumbers } = setUp();
    const [txn_hash] = await submit(1, 2, 3);
    expect(node.dropPending(({ hash }) => hash === txn_hash)).toBe(1);
    await expect(aptos.rest.getTransactionByHash({ txn_hash })).rejects.toMatchObject(refusal("transaction_not_found"));
    expect(pendingNumbers()).toEqual([2, 3]);
    expect([node.dropPending(), pendingNumbers()]).toEqual([2, []]);
  });

  test("when full, gives a parked entry's place to a ready one and refuses the rest", async () => {
    const { node, aptos, signed, submit, pendingNumbers } = setUp();
    node.holdBlocks();
    node.setMempoolCapacity(2);
    await submit(0, 5, 1);
    expect(pendingNumbers()).toEqual([0, 1]);
    const body = encodeTransaction(await signed({ sequenceNumber: 2 }));
    await expect(aptos.rest.submitTransaction({ body })).rejects.toMatchObject(
      refusal("mempool_is_full", { status: 507 }),
    );
  });

  test("refuses another gas limit in a taken slot", async () => {
    const { aptos, signed, submit } = setUp();
    await submit(1);
    const body = encodeTransaction(await signed({ sequenceNumber: 1, maxGas: 30_000, gasPrice: 200 }));
    await expect(aptos.rest.submitTransaction({ body })).rejects.toMatchObject(refusal("invalid_transaction_update"));
  });

  test("keeps the first of two copies that differ only in their signatures' form", async () => {
    const { node, aptos, signed } = setUp();
    const first = await signed({ sequenceNumber: 1 });
    await aptos.submit(first);
    const second = await aptos.submit({ ...first, singleSender: true });
    expect(second.hash).not.toBe(transactionHash(first));
    expect(node.pending().map(({ hash }) => hash)).toEqual([transactionHash(first)]);
  });
});

describe("history", () => {
  test("pruning answers as a pruned node does, and keeps the state", async () => {
    const { node, aptos, alice, bob, submit, get } = setUp();
    const [old, recent] = await submit(0, 1);
    const [first, second] = node.committed();
    node.prune(second.version);

    const failureOf = async (path) => {
      const reply = await get(path);
      return `${reply.status} ${(await reply.json()).error_code}`;
    };
    expect(await failureOf(`/transactions/by_hash/${old}`)).toBe("404 transaction_not_found");
    expect(await failureOf(`/transactions/by_version/${first.version}`)).toBe("410 version_pruned");
    expect(await failureOf(`/accounts/0x1?ledger_version=${first.version}`)).toBe("410 version_pruned");
    expect(await failureOf("/blocks/by_height/0")).toBe("410 block_pruned");
    await expect(aptos.rest.getTransactions({ start: 0 })).rejects.toMatchObject({ status: 500, code: "pruned" });
    expect((await aptos.rest.getAccountTransactions({ address: alice })).map(({ hash }) => hash)).toEqual([recent]);
    expect((await aptos.rest.getLedgerInfo()).oldest_ledger_version).toBe(`${second.version - 1n}`);
    expect(await aptos.getBalance(bob, undefined, { ledgerVersion: second.version - 1n })).toBe(1n);
    expect(await aptos.getBalance(bob)).toBe(2n);
  });

  test("keepVersions prunes as the chain grows", async () => {
    const { node, aptos, bob, submit } = setUp({ keepVersions: 9 });
    await submit(...Array(20).keys());
    expect(node.committed().map(({ sequenceNumber }) => sequenceNumber)).toEqual([17n, 18n, 19n]);
    expect(await aptos.rest.getTransactions()).toHaveLength(9);
    expect(node.getBalance(bob)).toBe(20n);
  });

  test("an account reads as it was at a version", async () => {
    const { node, aptos, alice, submit } = setUp();
    await submit(0, 1, 2);
    const ledger_version = node.committed()[1].version;
    expect((await aptos.rest.getAccount({ address: alice, ledger_version })).sequence_number).toBe("2");
    const view = { function: "0x1::account::get_sequence_number", args: [alice] };
    expect(await aptos.view(view, { ledgerVersion: ledger_version - 1n })).toEqual([1n]);
  });

  test("lists are paged as the node pages them", async () => {
    const { node, aptos, alice: address, submit } = setUp();
    await submit(0, 1, 2, 3);
    const { rest } = aptos;
    const numbers = async (page) =>
      (await rest.getAccountTransactions({ address, ...page })).map((json) => json.sequence_number);
    expect(await numbers({ limit: 2 })).toEqual(["2", "3"]);
    expect(await numbers({ start: 1, limit: 2 })).toEqual(["1", "2"]);
    expect(await numbers({ start: 9 })).toEqual([]);

    const { version } = node.committed()[2];
    const summaries = async (page) =>
      (await rest.getAccountTransactionSummaries({ address, ...page })).map((json) => json.replay_protector);
    expect(await summaries({ start_version: version, end_version: 0 })).toEqual(["2", "3"]);
    expect(await summaries({ end_version: version, limit: 2 })).toEqual(["1", "2"]);

    const all = await rest.getTransactions({ start: 0, limit: 100 });
    expect(all.map((json) => BigInt(json.version))).toEqual(Array.from(all, (_, i) => BigInt(i)));
    expect([all[0].type, BigInt(all.length - 1)]).toEqual(["genesis_transaction", node.version]);
    const { block_height } = await rest.getBlockByVersion({ version });
    const block = await rest.getBlockByHeight({ block_height, with_transactions: true });
    expect(block.transactions.map(({ type }) => type)).toEqual([
      "block_metadata_transaction",
      "user_transaction",
      "block_epilogue_transaction",
    ]);
  });
});

describe("accounts and assets", () => {
  test("the gas price is what the node estimates", async () => {
    const { node, aptos, alice, bob } = setUp();
    node.setGasPrice(250);
    const { gasPrice, gasUsed, fee } = await aptos.send(alice, transfer({ to: bob, amount: 1n }));
    expect([gasPrice, fee]).toEqual([250n, gasUsed * 250n]);
    // Storage has a price in octas, so it takes fewer units at a higher price.
    expect(gasUsed).toBe(96n + 1_024_000n / 250n);
  });

  test("another chain id refuses what was signed for 4", async () => {
    const { aptos, signed } = setUp({ chainId: 9 });
    expect(await aptos.view({ function: "0x1::chain_id::get" })).toEqual([9]);
    await expect(aptos.submit(await signed())).rejects.toMatchObject({ vmStatus: "BAD_CHAIN_ID" });
  });

  test("a rotated key is checked for a sponsor too", async () => {
    const { node, aptos, alice, bob } = setUp();
    const next = generateAccount();
    node.setAuthenticationKey(alice, next.address);
    const [key] = await aptos.view({ function: "0x1::account::get_authentication_key", args: [alice] });
    expect(`0x${Buffer.from(key).toString("hex")}`).toBe(next.address);
    const built = await aptos.build(bob, transfer({ to: bob, amount: 0n }), { feePayer: alice });
    await expect(aptos.submit(await signTransaction(built, bob, alice))).rejects.toMatchObject({
      vmStatus: "INVALID_AUTH_KEY",
    });
  });

  test.each([
    ["a coin", { coinType: "0xcafe::gold::Gold" }],
    ["a fungible asset", {}],
  ])("%s can be made, minted and sent to many", async (_, kind) => {
    const { node, aptos, alice, bob } = setUp();
    const metadata = node.createAsset({ symbol: "GLD", ...kind });
    const asset = kind.coinType ?? metadata;
    node.fund(alice, 100n, asset);
    const payments = [3n, 4n].map((amount) => ({ to: bob, amount }));
    await aptos.send(alice, transferMany({ payments, asset }));
    expect([node.getBalance(alice, asset), await aptos.getBalance(bob, metadata), node.getBalance(bob)]).toEqual([
      93n,
      7n,
      0n,
    ]);

    const typeArgs = ["0x1::fungible_asset::Metadata"];
    const view = async (name, ...args) => (await aptos.view({ function: `0x1::${name}`, typeArgs, args }))[0];
    expect(await view("fungible_asset::supply", metadata)).toBe(100n);
    expect(await view("fungible_asset::maximum", metadata)).toBe(null);
    expect(await view("primary_fungible_store::balance", bob, metadata)).toBe(7n);
    expect(
      await view("fungible_asset::balance", await view("primary_fungible_store::primary_store_address", bob, metadata)),
    ).toBe(7n);
  });

  test("a coin that was never made aborts, and says how to make it", async () => {
    const { aptos, alice, bob } = setUp();
    const asset = "0xcafe::no::Such";
    expect(await aptos.view({ function: "0x1::coin::is_coin_initialized", typeArgs: [asset] })).toEqual([false]);
    await expect(aptos.send(alice, transfer({ to: bob, amount: 1n, asset }))).rejects.toThrow(/createAsset/);
  });

  test.each([
    ["aptos_coin::mint", ["0x1", 1n], "ENO_CAPABILITIES"],
    ["aptos_account::batch_transfer", [["0x1"], []], "EMISMATCHING_RECIPIENTS_AND_AMOUNTS_LENGTH"],
    ["account::rotate_authentication_key_call", ["0x01"], "EMALFORMED_AUTHENTICATION_KEY"],
  ])("%s aborts on %s", async (name, args, reason) => {
    const { aptos, alice } = setUp();
    expect((await aptos.simulate(alice, { function: `0x1::${name}`, args })).abort.reason).toBe(reason);
  });

  test("an account can be created once", async () => {
    const { aptos, alice, bob } = setUp();
    const create = { function: "0x1::aptos_account::create_account", args: [bob] };
    await aptos.send(alice, create);
    expect((await aptos.simulate(alice, create)).abort.reason).toBe("EACCOUNT_ALREADY_EXISTS");
  });

  test("the faucet takes a public key, gives 1,000 APT by default, and is exact above 2^53", async () => {
    const { node, aptos, bob } = setUp();
    const body = JSON.stringify({ pub_key: Buffer.from(bob.publicKey.bytes).toString("hex") });
    await node.fetch(new Request("http://faucet/fund", { method: "POST", body }));
    await aptos.fund(bob, 2n ** 60n + 1n);
    expect(node.getBalance(bob)).toBe(parseApt("1000") + 2n ** 60n + 1n);
    expect(node.committed()).toEqual([]);
  });

  test("two nodes share nothing", () => {
    const { alice } = setUp();
    expect(createTestNode().getBalance(alice)).toBe(0n);
  });
});

test("requests are counted by operation", async () => {
  const { node, aptos, bob, get } = setUp();
  await Promise.all([aptos.getBalance(bob), aptos.getBalance("0x1"), aptos.fund(bob, 1n), get("/nothing")]);
  expect(node.requestCounts()).toEqual({ getAccountBalance: 2, fund: 1, waitTransactionByHash: 1, unknown: 1 });
  node.resetRequestCounts();
  expect(node.requestCounts()).toEqual({});
});

test.each([
  ["a clock set back", (node) => node.advanceTime(-1), /seconds as a number from 0/],
  ["milliseconds for seconds", () => createTestNode({ time: 1.8e12 }), /time must be a number of seconds since 1970/],
  ["a rate that is no number", (node) => node.setRate(Number.NaN), /the rate/],
  ["a fraction of an octa", (node) => node.fund("0x1", 0.5), /integer/],
  ["a balance past u64", (node, alice) => node.fund(alice, 2n ** 64n - 1n), /would not fit a u64/],
  ["an unknown asset", (node) => node.fund("0x1", 1n, "0xb"), /createAsset/],
  ["an asset made twice", (node) => node.createAsset({ symbol: "APT", address: "0xa" }), /already has/],
  ["a coin type that is none", (node) => node.createAsset({ symbol: "X", coinType: "0xb" }), /a coin type/],
  ["a misspelt fault", (node) => node.inject("lost"), /lose-request/],
  ["a misspelt operation", (node) => node.inject("lose-reply", { on: "submit" }), /an operation/],
])("%s is refused and changes nothing", (_, misuse, message) => {
  const { node, alice } = setUp();
  const { version } = node;
  expect(() => misuse(node, alice)).toThrow(
    expect.objectContaining({ name: "AptosError", message: expect.stringMatching(message) }),
  );
  expect(node.version).toBe(version);
});
