import { readFileSync } from "node:fs";
import { createClient, decodeTransaction, memoryJournal, signTransaction, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { step } from "../support/recordings.js";
import { pause } from "../support/virtual-time.js";
import { clientWith } from "../transactions/recorded.js";
import { FIXED } from "./ends.js";
import { FOREVER, numbers, range, SUBMISSIONS, scenario } from "./scenario.js";

const NODES = {
  "with every route": [],
  "with no index": ["getAccountTransactions"],
  "with no index and no summaries": ["getAccountTransactions", "getAccountTransactionSummaries"],
};

/** Ends a call as `unknown` at its first submission, which reaches the node only with `delivered`. */
function giveUp({ node, pay }, delivered, options) {
  const controller = new AbortController();
  node.inject(
    async (_, handle) => {
      if (delivered) await handle();
      controller.abort();
      throw new TypeError("fetch failed");
    },
    { on: SUBMISSIONS },
  );
  return errorOf(pay(5, { ...options, signal: controller.signal }));
}

describe.each(Object.entries(NODES))("behind a relay that rewraps, on a node %s", (_, lacking) => {
  const prepare = (node) => {
    for (const on of lacking) node.inject({ status: 500 }, { on, times: FOREVER });
    node.inject("rewrap", { on: SUBMISSIONS, times: FOREVER });
  };

  scenario("each call pays once, and gets the receipt that is on chain", async ({ node, bob, payMany }) => {
    prepare(node);
    const receipts = await payMany(15);
    expect([node.getBalance(bob), receipts]).toEqual([15n, node.committed()]);
  });

  scenario("submit and wait give it too", async ({ node, aptos, alice, bob }) => {
    prepare(node);
    const signed = await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: 1 })), alice);
    const receipt = await aptos.wait(await aptos.submit(signed));
    expect([await aptos.wait(await aptos.submit(signed)), await aptos.wait(signed)]).toEqual([receipt, receipt]);
    expect(node.committed()).toEqual([receipt]);
  });

  scenario("an orderless call pays once, and is unknown only with no summaries", async ({ node, bob, pay }) => {
    prepare(node);
    const { outcome } = await pay(1, { orderless: true }).catch((error) => error);
    expect([outcome, node.getBalance(bob)]).toEqual([lacking.length > 1 ? "unknown" : undefined, 1n]);
  });
});

describe("each success is a payment of its own", () => {
  scenario("for clients that take turns", async ({ node, connect, alice, bob }) => {
    const clients = [connect(), connect()];
    const equal = { ...FIXED, expiresAt: node.time + 600 };
    for (const i of range(10)) await clients[i % 2].send(alice, transfer({ to: bob, amount: 1 }), equal);
    expect(node.getBalance(bob)).toBe(10n);
  });

  for (const options of [{}, FIXED]) {
    scenario(
      `for clients that send at once, with ${JSON.stringify(options)}`,
      async ({ node, connect, alice, bob }) => {
        node.setRate(5);
        const receipts = await Promise.all(
          range(12).map(() => connect().send(alice, transfer({ to: bob, amount: 1 }), options)),
        );
        expect([new Set(numbers(receipts)).size, node.getBalance(bob)]).toEqual([12, 12n]);
      },
    );
  }

  for (const slot of [{ sequenceNumber: 0 }, { nonce: 7 }]) {
    scenario(
      `for a call that repeats every field of an earlier one: ${Object.keys(slot)}`,
      async ({ node, bob, pay }) => {
        const equal = { ...FIXED, ...slot, expiresAt: node.time + 50 };
        await pay(1, equal);
        expect([(await errorOf(pay(1, equal))).outcome, node.getBalance(bob)]).toEqual(["rejected", 1n]);
      },
    );
  }

  scenario(
    "and limits vary even where the balance caps them",
    async ({ node, bob, payMany }) => {
      node.fund(bob, 1n);
      const limits = (await payMany(20)).map(({ maxGas }) => maxGas);
      expect(new Set(limits).size).toBeGreaterThan(17);
    },
    { funds: "0.015" },
  );
});

