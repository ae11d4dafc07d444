import { ApiError, createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test, vi } from "vitest";
import { errorOf } from "../support/errors.js";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { FOREVER, numbers, range, SUBMISSIONS, scenario } from "./scenario.js";

describe("one send", () => {
  scenario(
    "case: Default gas limit blocks small accounts",
    async ({ node, bob, pay }) => {
      expect((await pay()).success).toBe(true);
      expect(node.getBalance(bob)).toBe(1n);
    },
    { funds: "0.15" },
  );

  scenario("after the first, a send makes one simulation, one submission and its waiting", async ({ node, pay }) => {
    await pay();
    node.resetRequestCounts();
    const start = performance.now();
    await pay();
    expect(node.requestCounts()).toEqual({ simulateTransaction: 1, submitTransaction: 1, waitTransactionByHash: 1 });
    expect(performance.now(), "a lone send waits for no timer").toBe(start);
  });

  scenario("a call that would fail is rejected for free, with its abort", async ({ node, alice, pay }) => {
    const error = await errorOf(pay(parseApt("101")));
    expect(error).toMatchObject({ outcome: "rejected", abort: { module: "0x1::fungible_asset", code: 0x10004n } });
    expect(node.getBalance(alice)).toBe(parseApt("100"));
  });

  scenario("with maxGas, a call that fails is paid for and carries its receipt", async ({ pay }) => {
    const error = await errorOf(pay(parseApt("101"), { maxGas: 20_000 }));
    expect(error).toMatchObject({ outcome: "failed", receipt: { success: false, hash: error.hash } });
  });

  scenario("bad input sends nothing and holds nobody up", async ({ node, aptos, alice, bob, pay, requests }) => {
    const payload = transfer({ to: bob, amount: 1 });
    await expect(aptos.send(alice.address, payload)).rejects.toThrow(/expected a signer/);
    await expect(aptos.send(alice, payload, { idempotencyKey: "a" })).rejects.toThrow(/needs createClient\({ journal/);
    await expect(pay(1, { maxGas: 1.5 })).rejects.toThrow(/maxGas/);
    expect(requests()).toBe(0);
    const [first, bad, last] = await Promise.allSettled([pay(), pay(-1), pay()]);
    expect(bad.reason.message).toMatch(/argument 2 \(u64\)/);
    expect(numbers([first.value, last.value])).toEqual([0, 1]);
    expect(node.committed(alice)).toHaveLength(2);
  });

  scenario("a signer's own error passes through and uses no number", async ({ aptos, alice, bob, pay }) => {
    const refusal = new Error("the key service is down");
    const signer = { address: alice.address, authenticate: () => Promise.reject(refusal) };
    const results = await Promise.allSettled([pay(), aptos.send(signer, transfer({ to: bob, amount: 1 })), pay()]);
    expect(results[1].reason).toBe(refusal);
    expect(results[2].value.sequenceNumber).toBe(1n);
  });

  scenario("a caller's own sequence number is used as it is", async ({ pay }) => {
    expect(numbers(await Promise.all([pay(1, { sequenceNumber: 1 }), pay(1, { sequenceNumber: 0 })]))).toEqual([1, 0]);
    const error = await errorOf(pay(2, { sequenceNumber: 0 }));
    expect(error).toMatchObject({ outcome: "rejected", vmStatus: "SEQUENCE_NUMBER_TOO_OLD" });
    expect((await pay()).sequenceNumber).toBe(2n);
  });

  scenario("a sponsor pays for a sender who has nothing", async ({ node, aptos, alice, bob }) => {
    const receipt = await aptos.send(bob, transfer({ to: alice, amount: 0 }), { feePayer: alice });
    expect(receipt).toMatchObject({ sender: bob.address, feePayer: alice.address });
    expect(node.getBalance(alice)).toBe(parseApt("100") - receipt.fee);
  });
});

describe("many sends", () => {
  scenario("case: Concurrent sends share a number", async ({ connect, alice, bob, payMany }) => {
    await payMany(7);
    const fresh = connect();
    const receipts = await Promise.all(range(5).map(() => fresh.send(alice, transfer({ to: bob, amount: 1 }))));
    expect(numbers(receipts)).toEqual([7, 8, 9, 10, 11]);
  });

  scenario("case: Drained queue", async ({ pay, payMany }) => {
    await payMany(3);
    await pause(600_000);
    expect((await pay()).sequenceNumber).toBe(3n);
  });

  scenario("case: Mempool full: never 100 or more past the on-chain number", async ({ node, payMany }) => {
    node.holdBlocks();
    const all = payMany(150);
    await pause(10_000);
    expect(node.pending().length).toBeGreaterThan(90);
    expect(Math.max(...numbers(node.pending()))).toBeLessThan(100);
    node.releaseBlocks();
    expect(numbers(await all)).toEqual(range(150));
  });

  scenario("case: Mempool full: the same bytes are sent again", async ({ node, pay }) => {
    const bodies = new Set();
    node.inject((request, handle) => bodies.add(`${request.body}`) && handle(), { on: SUBMISSIONS, times: FOREVER });
    node.setMempoolCapacity(0);
    const sent = pay();
    await pause(15_000);
    node.setMempoolCapacity(10);
    await sent;
    expect(node.requestCounts().submitTransaction).toBeGreaterThan(3);
    expect(bodies.size).toBe(1);
  });

  for (const rate of [FOREVER, 200, 20]) {
    scenario(`200 transfers with maxGas take at most 0.25 requests each, at ${rate} a second`, async (s) => {
      s.node.setRate(rate);
      expect(numbers(await s.payMany(200, { maxGas: 20_000 }))).toEqual(range(200));
      expect(s.requests() / 200).toBeLessThanOrEqual(0.25);
    });
  }

  scenario("200 transfers are confirmed in seconds where a page holds 2", async (s) => {
    s.node.configure({ maxTransactionsPageSize: 2 });
    expect(numbers(await s.payMany(200, { maxGas: 20_000 }))).toEqual(range(200));
    expect(performance.now()).toBeLessThan(10_000);
  });

  test.each(range(10))("with one request in five going wrong, 150 of 150 are confirmed: seed %i", (seed) =>
    inVirtualTime(async (random) => {
      const node = createTestNode();
      const [alice, bob] = [generateAccount(), generateAccount()];
      node.fund(alice, parseApt("10"));
      node.setRate(100);
      const faults = ["lose-request", "lose-reply", { status: 429 }, { status: 502 }];
      const fetch = (url, init) => {
        if (random() < 0.2) node.inject(faults[Math.floor(random() * 4)]);
        return node.fetch(url, init);
      };
      const aptos = createClient({ network: "local", fetch });
      const receipts = await Promise.all(range(150).map(() => aptos.send(alice, transfer({ to: bob, amount: 1 }))));
      expect(numbers(receipts)).toEqual(range(150));
      expect(node.getBalance(bob)).toBe(150n);
    }, seed),
  );

  scenario("accounts do not wait for each other", async ({ node, aptos, alice, bob }) => {
    node.fund(bob, parseApt("1"));
    let release;
    const gate = new Promise((resolve) => {
      release = resolve;
    });
    const slow = { address: alice.address, authenticate: (message) => gate.then(() => alice.authenticate(message)) };
    const held = aptos.send(slow, transfer({ to: bob, amount: 1 }));
    expect((await aptos.send(bob, transfer({ to: alice, amount: 1 }))).success).toBe(true);
    release();
    expect((await held).success).toBe(true);
  });

  scenario(
    "a person is asked for one signature at a time, and gets time to give it",
    async ({ node, aptos, alice, bob }) => {
      node.setRate(1);
      const pendingAtPrompt = [];
      const authenticate = async (message) => {
        pendingAtPrompt.push(node.pending().length);
        await pause(100_000);
        return alice.authenticate(message);
      };
      const wallet = { address: alice.address, secondsToSign: 120, authenticate };
      await Promise.all(range(3).map(() => aptos.send(wallet, transfer({ to: bob, amount: 1 }))));
      expect(pendingAtPrompt).toEqual([0, 0, 0]);
    },
  );

  scenario(
    "orderless calls get fresh nonces and leave the sequence number alone",
    async ({ node, alice, bob, payMany }) => {
      node.holdBlocks();
      const all = payMany(30, { orderless: true });
      await pause(1500);
      expect(new Set(node.pending().map(({ payload }) => payload.body.config.nonce)).size).toBe(30);
      expect(node.pending().every(({ expiresAt }) => expiresAt <= node.time + 60)).toBe(true);
      node.releaseBlocks();
      await all;
      expect([node.getSequenceNumber(alice), node.getBalance(bob)]).toEqual([0n, 30n]);
    },
  );
});

describe("calls that depend on earlier ones", () => {
  scenario(
    "a call that fails in simulation waits for earlier ones and is simulated again",
    async ({ node, aptos, alice }) => {
      const entry = (name) => ({
        name,
        is_entry: true,
        is_view: false,
        generic_type_params: [],
        params: ["&signer"],
        return: [],
      });
      const door = { name: "Door", fields: [{ name: "open", type: "bool" }] };
      node.defineModule(
        { address: "0xc", name: "door", exposed_functions: [entry("open"), entry("enter")], structs: [door] },
        {
          open: (move) => move.write(move.sender, "Door", { open: true }),
          enter: (move) => move.read(move.sender, "Door") ?? move.abort(1),
        },
      );
      node.setRate(2);
      const call = (name) => aptos.send(alice, { function: `0xc::door::${name}` });
      expect((await errorOf(call("enter"))).abort.code).toBe(1n);
      expect(numbers(await Promise.all([call("open"), call("enter")]))).toEqual([0, 1]);
    },
  );

  scenario("a call may cost more by the time it runs", async ({ node, aptos, alice, pay }) => {
    await pay();
    const sweep = {
      name: "pay",
      is_entry: true,
      is_view: false,
      generic_type_params: [],
      params: ["&signer"],
      return: [],
    };
    const slot = { name: "Slot", fields: [{ name: "used", type: "bool" }] };
    // Each run sees the slots of earlier runs and takes one more; the simulated first run takes none.
    const handler = (move) => {
      const free = range(8, 1).find((n) => !move.read(`0x${n}`, "Slot"));
      move.write(`0x${free}`, "Slot", { used: true });
      if (free > 1) move.write(`0x${(free + 7).toString(16)}`, "Slot", { used: true });
    };
    node.defineModule({ address: "0xc", name: "m", exposed_functions: [sweep], structs: [slot] }, { pay: handler });
    node.setRate(2);
    const [first, second] = await Promise.all(range(2).map(() => aptos.send(alice, { function: "0xc::m::pay" })));
    expect(second.gasUsed).toBeGreaterThan((first.gasUsed * 3n) / 2n);
  });

  for (const funds of ["1", "1000"]) {
    scenario(
      `calls that the earlier ones leave no money for are rejected for free, from ${funds} APT`,
      async ({ node, alice, pay }) => {
        node.setRate(5);
        const results = await Promise.allSettled(range(6).map(() => pay((parseApt(funds) * 3n) / 10n)));
        expect(results.map(({ reason }) => reason?.outcome ?? "confirmed")).toEqual([
          ...["confirmed", "confirmed", "confirmed"],
          ...["rejected", "rejected", "rejected"],
        ]);
        expect(node.committed(alice)).toHaveLength(3);
      },
      { funds },
    );
  }
});

describe("recovery", () => {
  scenario("case: Counter rewound after a failure", async ({ node, alice, bob, pay }) => {
    node.setRate(5);
    const good = { maxGas: 20_000 };
    const results = await Promise.allSettled([pay(1, good), pay(10, { maxGas: 1 }), pay(100, good), pay(1000, good)]);
    expect(results[1].reason).toMatchObject({
      outcome: "rejected",
      vmStatus: "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS",
    });
    expect(numbers([results[2].value, results[3].value])).toEqual([2, 3]);
    expect(node.getBalance(bob)).toBe(1101n);
    expect(node.committed(alice)).toHaveLength(4);
    expect(performance.now(), "the gap is closed, not waited out").toBeLessThan(5000);
  });

  scenario("a batch that is refused whole gives each caller its reason", async ({ pay }) => {
    const results = await Promise.allSettled([
      pay(),
      ...range(5).map(() => pay(1, { maxGas: 20_000, gasPrice: 1 })),
      pay(),
    ]);
    expect(results.slice(1, 6).map(({ reason }) => reason.vmStatus)).toEqual(
      Array(5).fill("GAS_UNIT_PRICE_BELOW_MIN_BOUND"),
    );
    expect(results[6].value.success).toBe(true);
  });

  scenario("a lost reply does not pay twice", async ({ node, bob, pay }) => {
    node.inject("lose-reply", { on: SUBMISSIONS });
    await pay(5);
    expect(node.getBalance(bob)).toBe(5n);
  });

  scenario("a refusal for expiry is no proof, since a gateway may have repeated the request", async (s) => {
    const repeatLater = async (_, handle) => {
      await handle();
      s.node.produceBlock();
      s.node.advanceTime(100);
      return handle();
    };
    s.node.inject(repeatLater, { on: SUBMISSIONS });
    await s.pay(5, { orderless: true });
    expect(s.node.getBalance(s.bob)).toBe(5n);
  });

  scenario("silently dropped transactions are sent again as they were", async ({ node, payMany }) => {
    node.holdBlocks();
    const all = payMany(12);
    await pause(500);
    const hashes = node.pending().map(({ hash }) => hash);
    node.dropPending();
    node.releaseBlocks();
    expect((await all).map(({ hash }) => hash)).toEqual(hashes);
  });

  scenario("expired transactions are signed anew, in order, at the current price", async ({ node, bob, payMany }) => {
    node.holdBlocks();
    const all = payMany(25);
    await pause(500);
    node.setGasPrice(250);
    node.advanceTime(60);
    node.releaseBlocks();
    const receipts = await all;
    expect(numbers(receipts)).toEqual(range(25));
    expect(new Set(receipts.map(({ gasPrice }) => gasPrice))).toEqual(new Set([250n]));
    expect(node.getBalance(bob)).toBe(25n);
  });

  scenario(
    "nothing is signed anew above the price ceiling",
    async ({ node, pay }) => {
      node.holdBlocks();
      const sent = errorOf(pay());
      await pause(500);
      node.setGasPrice(201);
      node.advanceTime(60);
      expect(await sent).toMatchObject({
        outcome: "rejected",
        message: expect.stringMatching(/201 is above maxGasPrice 200/),
      });
    },
    { maxGasPrice: 200 },
  );

  scenario("a caller's own expiry is final", async ({ node, pay }) => {
    node.setRate(0);
    expect((await errorOf(pay(1, { expiresAt: node.time + 5 }))).outcome).toBe("expired");
    const late = await errorOf(pay(1, { expiresAt: node.time - 1, maxGas: 20_000 }));
    expect(late.outcome).toBe("expired");
  });

  scenario("a wrong local clock, or a chain's that has jumped, does no harm", async ({ node, pay }) => {
    vi.setSystemTime(0);
    await pay();
    node.advanceTime(86_400);
    await pay();
    node.advanceTime(86_400);
    expect((await pay(1, { maxGas: 20_000 })).sequenceNumber).toBe(2n);
  });

  for (const options of [{}, { maxGas: 20_000 }]) {
    scenario(`another program uses the account between sends, with ${JSON.stringify(options)}`, async (s) => {
      await s.pay();
      await s.connect().send(s.alice, transfer({ to: s.bob, amount: 100 }));
      expect(numbers(await s.payMany(15, options))).toEqual(range(15, 2));
      expect(s.node.getBalance(s.bob)).toBe(116n);
    });
  }

  scenario("another program's pending transaction holds the number", async ({ node, connect, alice, bob, payMany }) => {
    node.holdBlocks();
    const rival = connect().send(alice, transfer({ to: bob, amount: 100 }));
    await pause(100);
    const all = payMany(5);
    await pause(3000);
    node.releaseBlocks();
    expect(numbers([await rival, ...(await all)])).toEqual(range(6));
  });

  scenario("a node that lags makes nothing commit twice", async ({ node, bob, pay, payMany }) => {
    const old = node.version;
    await pay();
    node.inject({ laggingAt: old }, { times: 12 });
    await payMany(5);
    expect(node.getBalance(bob)).toBe(6n);
  });

  scenario("a node without the list of an account's transactions still confirms", async ({ node, payMany }) => {
    const body = { message: "no internal indexer", error_code: "internal_error" };
    node.inject({ status: 500, body }, { on: "getAccountTransactions", times: FOREVER });
    expect(numbers(await payMany(15))).toEqual(range(15));
  });

  test("a chain that was reset is followed", () =>
    inVirtualTime(async () => {
      const alice = generateAccount();
      let node;
      const aptos = createClient({ network: "local", fetch: (url, init) => node.fetch(url, init) });
      for (const count of [3, 1]) {
        node = createTestNode();
        node.fund(alice, parseApt("1"));
        const receipts = await Promise.all(
          range(count).map(() => aptos.send(alice, transfer({ to: alice, amount: 1 }))),
        );
        expect(numbers(receipts)).toEqual(range(count));
        await pause(5000);
      }
    }));
});

describe("giving up", () => {
  scenario("an abort is rejected before the bytes are out and unknown after", async ({ node, bob, pay }) => {
    expect((await errorOf(pay(1, { signal: AbortSignal.abort() }))).outcome).toBe("rejected");
    node.holdBlocks();
    const controller = new AbortController();
    const aborted = errorOf(pay(10, { signal: controller.signal }));
    await pause(100);
    controller.abort();
    expect(await aborted).toMatchObject({ outcome: "unknown", hash: node.pending()[0].hash });
    const next = pay(100);
    await pause(100);
    node.releaseBlocks();
    expect((await next).sequenceNumber).toBe(1n);
    expect(node.getBalance(bob)).toBe(110n);
  });

  scenario("a chain that stands still ends in unknown, not in failure", async ({ node, aptos, pay }) => {
    node.holdBlocks();
    const error = await errorOf(pay());
    expect(error.outcome).toBe("unknown");
    expect(performance.now()).toBeGreaterThanOrEqual(120_000);
    expect(node.pending().map(({ hash }) => hash)).toEqual([error.hash]);
    expect((await errorOf(aptos.wait(error.hash, { timeoutMs: 10 }))).outcome).toBe("unknown");
  });

  scenario("a node that cannot be reached rejects a whole backlog soon", async ({ node, pay }) => {
    node.inject("lose-request", { times: FOREVER });
    const errors = await Promise.all(range(500).map(() => errorOf(pay())));
    expect(new Set(errors.map(({ outcome, cause }) => `${outcome} ${cause.code}`))).toEqual(
      new Set(["rejected network_error"]),
    );
    expect(performance.now()).toBeLessThan(10_000);
    await pause(5000);
  });

  scenario("case: Rate limit: a submission that is always turned away is rejected", async ({ node, pay }) => {
    node.inject({ status: 429, headers: { "retry-after": "2" } }, { on: SUBMISSIONS, times: FOREVER });
    const error = await errorOf(pay());
    expect(error).toMatchObject({
      outcome: "rejected",
      message: expect.stringMatching(/apiKey/),
      cause: { status: 429 },
    });
    expect(error.cause).toBeInstanceOf(ApiError);
    expect(performance.now()).toBeGreaterThanOrEqual((node.requestCounts().submitTransaction - 1) * 2000);
  });
});
