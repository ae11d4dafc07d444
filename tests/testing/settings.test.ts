// Statuses, codes and messages here are those of the real node's source.
import { encodeTransaction, generateAccount } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test, vi } from "vitest";
import { DEFAULT_SETTINGS } from "../../src/testing/settings.js";
import { settle, useFakeTime } from "../support/fake-time.js";
import { drawNodeSettings, LIMITS, obstacles } from "../support/node-settings.js";
import { PROBE, step } from "../support/recordings.js";
import { setUp } from "./support.js";

useFakeTime();

const BCS = { accept: "application/x-bcs" };
const NOW = { function: "0x1::timestamp::now_seconds", type_arguments: [], arguments: [] };

/** A node that is asked over plain HTTP, so that no part of the client stands between it and the test. */
function setUpRaw(options = {}) {
  const made = setUp(options);
  const read = async (reply) => {
    const { status, headers } = await reply;
    const body = await (await reply).json();
    return { status, body, hasLedger: headers.has("x-aptos-ledger-version") };
  };
  const post = (path, body, type = "application/x.aptos.signed_transaction+bcs") =>
    read(made.node.fetch(`http://node/v1${path}`, { method: "POST", headers: { "content-type": type }, body }));
  const bytes = async (fixed, sender?) => encodeTransaction(await made.signed(fixed, sender));
  return {
    ...made,
    ask: (path, headers = {}) => read(made.get(path, headers)),
    view: () => post("/view", JSON.stringify(NOW), "application/json"),
    offer: async (fixed = {}, sender?) => post("/transactions", await bytes(fixed, sender)),
    batch: async (...numbers) => {
      const members = await Promise.all(numbers.map((sequenceNumber) => bytes({ sequenceNumber })));
      return post("/transactions/batch", Uint8Array.from([members.length, ...members.flatMap((one) => [...one])]));
    },
    simulate: async (fixed = {}, query = "") => {
      const unsigned = { ...(await made.signed(fixed)), authenticator: Uint8Array.of(4) };
      return post(`/transactions/simulate${query}`, encodeTransaction(unsigned));
    },
  };
}

const failure = (status, error_code, message, hasLedger = true) => ({
  status,
  body: { error_code, message, vm_error_code: null },
  hasLedger,
});
const disabled = (what) => failure(403, "api_disabled", `${what} is disabled on this endpoint`, false);

describe("limits", () => {
  test("pages of transactions and summaries are cut in silence", async () => {
    const { node, alice, submit, ask } = setUpRaw({ maxTransactionsPageSize: 2 });
    await submit(0, 1, 2);
    const lists = [
      "/transactions?start=0",
      "/transactions?limit=50",
      `/accounts/${alice.address}/transactions?start=0`,
    ];
    lists.push(`/accounts/${alice.address}/transaction_summaries?start_version=0&limit=100`);
    for (const path of lists) expect((await ask(path)).body, path).toHaveLength(2);
    node.configure({ maxTransactionsPageSize: 3 });
    for (const path of lists) expect((await ask(path)).body, path).toHaveLength(3);
  });

  test("a block's list is cut, and its last version is not", async () => {
    const { node, submit, ask } = setUpRaw({ maxBlockTransactionsPageSize: 2 });
    await submit(0);
    const { body } = await ask(`/blocks/by_version/${node.version}?with_transactions=true`);
    expect([body.transactions.length, body.last_version - body.first_version + 1]).toEqual([2, 3]);
  });

  test("pages of resources and modules are cut, and have a cursor unless headers are hidden", async () => {
    const { node, get } = setUpRaw({ maxResourcesPageSize: 1, maxModulesPageSize: 2 });
    const pageOf = async (path) => {
      const reply = await get(path);
      return [(await reply.json()).length, [...reply.headers.keys()].filter((name) => /^x-aptos-c/.test(name))];
    };
    expect(await pageOf("/accounts/0xa/resources?limit=9")).toEqual([1, ["x-aptos-chain-id", "x-aptos-cursor"]]);
    node.configure({ aptosHeaders: false });
    expect(await pageOf("/accounts/0x1/modules")).toEqual([2, []]);
    expect([...(await get("/transactions/by_version/999")).headers.keys()]).toEqual(["content-type"]);
  });

  test("a batch or a body that is too large submits nothing", async () => {
    const { node, batch, offer } = setUpRaw({ maxBatchSize: 2 });
    const tooMany = "Submitted too many transactions: 3, while limit is 2";
    expect(await batch(0, 1, 2)).toEqual(failure(400, "invalid_input", tooMany));
    node.configure({ maxContentLength: 400 });
    expect(await batch(0, 1)).toEqual(failure(413, "web_framework_error", "payload too large", false));
    expect(node.committed()).toEqual([]);
    expect((await offer()).status).toBe(202);
  });

  test("gas is capped for views, simulations and submissions", async () => {
    const { view, simulate, offer } = setUpRaw({ maxViewGas: 5, maxTransactionGas: 19_999 });
    expect(await view()).toMatchObject({ status: 400, body: { error_code: "invalid_input", vm_error_code: 4002 } });
    expect((await simulate()).body[0].vm_status).toBe("MAX_GAS_UNITS_EXCEEDS_MAX_GAS_UNITS_BOUND");
    expect((await simulate({}, "?estimate_max_gas_amount=true")).body[0].max_gas_amount).toBe("19999");
    expect((await offer()).body.vm_error_code).toBe(13);
  });

  test("static gas estimates are served, and used by a simulation", async () => {
    const { ask, simulate } = setUpRaw({ gasEstimates: { low: 110, market: 120, aggressive: 500 } });
    expect(Object.values((await ask("/estimate_gas_price")).body)).toEqual([110, 120, 500]);
    expect((await simulate({}, "?estimate_gas_unit_price=true")).body[0].gas_unit_price).toBe("120");
    expect((await simulate({}, "?estimate_prioritized_gas_unit_price=true")).body[0].gas_unit_price).toBe("500");
  });

  test("the faucet lowers an amount in silence", async () => {
    const { node, bob } = setUpRaw({ faucetMaxAmount: 7 });
    const body = JSON.stringify({ address: bob.address, amount: 100 });
    expect((await node.fetch("http://node/fund", { method: "POST", body })).status).toBe(200);
    expect(node.getBalance(bob)).toBe(7n);
  });

  test("pruning can begin later", async () => {
    const { node, submit, ask } = setUpRaw();
    await submit(0);
    node.configure({ keepVersions: 1 });
    await submit(1);
    expect((await ask("/transactions/by_version/4")).status).toBe(410);
  });
});

