import { createClient, memoryJournal, parseApt, transfer } from "aptos-sdk";
import { describe, expect } from "vitest";
import { errorOf } from "../support/errors.js";
import { pause } from "../support/virtual-time.js";
import { FIXED, outcomes } from "./ends.js";
import { FOREVER, numbers, range, SUBMISSIONS, scenario } from "./scenario.js";

const NO_LIST = [
  { status: 500, body: { message: "no internal indexer", error_code: "internal_error" } },
  { on: "getAccountTransactions", times: FOREVER },
];

describe("what a caller changes after the call", () => {
  scenario("is not paid, even while the ABI is being fetched", async ({ node, aptos, alice, bob }) => {
    const amounts = [0];
    const payload = { function: "0x1::aptos_account::batch_transfer", args: [[bob], amounts] };
    const calls = [1, 20, 300].map((amount) => {
      amounts[0] = amount;
      return aptos.send(alice, payload);
    });
    await Promise.all(calls);
    expect(node.getBalance(bob)).toBe(321n);
  });

  scenario("arguments that contain themselves still get a clear error", async ({ aptos, alice, bob }) => {
    const amounts = [];
    amounts.push(amounts, amounts);
    const sent = aptos.send(alice, { function: "0x1::aptos_account::batch_transfer", args: [[bob], amounts] });
    await expect(sent).rejects.toThrow(/argument 2/);
  });
});

describe("another program on the account", () => {
  scenario("dropped calls move up behind it, in order", async ({ node, connect, alice, bob, payMany }) => {
    node.holdBlocks();
    const all = payMany(12);
    await pause(100);
    node.dropPending();
    node.releaseBlocks();
    await connect().send(alice, transfer({ to: bob, amount: 100 }));
    expect(numbers(await all)).toEqual(range(12, 1));
    expect(node.getBalance(bob)).toBe(112n);
    expect(performance.now(), "no expiry is waited for").toBeLessThan(10_000);
  });

  scenario("a call goes on as soon as the rival in the mempool commits", async ({ node, connect, alice, bob, pay }) => {
    node.holdBlocks();
    const rival = connect().send(alice, transfer({ to: bob, amount: 100 }));
    await pause(10);
    const sent = pay();
    await pause(200);
    node.releaseBlocks();
    expect(numbers([await rival, await sent])).toEqual([0, 1]);
    expect(performance.now()).toBeLessThan(1000);
  });

  for (const options of [{}, FIXED]) {
    scenario(`a call outlasts its long backlog, with ${JSON.stringify(options)}`, async (s) => {
      s.node.setRate(5);
      const rival = s.connect();
      const backlog = Promise.all(range(100).map(() => rival.send(s.alice, transfer({ to: s.bob, amount: 2 }), FIXED)));
      await pause(100);
      expect((await s.pay(1, options)).sequenceNumber).toBe(100n);
      await backlog;
    });
  }

  scenario("on a node without the account's list, a call whose number it took is sent after its expiry", async (s) => {
    s.node.inject(...NO_LIST);
    s.node.setRate(10);
    await s.pay();
    await s.connect().send(s.alice, transfer({ to: s.bob, amount: 100 }));
    expect((await s.pay(10, FIXED)).sequenceNumber).toBe(2n);
    expect(s.node.getBalance(s.bob)).toBe(111n);
  });
});