describe.each([{}, { orderless: true }])("unknown is settled by a new client, with %j", (options) => {
  const throughJson = ({ pending }) => JSON.parse(JSON.stringify(pending));

  scenario("as expired, if the bytes never arrived", async (s) => {
    const error = await giveUp(s, false, options);
    expect(JSON.stringify(error.pending)).not.toContain(Buffer.from(s.alice.publicKey.bytes).toString("hex"));
    for (const target of [throughJson(error), error])
      expect((await errorOf(s.connect().wait(target))).outcome).toBe("expired");
    expect(s.node.getBalance(s.bob)).toBe(0n);
  });

  scenario("with its receipt, if they committed under another hash", async (s) => {
    const controller = new AbortController();
    s.node.inject("rewrap", { on: SUBMISSIONS });
    s.node.holdBlocks();
    setTimeout(() => controller.abort(), 100);
    const error = await errorOf(s.pay(5, { ...options, signal: controller.signal }));
    s.node.releaseBlocks();
    await pause(86_400);
    expect([await s.connect().wait(throughJson(error))]).toEqual(s.node.committed());
  });

  scenario("but not by another chain, one that was reset, or a node that has pruned it", async (s) => {
    const error = await giveUp(s, true, options);
    s.node.advanceTime(600);
    s.node.prune();
    const elsewhere = [2, 4].map((chainId) => createTestNode({ chainId, time: s.node.time }));
    for (const _ of range(20)) elsewhere[1].produceBlock();
    for (const { fetch } of [...elsewhere, s.node]) {
      const again = await errorOf(createClient({ url: "http://node.invalid", fetch }).wait(error));
      expect([again.outcome, again.pending]).toEqual(["unknown", error.pending]);
    }
  });
});

describe("what wait takes", () => {
  const stored = JSON.parse(readFileSync(new URL("../fixtures/formats/pending-v1.json", import.meta.url), "utf8"));
  const result = step("transfer", "first transfer, to a new account: result");

  test("version 1 of an error's pending, and what submit gave in 0.1.0", async () => {
    const { hash, sender, expiresAt } = stored;
    for (const target of [
      stored,
      { hash, sender, sequenceNumber: 0n, expiresAt: BigInt(expiresAt) },
      { format: 1, hash },
    ]) {
      expect((await clientWith({ "/transactions/wait_by_hash": result }).aptos.wait(target)).hash).toBe(
        result.response.json.hash,
      );
    }
    const { hex } = step("transfer", "first transfer, to a new account: submit").request;
    expect([hex.startsWith(stored.raw), `${decodeTransaction(hex).expiresAt}`]).toEqual([true, expiresAt]);
  });

  test.each([
    [{ ...stored, format: 2 }, /Upgrade the package/],
    [{ ...stored, sequenceNumber: undefined }, /damaged/],
    [{ ...stored, raw: "0x12" }, /damaged/],
    [{ outcome: "unknown" }, /names its transaction/],
    [undefined, /a transaction, its hash/],
  ])("and nothing else: %#", async (target, message) => {
    await expect(clientWith().aptos.wait(target)).rejects.toThrow(message);
  });

  scenario("an error whose outcome is known is thrown again", async ({ aptos, pay }) => {
    const error = await errorOf(pay(10n ** 15n));
    expect(await errorOf(aptos.wait(error))).toBe(error);
  });
});

describe("a journal", () => {
  const journal = memoryJournal();
  scenario(
    "that is opened on another network keeps its key",
    async (s) => {
      const key = { idempotencyKey: "invoice" };
      await giveUp(s, true, key);
      const other = createTestNode({ chainId: 2, time: s.node.time + 300 });
      const misled = createClient({ network: "local", chainId: 4, fetch: other.fetch, journal });
      const error = await errorOf(misled.send(s.alice, transfer({ to: s.bob, amount: 5 }), key));
      expect([error.outcome, (await journal.get("invoice")).state]).toEqual(["unknown", "open"]);
      await s.pay(5, key);
      expect(s.node.getBalance(s.bob)).toBe(5n);
    },
    { journal },
  );
});