describe("what is turned off", () => {
  test("an output format", async () => {
    const { node, ask, get, offer, signed } = setUpRaw({ bcsOutput: false });
    await signed();
    expect(await ask("/accounts/0x1", BCS)).toEqual(disabled("Get account with BCS output"));
    node.configure({ bcsOutput: true, jsonOutput: false });
    expect(await ask("/")).toEqual(disabled("Get ledger info with JSON output"));
    expect(await offer()).toEqual(disabled("Submit transaction with JSON output"));
    expect([(await get("/accounts/0x1", BCS)).status, (await get("/-/healthy")).status]).toEqual([200, 200]);
    expect(node.committed()).toEqual([]);
  });

  test("submission and simulation", async () => {
    const { offer, batch, simulate } = setUpRaw({ submission: false, simulation: false });
    expect(await offer()).toEqual(disabled("Submit transaction"));
    expect(await batch(0)).toEqual(disabled("Submit batch transaction"));
    expect(await simulate()).toEqual(disabled("Simulate transaction"));
  });

  test("what an older node lacks", async () => {
    const { ask, simulate } = setUpRaw({ transactionSummaries: false, simulationWithoutKey: false });
    const notFound = failure(404, "web_framework_error", "not found", false);
    expect(await ask("/accounts/0x1/transaction_summaries")).toEqual(notFound);
    expect(await simulate()).toEqual(failure(400, "invalid_input", expect.stringContaining("variant index")));
  });

  const key = `Failed to find events by key ${"0".repeat(79)}1`;
  test.each([
    ["accountIndex", "transactions", /Interal transaction by account index is not enabled$/, "Indexer reader is None"],
    [
      "eventIndex",
      "events/0",
      /: Internal event index is not enabled$/,
      `${key}: Internal indexer reader doesn't exist`,
    ],
    [
      "stateIndex",
      "resources",
      /: Internal statekeys index is not enabled$/,
      "Failed to get resources from storage: Indexer reader doesn't exist",
    ],
    [
      "stateIndex",
      "modules",
      /: Internal statekeys index is not enabled$/,
      "Failed to get modules from storage: Indexer reader doesn't exist",
    ],
  ])("%s, for the list of %s", async (index, list, alone, withAllOff) => {
    const { node, ask } = setUpRaw({ [index]: false });
    expect(await ask(`/accounts/0x1/${list}`)).toEqual(failure(500, "internal_error", expect.stringMatching(alone)));
    node.configure({ accountIndex: false, eventIndex: false, stateIndex: false });
    expect(await ask(`/accounts/0x1/${list}`)).toEqual(failure(500, "internal_error", withAllOff));
    node.configure({ [index]: true });
    expect((await ask(`/accounts/0x1/${list}`)).status).toBe(200);
  });
});