describe("one fault does not spread", () => {
  scenario("a node that refuses batches gets the calls singly", async ({ node, payMany }) => {
    const body = { message: "Submit batch transaction is disabled", error_code: "api_disabled" };
    node.inject({ status: 403, body }, { on: "submitBatchTransactions", times: FOREVER });
    expect(numbers(await payMany(15))).toEqual(range(15));
  });

  scenario("a call that the node cannot simulate is rejected alone", async ({ node, pay }) => {
    const when = ({ body }) => Buffer.from(body).includes(Buffer.from("abcdef0000000000", "hex"));
    const body = { message: "Failed to convert the result", error_code: "internal_error" };
    node.inject({ status: 500, body }, { on: "simulateTransaction", when, times: FOREVER });
    expect(await outcomes([pay(), pay(0xefcdab), pay()])).toEqual(["confirmed", "rejected", "confirmed"]);
  });

  scenario("a backlog that was moving outlasts a rate limit", async ({ node, alice, payMany }) => {
    const when = () => node.getSequenceNumber(alice) > 0n && performance.now() < 30_000;
    node.inject({ status: 429 }, { on: "simulateTransaction", when, times: FOREVER });
    expect(numbers(await payMany(110))).toEqual(range(110));
  });

  scenario("but not one without end", async ({ node, alice, pay }) => {
    const when = () => node.getSequenceNumber(alice) > 0n;
    node.inject({ status: 429 }, { on: "simulateTransaction", when, times: FOREVER });
    const ends = await outcomes(range(110).map(() => pay()));
    expect([ends[0], ends.at(-1)]).toEqual(["confirmed", "rejected"]);
  });

  scenario("an aborted call whose transaction is pruned does not block the account", async ({ node, bob, pay }) => {
    node.holdBlocks();
    const controller = new AbortController();
    const aborted = errorOf(pay(1, { signal: controller.signal }));
    await pause(100);
    controller.abort();
    await aborted;
    node.releaseBlocks();
    await pause(100);
    node.advanceTime(86_400);
    node.prune();
    expect((await pay(10)).sequenceNumber).toBe(1n);
    expect(node.getBalance(bob)).toBe(11n);
  });

  scenario("an aborted orderless call is not sent again beside a later one", async ({ node, bob, pay }) => {
    const controller = new AbortController();
    const lose = () => {
      controller.abort();
      throw new TypeError("fetch failed");
    };
    node.inject(lose, { on: SUBMISSIONS });
    expect((await errorOf(pay(1, { orderless: true, signal: controller.signal }))).outcome).toBe("unknown");
    await pay(10, { orderless: true });
    expect(node.getBalance(bob)).toBe(10n);
  });

  scenario("with a shared journal, a refusal is reported at once and frees the key", async ({ node, alice, bob }) => {
    const journal = { ...memoryJournal(), shared: true };
    const aptos = createClient({ network: "local", fetch: node.fetch, journal });
    node.setAuthenticationKey(alice, bob);
    const error = await errorOf(aptos.send(alice, transfer({ to: bob, amount: 1 }), { idempotencyKey: "a" }));
    expect(error).toMatchObject({ outcome: "rejected", vmStatus: "INVALID_AUTH_KEY" });
    expect(await journal.get("a")).toBeUndefined();
  });
});

describe("an honest end", () => {
  scenario("two equal calls are never confirmed by one transaction", async ({ node, bob, pay }) => {
    const equal = { ...FIXED, expiresAt: node.time + 40 };
    const body = {
      message: "Code: INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE",
      error_code: "vm_error",
      vm_error_code: 5,
    };
    node.inject("lose-request", { on: SUBMISSIONS });
    node.inject({ status: 400, body }, { on: SUBMISSIONS });
    const receipts = await Promise.all([pay(1, equal), pay(1, equal)]);
    expect(numbers(receipts)).toEqual([0, 1]);
    expect(node.getBalance(bob)).toBe(2n);
  });

  scenario("a batch that a gateway repeats after its commit is not taken for refused", async ({ node, bob, pay }) => {
    const controller = new AbortController();
    const repeat = async (_, handle) => {
      await handle();
      node.produceBlock();
      node.inject((_request, answer) => controller.abort() ?? answer(), { on: "getAccountTransactions" });
      return handle();
    };
    node.inject(repeat, { on: "submitBatchTransactions" });
    const calls = [...range(5).map(() => pay(1, FIXED)), pay(100, { ...FIXED, signal: controller.signal })];
    expect(await outcomes(calls)).toEqual([...Array(5).fill("confirmed"), "unknown"]);
    expect(node.getBalance(bob)).toBe(105n);
  });

  scenario(
    "calls with maxGas that the earlier ones leave no money for say so",
    async ({ node, pay }) => {
      node.setRate(5);
      const results = await Promise.allSettled(range(14).map(() => pay(parseApt("0.1"), { maxGas: 200_000 })));
      expect(results.map(({ reason }) => reason && `${reason.outcome} ${reason.vmStatus}`)).toEqual([
        ...Array(8).fill(undefined),
        ...Array(6).fill("rejected INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE"),
      ]);
    },
    { funds: "1" },
  );
});
