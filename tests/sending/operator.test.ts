import {
  cancelPayment,
  drain,
  generateAccount,
  memoryJournal,
  sendBalance,
  settlePayment,
  signTransaction,
  speedUpPayment,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { createJournal } from "../../src/sending/journal/journal.js";
import { cancelledRecord } from "../../src/sending/journal/record.js";
import { memoryStore } from "../../src/sending/journal/store.js";
import { temporaryPaths } from "../node/journal/processes.js";
import { collect } from "../support/collect.js";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { EARLIER_COMMITS, hasEarlierReleases, loadRelease } from "./earlier-releases.js";
import { slow } from "./ends.js";
import { simulateOperator } from "./operator-simulation.js";
import { storeOver, THIS_RELEASE } from "./operator-world.js";
import { createWorld, failureOf, MAX_GAS, SUBMITS } from "./world.js";

const SEEDS = import.meta.env.MODE === "long" ? 10_000 : 40;
const KEY = "withdrawal:7";
const KEYED = { idempotencyKey: KEY };
const newPath = temporaryPaths();

/** Runs in virtual time, on a chain whose blocks take nothing under 150 octas for a unit of gas. */
const congested = (body) => () =>
  inVirtualTime(async () => {
    const journal = memoryJournal();
    const world = createWorld(journal, { blockFilter: ({ gasPrice }) => gasPrice >= 150n });
    const decongest = () => world.node.configure({ blockFilter: () => true });
    await body({ ...world, journal, decongest });
  });

/** Resolves once a live worker's transaction is in the mempool. */
async function startWorker({ node, client, alice, pay }, options = {}) {
  const aptos = client();
  const ended = aptos.send(alice, pay(5n), { ...KEYED, ...options }).catch((error) => error);
  while (!node.pending().length) await pause(10);
  return { aptos, ended };
}

describe.each([false, true])("orderless: %s", (orderless) => {
  test(
    "a speed-up pays once, and the worker that waits gets its receipt",
    congested(async (world) => {
      const { ended } = await startWorker(world, { orderless });
      const { state, receipt } = await speedUpPayment(world.client(), world.alice, KEY);
      expect([state, receipt.gasPrice, await ended]).toEqual(["succeeded", 200n, receipt]);
      expect([world.node.committed(), world.paid()]).toEqual([[receipt], 5n]);
      expect(await world.journal.get(KEY)).toMatchObject({ state: "succeeded", hash: receipt.hash });
    }),
  );

  test.each(["the same", "another"])("a repeat on %s client with a higher gasPrice speeds the key up", (which) =>
    congested(async (world) => {
      const { aptos, ended } = await startWorker(world, { orderless });
      const repeating = which === "another" ? world.client() : aptos;
      const receipt = await repeating.send(world.alice, world.pay(5n), { ...KEYED, orderless, gasPrice: 170 });
      expect([receipt.gasPrice, await ended, world.paid()]).toEqual([170n, receipt, 5n]);
      expect(performance.now()).toBeLessThan(10_000);
    })(),
  );

  test(
    "a cancellation outlasts a transaction in the mempool, and its worker does not sign again",
    congested(async (world) => {
      const { ended } = await startWorker(world, { orderless });
      expect(await cancelPayment(world.client(), world.alice, KEY)).toEqual({ state: "cancelled" });
      world.decongest();
      expect((await ended).code).toBe("payment_cancelled");
      expect(world.node.committed()).toEqual([]);
    }),
  );

  test(
    "a cancellation takes the slot of a transaction that the node has not seen, so that it cannot arrive late",
    congested(async ({ node, client, alice, pay, paid, interrupted, decongest, journal }) => {
      decongest();
      await interrupted(pay(5n), { ...KEYED, orderless });
      const { transaction } = await journal.get(KEY);
      expect(await cancelPayment(client(), alice, KEY)).toEqual({ state: "cancelled" });
      expect(node.time).toBeLessThan(transaction.expiresAt - 20n);
      const late = await failureOf(client().submit(await signTransaction(transaction, alice)));
      expect([late.outcome, node.committed().length, paid()]).toEqual(["rejected", 1, 0n]);
    }),
  );

  test(
    "a payment that commits during its cancellation has won",
    congested(async (world) => {
      const { ended } = await startWorker(world, { orderless });
      setTimeout(world.decongest, 5000);
      const result = await cancelPayment(world.client(), world.alice, KEY);
      expect([result, world.paid()]).toEqual([{ state: "succeeded", receipt: await ended }, 5n]);
    }),
  );

  test(
    "settling finds a payment under another hash, frees one that expired, and submits nothing",
    congested(async ({ node, client, pay, paid, interrupted, decongest, journal, submissions }) => {
      decongest();
      node.inject("rewrap", { on: SUBMITS });
      const { hash } = await interrupted(pay(5n), { idempotencyKey: "paid", orderless, delivered: true });
      await interrupted(pay(7n), { idempotencyKey: "lost", orderless });
      const before = submissions();
      const [won, lost] = [await settlePayment(client(), "paid"), await settlePayment(client(), "lost")];
      expect([won, lost]).toEqual([{ state: "succeeded", receipt: node.committed()[0] }, { state: "expired" }]);
      expect(won.receipt.hash).not.toBe(hash);
      expect([(await journal.get("paid")).state, await journal.get("lost")]).toEqual(["succeeded", undefined]);
      expect([await settlePayment(client(), "lost"), submissions(), paid()]).toEqual([{ state: "free" }, before, 5n]);
    }),
  );
});

test(
  "a cancellation that times out says so, cannot be abandoned, and is completed by the next repeat",
  congested(async ({ client, alice, pay, paid, interrupted, journal, node, decongest }) => {
    await interrupted(pay(5n), { ...KEYED, delivered: true });
    const error = await failureOf(cancelPayment(client(), alice, KEY, { timeoutMs: 3000 }));
    expect(error).toMatchObject({ outcome: "unknown", pending: KEYED });
    expect(error.message).toMatch(/not cancelled yet, so do not refund/);
    expect(await journal.get(KEY)).toMatchObject({ state: "open", isCancelling: true });
    expect(await journal.abandon(KEY)).toBe(false);
    node.dropPending();
    decongest();
    const repeat = await failureOf(client().send(alice, pay(5n), { ...KEYED, gasPrice: 500 }));
    expect([repeat.code, (await journal.get(KEY)).state, paid()]).toEqual(["payment_cancelled", "cancelled", 0n]);
  }),
);

test(
  "a node that has pruned the answer cancels nothing",
  congested(async ({ client, alice, pay, interrupted, node, decongest }) => {
    decongest();
    await interrupted(pay(5n), { ...KEYED, delivered: true });
    node.advanceTime(3600);
    node.prune();
    expect((await failureOf(cancelPayment(client(), alice, KEY))).message).toMatch(/archive node.*do not refund/);
  }),
);

test(
  "a faster copy that the node refuses leaves the first transaction standing",
  congested(async (world) => {
    const { ended } = await startWorker(world);
    const error = await failureOf(speedUpPayment(world.client(), world.alice, KEY, { gasPrice: 10n ** 9n }));
    expect([error.outcome, (await world.journal.get(KEY)).gasPrice]).toEqual(["unknown", 100n]);
    expect(error.message).toMatch(/INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE.*do not refund/);
    world.decongest();
    expect([(await ended).gasPrice, world.paid()]).toEqual([100n, 5n]);
  }),
);

test(
  "the journal shows a raised price, and the next speed-up starts from it",
  congested(async (world) => {
    await startWorker(world);
    await failureOf(speedUpPayment(world.client(), world.alice, KEY, { gasPrice: 120, timeoutMs: 1000 }));
    expect((await world.journal.get(KEY)).gasPrice).toBe(120n);
    expect((await speedUpPayment(world.client(), world.alice, KEY)).receipt.gasPrice).toBe(240n);
  }),
);

test(
  "a speed-up needs each party again, and signs nothing once the transaction has expired",
  congested(async ({ client, alice, pay, paid, interrupted, funded, node }) => {
    const feePayer = funded();
    await interrupted(pay(5n), { ...KEYED, feePayer, delivered: true });
    await expect(speedUpPayment(client(), alice, KEY)).rejects.toThrow(`${alice.address}, ${feePayer.address}`);
    expect((await speedUpPayment(client(), alice, KEY, { feePayer })).receipt.feePayer).toBe(feePayer.address);
    await interrupted(pay(7n), { idempotencyKey: "late", delivered: true });
    node.advanceTime(61);
    const locked = { ...alice, authenticate: () => Promise.reject(new Error("It was asked to sign")) };
    expect([await speedUpPayment(client(), locked, "late"), paid()]).toEqual([{ state: "expired" }, 5n]);
  }),
);

test(
  "a copy whose expiry a wallet has changed is not submitted",
  congested(async ({ client, alice, pay, interrupted, journal, submissions }) => {
    await interrupted(pay(5n), KEYED);
    const { maxGas, expiresAt } = (await journal.get(KEY)).transaction;
    const revision = { maxGas, gasPrice: 200n, expiresAt: expiresAt + 60n, authenticator: Uint8Array.of(4) };
    const error = await failureOf(speedUpPayment(client(), { ...alice, revise: async () => revision }, KEY));
    expect([error.code, submissions()]).toEqual(["unsupported", 0]);
  }),
);

test(
  "a sweep of a whole balance is not replaced by a copy that would fail for its fee",
  congested(async ({ client, alice, bob, node, paid, decongest }) => {
    const balance = node.getBalance(alice);
    const first = sendBalance(client(), alice, { to: bob }, KEYED);
    while (!node.pending().length) await pause(10);
    const error = await failureOf(speedUpPayment(client(), alice, KEY));
    expect([error.outcome, error.vmStatus]).toEqual(["unknown", "it leaves too little for a faster copy's fee"]);
    setTimeout(decongest, 1000);
    const repeat = await sendBalance(client(), alice, { to: bob }, { ...KEYED, gasPrice: 200 });
    expect([repeat.gasPrice, await first, paid()]).toEqual([100n, repeat, balance - repeat.fee]);
  }),
);

test(
  "cancelling a sponsored key takes no gas from its sender",
  congested(async ({ client, alice, pay, interrupted, funded, node, decongest }) => {
    decongest();
    const balance = node.getBalance(alice);
    await interrupted(pay(balance), { ...KEYED, feePayer: funded() });
    setTimeout(() => node.advanceTime(61), 1000);
    expect(await cancelPayment(client(), alice, KEY)).toEqual({ state: "cancelled" });
    expect(node.getBalance(alice)).toBe(balance);
  }),
);

test(
  "a copy that is signed after drain has reported is not submitted",
  congested(async ({ client, alice, pay, interrupted, submissions }) => {
    await interrupted(pay(5n), KEYED);
    const aptos = client();
    const ended = failureOf(speedUpPayment(aptos, slow(alice, 3000), KEY));
    await pause(1000);
    expect([(await drain(aptos)).open, (await ended).code, submissions()]).toEqual([[], "draining", 0]);
  }),
);

test(
  "a mistaken call changes nothing",
  congested(async ({ client, alice, pay, interrupted, journal, submissions }) => {
    await interrupted(pay(5n), KEYED);
    const before = await journal.get(KEY);
    const mistakes = [
      [() => cancelPayment(client(), generateAccount(), KEY), `was sent by ${alice.address}`],
      [() => cancelPayment(client({ chainId: 2 }), alice, KEY), "signed for chain 4"],
      [() => cancelPayment(client(), alice, " "), "an idempotency key"],
      [() => cancelPayment(client(), alice, KEY, { signal: AbortSignal.abort() }), "aborted"],
      [() => cancelPayment(client({ journal: undefined }), alice, KEY), "createClient({ journal })"],
      [() => settlePayment(client({ journal: { run: journal.run } }), KEY), "one of the SDK's journals"],
      [() => settlePayment(journal, KEY), "a client as the first argument"],
      [() => speedUpPayment(client(), alice, KEY, { gasPrice: 100 }), "must be above 100"],
      [() => speedUpPayment(client(), alice, KEY, { gasUnitPrice: 500 }), "Use gasPrice"],
      [() => speedUpPayment(client({ maxGasPrice: 150 }), alice, KEY), "above maxGasPrice 150"],
      [() => collect(journal.entries({ state: "pending" })), '"open", "succeeded", "failed" or "cancelled"'],
      [() => collect(journal.entries({ status: "open" })), "Use state"],
    ];
    for (const [mistake, message] of mistakes) await expect(mistake()).rejects.toThrow(message);
    expect([await journal.get(KEY), submissions()]).toEqual([before, 0]);
  }),
);

test("a failed key says that it is used up, and cannot be cancelled", async () => {
  const { client, alice, pay } = createWorld(memoryJournal());
  const send = () => failureOf(client().send(alice, pay(10n ** 15n), { ...KEYED, maxGas: MAX_GAS }));
  const { message, receipt } = await send();
  expect([message, (await send()).message]).toEqual(Array(2).fill(expect.stringContaining("key is used up")));
  expect(await cancelPayment(client(), alice, KEY)).toEqual({ state: "failed", receipt });
});

test("a store that cannot list pages, and a journal that is wrapped, still work", async () => {
  const { pages: _, ...store } = memoryStore();
  const inner = createJournal(store);
  const { client, alice, pay } = createWorld({ ...inner, run: (call) => inner.run(call) });
  await client().send(alice, pay(1n), KEYED);
  await cancelPayment({ ...client() }, alice, "unused");
  expect(await collect(inner.entries({ state: "cancelled" }))).toMatchObject([{ key: "unused" }]);
});

test("0.2.0 does not pay again when small pages hide a faster copy from it", async (context) => {
  context.skip(!hasEarlierReleases(), "this checkout lacks the history");
  const release = await loadRelease(EARLIER_COMMITS[0], newPath("0.2.0"));

  /** The operator submits a copy, and is gone before it commits behind another of the account's transactions. */
  const paidIfMarked = (state) =>
    inVirtualTime(async () => {
      const rows = new Map();
      const own = storeOver(rows, THIS_RELEASE);
      const swap = (key, expected, next) =>
        own.swap(key, expected, next?.state === "raised" ? { ...next, state } : next);
      const world = createWorld(createJournal({ ...own, swap }), { maxTransactionsPageSize: 1 });
      const { node, client, alice, pay } = world;
      await world.interrupted(pay(5n), KEYED);
      await client().send(alice, pay(0n));
      node.holdBlocks();
      await failureOf(speedUpPayment(client(), alice, KEY, { timeoutMs: 0 }));
      node.releaseBlocks();
      node.advanceTime(61);
      const journal = release.createJournal(storeOver(rows, release));
      const earlier = release.createClient({ network: "local", fetch: node.fetch, journal });
      await earlier.send(alice, pay(5n), KEYED).catch(() => {});
      return world.paid();
    });
  // The second run shows what a mark that 0.2.0 can read would let it do.
  expect([await paidIfMarked("raised"), await paidIfMarked("adopted")]).toEqual([5n, 10n]);
});

describe("the fault simulation with an operator", () => {
  async function tally(seeds, options?) {
    const seen = new Set();
    for (let seed = 0; seed < seeds; seed++) {
      const { reports, violations } = await simulateOperator(seed, options);
      expect(violations, `seed ${seed}`).toEqual([]);
      for (const report of reports) seen.add(report);
    }
    return [...seen];
  }

  test(`no key is paid twice, and no cancelled key is paid: ${SEEDS} seeds`, { timeout: SEEDS * 3000 }, async () => {
    // An operator who achieved nothing would break no promise either.
    const wanted = ["cancel: cancelled", "cancel: succeeded", "a faster copy paid", "worker: killed"];
    expect(await tally(SEEDS)).toEqual(expect.arrayContaining(wanted));
  });

  test("that holds while workers run earlier releases", { timeout: SEEDS * 3000 }, async (context) => {
    context.skip(!hasEarlierReleases(), "this checkout lacks the history");
    const earlier = await Promise.all(EARLIER_COMMITS.map((commit) => loadRelease(commit, newPath(commit))));
    const seen = await tally(SEEDS / 2, { releases: [...earlier, THIS_RELEASE] });
    expect(seen).toEqual(expect.arrayContaining(["earlier worker: unsupported", "earlier worker: succeeded"]));
  });

  const FAULTS = {
    "a key is cancelled before the chain has spoken": [
      (store, key, expected, next) =>
        store.swap(key, expected, next?.state === "cancelling" ? cancelledRecord(key, next.sender) : next),
      "was cancelled for the cancel, and was paid 1",
    ],
    "a cancelled key is only freed": [
      (store, key, expected, next) => store.swap(key, expected, next?.state === "cancelled" ? undefined : next),
      "was cancelled for the cancel, and was paid 1",
    ],
    "a key is freed while its transaction may commit, as abandon does": [
      (store, key, expected, next) => store.swap(key, expected, next?.state === "adopted" ? undefined : next),
      "was paid twice",
    ],
    "a faster copy goes out while the first signer may still free the key": [
      (store, key, expected, next) => (/adopted|raised/.test(next?.state) ? "done" : store.swap(key, expected, next)),
      "was paid twice",
    ],
  };

  test.each(Object.keys(FAULTS))(
    "it finds the fault if %s",
    async (name) => {
      const [swap, violation] = FAULTS[name];
      const wrapStore = (store) => ({ ...store, swap: (...args) => swap(store, ...args) });
      let isFound = false;
      for (let seed = 0; seed < 300 && !isFound; seed++) {
        isFound = (await simulateOperator(seed, { wrapStore })).violations.some((found) => found.includes(violation));
      }
      expect(isFound).toBe(true);
    },
    300_000,
  );
});