describe("filters", () => {
  test("of views and simulations", async () => {
    const viewFilter = (id) => id !== NOW.function;
    const { aptos, view, simulate } = setUpRaw({ viewFilter, simulationFilter: ({ gasPrice }) => gasPrice > 100n });
    const notAllowed = `Function ${"0".repeat(63)}1::timestamp::now_seconds is not allowed`;
    expect(await view()).toEqual(failure(403, "invalid_input", notAllowed, false));
    await expect(aptos.view({ function: NOW.function })).rejects.toMatchObject({ status: 403 });
    expect(await aptos.view({ function: "0x1::chain_id::get" })).toEqual([4]);
    expect(await simulate()).toEqual(failure(403, "invalid_input", "Transaction not allowed by simulation filter"));
    expect((await simulate({ gasPrice: 101 })).status).toBe(200);
  });

  test("of the mempool, which comes before validation", async () => {
    const { offer, batch } = setUpRaw({ mempoolFilter: ({ sequenceNumber }) => sequenceNumber !== 1n });
    expect(await offer({ sequenceNumber: 1, gasPrice: 1 })).toEqual(failure(500, "rejected_by_filter", ""));
    expect(await batch(0, 1)).toMatchObject({
      status: 206,
      body: { transaction_failures: [{ error: { error_code: "rejected_by_filter" }, transaction_index: 1 }] },
    });
  });

  test("of blocks, which leaves a transaction and those behind it pending", async () => {
    const { node, submit, pendingNumbers } = setUpRaw({ blockFilter: ({ sequenceNumber }) => sequenceNumber !== 1n });
    await submit(2, 1, 0);
    expect(pendingNumbers()).toEqual([2, 1]);
    node.configure({ blockFilter: () => true });
    expect(node.committed()).toHaveLength(3);
  });
});

describe("waiting by hash", () => {
  test("lasts as long as the timeout, and not at all past the connection limit", async () => {
    const options = { waitByHashTimeoutMs: 3000, waitByHashPollIntervalMs: 500, waitByHashMaxConnections: 1 };
    const { submit, ask } = setUpRaw(options);
    const [hash] = await submit(1);
    const timeOfWait = async () => {
      const start = performance.now();
      const { body } = await ask(`/transactions/wait_by_hash/${hash}`);
      return [body.type, performance.now() - start];
    };
    const [held, atOnce] = [3000, 0].map((ms) => ["pending_transaction", ms]);
    expect(await settle(Promise.all([timeOfWait(), timeOfWait()]))).toEqual([held, atOnce]);
    expect(await settle(timeOfWait())).toEqual(held);
  });

  test("an index that lags hides a payment from reads, but not from a submission", async () => {
    const { node, alice, bob, submit, offer, ask } = setUpRaw({ indexLagMs: 500 });
    const [hash] = await submit(0);
    const seen = async () => [
      (await ask(`/transactions/by_hash/${hash}`)).body.type,
      (await ask(`/accounts/${alice.address}`)).body.sequence_number,
    ];
    expect([node.getBalance(bob), await seen()]).toEqual([1n, ["pending_transaction", "0"]]);
    expect((await offer()).body.vm_error_code).toBe(3);
    vi.advanceTimersByTime(501);
    expect(await seen()).toEqual(["user_transaction", "1"]);
  });

  test("a committed transaction can linger as pending", async () => {
    const { alice, submit, ask } = setUpRaw({ mempoolLingerMs: 100 });
    const [hash] = await submit(0);
    expect((await ask(`/transactions/by_hash/${hash}`)).body.type).toBe("pending_transaction");
    expect((await ask(`/accounts/${alice.address}`)).body.sequence_number).toBe("1");
    expect((await settle(ask(`/transactions/wait_by_hash/${hash}`))).body.type).toBe("user_transaction");
  });
});

describe("the mempool", () => {
  test("has a capacity for each sender and each kind", async () => {
    const { node, offer } = setUpRaw({ mempoolCapacityPerUser: 1, mempoolOrderlessCapacityPerUser: 2 });
    const other = generateAccount();
    node.fund(other, 10n ** 8n);
    node.holdBlocks();
    const full = (kind, n) =>
      failure(
        507,
        "mempool_is_full",
        `Mempool over capacity for account. Number of ${kind} transactions from account: ${n} Capacity per account: ${n}`,
      );
    for (const fixed of [{}, { nonce: 1 }, { nonce: 2 }]) expect((await offer(fixed)).status).toBe(202);
    expect(await offer({ sequenceNumber: 1 })).toEqual(full("seq number", 1));
    expect(await offer({ nonce: 3 })).toEqual(full("orderless", 2));
    expect((await offer({}, other)).status).toBe(202);
  });

  test("is full by bytes, and evicts as many parked entries as it must", async () => {
    const { node, offer, submit, pendingNumbers } = setUpRaw();
    node.holdBlocks();
    await submit(5, 6, 7);
    node.configure({ mempoolCapacityBytes: 400 });
    await submit(0);
    expect(pendingNumbers()).toEqual([5, 0]);
    const full = "Mempool is full. Mempool size: 2, Capacity: 2000000";
    expect(await offer({ sequenceNumber: 9 })).toEqual(failure(507, "mempool_is_full", full));
  });

  test("drops a valid transaction at the first sweep after its timeout", async () => {
    const time = 1_800_000_000;
    const { node, submit, pendingNumbers } = setUpRaw({ time, mempoolTimeoutMs: 5000, mempoolSweepIntervalMs: 20_000 });
    await submit(1);
    node.advanceTime(19);
    expect(pendingNumbers()).toEqual([1]);
    node.advanceTime(1);
    expect(pendingNumbers()).toEqual([]);
  });

  test.each([
    ["under a backlog", 0, []],
    ["not if all that waits is parked", 1, [1]],
  ])("expires early %s", async (_, number, left) => {
    const { node, submit, pendingNumbers } = setUpRaw({ earlyExpiryThresholdMs: 15_000 });
    node.setRate(0);
    await submit(number);
    node.advanceTime(53);
    expect(pendingNumbers()).toEqual([number]);
    node.advanceTime(1);
    expect(pendingNumbers()).toEqual(left);
  });
});

describe("an event handle", () => {
  async function withSteps(options) {
    const made = setUpRaw(options);
    const { node, aptos, alice } = made;
    node.defineModule(step("publish", "module counter").response.json.abi, {
      add({ read, write, emit, sender }, by) {
        const counter = read(sender, "Counter");
        emit("Stepped", { by }, counter.steps);
        write(sender, "Counter", counter);
      },
    });
    const steps = { counter: 0, guid: { id: { creation_num: 2, addr: alice } } };
    const type = `${PROBE}::counter::Counter`;
    node.setResource(alice, type, { value: 0, mood: { type: "Idle" }, notes: { handle: "0x1" }, steps });
    for (const by of [1, 2, 3]) await settle(aptos.send(alice, { function: `${PROBE}::counter::add`, args: [by] }));
    const events = (rest) => made.ask(`/accounts/${alice.address}/events/${rest.replace("TYPE", type)}`);
    return { ...made, events };
  }
  const plain = ({ guid, version: _, ...rest }) => ({ ...rest, creationNumber: guid.creation_number });

  test.each([
    ["events by field", "TYPE/steps?start=0"],
    ["events by number", "2?start=2&limit=2"],
    ["events past the end", "TYPE/steps?start=9"],
  ])("lists %s as the recording does, in pages of 2", async (name, path) => {
    const { events } = await withSteps({ maxEventsPageSize: 2 });
    expect((await events(path)).body.map(plain)).toEqual(step("reading", name).response.json.map(plain));
  });

  test("answers for its newest events, a wrong field and pruned events", async () => {
    const { node, events } = await withSteps({ maxEventsPageSize: 2 });
    expect((await events("2")).body.map(({ data }) => data.by)).toEqual(["2", "3"]);
    expect((await events("TYPE/none")).body.error_code).toBe("struct_field_not_found");
    expect((await events("TYPE/value")).status).toBe(400);
    node.prune(node.committed()[1].version);
    expect(await events("2?start=0")).toEqual(failure(500, "internal_error", expect.stringMatching(/probably pruned/)));
  });
});

test.each([
  [{ max_submit_transaction_batch_size: 2 }, /Use maxBatchSize/],
  [{ system_transaction_timeout_secs: 2 }, /Use mempoolTimeoutMs/],
  [{ maxEventsPageSize: 0 }, /a whole number of 1 or more/],
  [{ submission: "false" }, /true or false/],
  [{ viewFilter: ["0x1::coin::balance"] }, /a function/],
  [{ gasEstimates: { market: 100 } }, /low, market, aggressive/],
])("the settings %j throw", (settings, message) => {
  expect(() => createTestNode(settings)).toThrow(message);
  expect(() => createTestNode().configure(settings)).toThrow(message);
});

test("the random settings are valid, and cover every setting", () => {
  let seed = 1;
  const random = () => {
    seed = (seed * 48_271) % (2 ** 31 - 1);
    return seed / (2 ** 31 - 1);
  };
  const node = createTestNode();
  for (let i = 0; i < 100; i++) node.configure(drawNodeSettings(random, { limits: 0.5, obstacles: 0.5 }));
  expect(Object.keys({ ...LIMITS, ...obstacles(random) }).sort()).toEqual(Object.keys(DEFAULT_SETTINGS).sort());
});
