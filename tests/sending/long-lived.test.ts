import { Account, Ed25519PrivateKey } from "@aptos-labs/ts-sdk";
import {
  accountFromPrivateKey,
  createClient,
  generateAccount,
  parseApt,
  rotateKey,
  rotationPayload,
  sendAll,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect } from "vitest";
import { errorOf } from "../support/errors.js";
import { pause } from "../support/virtual-time.js";
import { FIXED, outcomes } from "./ends.js";
import { FOREVER, numbers, range, SUBMISSIONS, scenario } from "./scenario.js";

describe("signers", () => {
  const delayed = (signer, wait) => ({
    ...signer,
    authenticate: (message) => wait().then(() => signer.authenticate(message)),
  });

  scenario("that are slow sign side by side", async ({ aptos, alice, bob }) => {
    const slow = delayed(alice, () => pause(1500));
    expect(
      numbers(await Promise.all(range(85).map(() => aptos.send(slow, transfer({ to: bob, amount: 1 }), FIXED)))),
    ).toEqual(range(85));
    expect(performance.now()).toBeLessThan(10 * 1500);
  });

  scenario("that work through their requests one by one are not swamped", async ({ node, aptos, alice, bob }) => {
    let last = Promise.resolve();
    const serial = delayed(alice, () => {
      last = last.then(() => pause(7000));
      return last;
    });
    await Promise.all(range(40).map(() => aptos.send(serial, transfer({ to: bob, amount: 1 }), FIXED)));
    expect(node.getBalance(bob)).toBe(40n);
  });

  scenario("that take longer than a transaction lives get a longer one", async ({ aptos, alice, bob }) => {
    const receipt = await aptos.send(
      delayed(alice, () => pause(55_000)),
      transfer({ to: bob, amount: 1 }),
    );
    expect(receipt.success).toBe(true);
  });

  scenario("that never answer cost only their own call", async ({ node, bob, pay }) => {
    const silent = { address: generateAccount().address, authenticate: () => new Promise(() => {}) };
    const calls = range(20).map((i) => pay(1, { ...FIXED, feePayer: i === 10 ? silent : undefined }));
    await Promise.all(calls.slice(0, 10));
    expect(performance.now(), "those in front end at once").toBeLessThan(1000);
    expect(await outcomes(calls)).toEqual(range(20).map((i) => (i === 10 ? "rejected" : "confirmed")));
    expect([(await errorOf(calls[10])).message, node.getBalance(bob)]).toEqual([
      expect.stringMatching(/signer gave no answer/),
      19n,
    ]);
  });

  scenario("can say why their signature was refused", async ({ node, aptos, alice, bob }) => {
    node.setAuthenticationKey(alice, bob);
    const signer = { ...alice, explainRefusal: async () => "Sign in again." };
    const error = await errorOf(aptos.send(signer, transfer({ to: bob, amount: 1 })));
    expect([error.vmStatus, error.message]).toEqual([
      "INVALID_AUTH_KEY",
      expect.stringMatching(/KEY\. Sign in again\.$/),
    ]);
  });

  scenario("may be the official SDK's accounts", async ({ node, aptos, alice, bob }) => {
    const official = (account) =>
      Account.fromPrivateKey({ privateKey: new Ed25519PrivateKey(account.exportPrivateKey()) });
    const receipt = await aptos.send(official(bob), transfer({ to: alice, amount: 0 }), { feePayer: official(alice) });
    expect([receipt.sender, node.getBalance(alice)]).toEqual([bob.address, parseApt("100") - receipt.fee]);
  });
});

describe("a key rotation", () => {
  const underKey = ({ address }, key) => accountFromPrivateKey(key.exportPrivateKey(), { address });

  for (const options of [{}, FIXED]) {
    scenario(`takes its turn between calls of both keys, with ${JSON.stringify(options)}`, async (s) => {
      s.node.setRate(20);
      const next = generateAccount();
      const before = s.payMany(12, options);
      const rotation = rotateKey(s.aptos, s.alice, next);
      const after = range(12).map(() =>
        s.aptos.send(underKey(s.alice, next), transfer({ to: s.bob, amount: 1 }), options),
      );
      expect(numbers([...(await before), await rotation, ...(await Promise.all(after))])).toEqual(range(25));
    });
  }

  scenario(
    "sent as a payload leaves the old key's later calls rejected, and no filler",
    async ({ node, aptos, alice, pay }) => {
      const rotation = await rotationPayload({ account: alice, to: generateAccount(), sequenceNumber: 1 });
      const ends = await outcomes([pay(1, FIXED), aptos.send(alice, rotation, FIXED), pay(1, FIXED), pay(1, FIXED)]);
      expect([ends, node.committed().length]).toEqual([["confirmed", "confirmed", "rejected", "rejected"], 2]);
    },
  );

  scenario("by another program ends the calls that are out", async ({ node, alice, bob, pay }) => {
    node.setRate(2);
    const ends = outcomes(range(8).map(() => pay(1, FIXED)));
    await pause(1200);
    expect(node.committed()).toHaveLength(2);
    node.setAuthenticationKey(alice, bob);
    expect(await ends).toEqual([...Array(2).fill("confirmed"), ...Array(6).fill("rejected")]);
    expect(node.getBalance(bob)).toBe(2n);
  });
});

describe("the chain behind the URL", () => {
  /** A client whose URL leads to whichever node was started last. */
  function movingClient({ alice, bob }, options) {
    let node;
    const aptos = createClient({ ...options, fetch: (url, init) => node.fetch(url, init) });
    function start(chainId) {
      node = createTestNode({ chainId });
      node.fund(alice, parseApt("1"));
      return node;
    }
    return { aptos, start, pay: (more) => aptos.send(alice, transfer({ to: bob, amount: 1 }), more) };
  }

  for (const options of [{}, FIXED, { orderless: true }]) {
    scenario(`is followed through a devnet reset, with ${JSON.stringify(options)}`, async (s) => {
      const { start, pay } = movingClient(s, { network: "devnet" });
      for (const chainId of [170, 171]) {
        const node = start(chainId);
        await Promise.all(range(3).map(() => pay(options)));
        expect(node.getBalance(s.bob)).toBe(3n);
        await pause(1000);
      }
    });
  }

  scenario("takes a call that was out with it when it is reset", async (s) => {
    const { start, pay } = movingClient(s, { network: "devnet" });
    start(170).holdBlocks();
    const lost = errorOf(pay());
    await pause(500);
    const node = start(171);
    expect((await lost).message).toMatch(/may still commit.*not on the chain that it was signed for/);
    expect([(await pay()).sequenceNumber, node.getBalance(s.bob)]).toEqual([0n, 1n]);
  });

  for (const [options, chainId] of [
    [{ network: "mainnet" }, 2],
    [{ network: "testnet", url: "http://node.invalid" }, 1],
    [{ network: "devnet" }, 1],
    [{ url: "http://node.invalid", chainId: 4 }, 1],
  ]) {
    scenario(
      `gets no signature when it is chain ${chainId} and the client has ${JSON.stringify(options)}`,
      async (s) => {
        const { start, pay } = movingClient(s, options);
        const node = start(chainId);
        for (const more of [{}, FIXED, { ...FIXED, orderless: true }]) {
          expect((await errorOf(pay(more))).message).toMatch(`the node is on chain ${chainId}, but the client is for`);
        }
        expect(node.requestCounts().submitTransaction).toBeUndefined();
      },
    );
  }

  scenario("is not followed from a test network to mainnet", async (s) => {
    const { start, pay } = movingClient(s, { url: "http://node.invalid" });
    start(4);
    await pay();
    const mainnet = start(1);
    await pause(120_000);
    expect([(await errorOf(pay())).outcome, mainnet.committed()]).toEqual(["rejected", []]);
  });

  scenario("rejects a call whose ABI it cannot get from the right chain", async (s) => {
    const { aptos, start } = movingClient(s, { network: "mainnet", url: "http://node.invalid" });
    const testnet = start(2);
    const error = await errorOf(aptos.send(s.alice, { function: "0x1::aptos_account::transfer", args: [s.bob, 1] }));
    expect([error.outcome, error.cause.code, testnet.committed()]).toEqual(["rejected", "wrong_network", []]);
  });

  scenario("answers no read when the name and the URL disagree", async (s) => {
    const { aptos, start } = movingClient(s, { network: "mainnet", url: "http://node.invalid" });
    start(2);
    await expect(aptos.getBalance(s.alice)).rejects.toMatchObject({ code: "wrong_network" });
  });

  scenario("may commit between any two reads", async ({ node, bob, payMany }) => {
    node.holdBlocks();
    let reads = 0;
    function commitNowAndThen(_, handle) {
      if (++reads % 3 === 0) node.produceBlock(1);
      return handle();
    }
    node.inject(commitNowAndThen, {
      when: ({ method }) => method === "GET" && performance.now() > 2000,
      times: FOREVER,
    });
    expect([numbers(await payMany(8)), node.getBalance(bob)]).toEqual([range(8), 8n]);
  });
});

describe("options", () => {
  scenario("that would be ignored are refused, by the right name", async ({ node, aptos, alice, bob, pay }) => {
    const payload = transfer({ to: bob, amount: 1 });
    for (const [options, right] of [
      [{ idempotency_key: "a" }, "idempotencyKey"],
      [{ maxGasAmount: 9 }, "maxGas"],
      [{ gasUnitPrice: 200 }, "gasPrice"],
      [{ sponsor: bob }, "feePayer"],
      [{ accountSequenceNumber: 3 }, "sequenceNumber"],
      [{ expireTimestamp: 5 }, "expiresAt"],
      [{ options: { maxGas: 9 } }, "options"],
      [{ coinType: "0xcafe::usd::USD" }, "asset"],
      [{ journal: {} }, "journal"],
    ]) {
      await expect(pay(1, options), JSON.stringify(Object.keys(options))).rejects.toThrow(`Use ${right}`);
    }
    await expect(aptos.build(alice, payload, { idempotencyKey: "a" })).rejects.toThrow(
      /idempotencyKey in the options of send/,
    );
    await expect(aptos.submit({}, { idempotencyKey: "a" })).rejects.toThrow(/idempotencyKey in the options of send/);
    expect(node.requestCounts()).toEqual({});
  });

  scenario("of a stream's item may stand beside the row's own columns", async ({ node, aptos, alice, bob }) => {
    const payload = transfer({ to: bob, amount: 150 });
    const items = [
      { payload, id: 7, memo: "rent", to: "Bob", amount: 1.5 },
      { payload, idempotentKey: "a" },
      { ...payload, idempotencyKey: "a" },
    ];
    const errors = [];
    await sendAll(aptos, alice, items, {
      onResult: ({ index, error }) => Object.assign(errors, { [index]: error?.code }),
    });
    expect([errors, node.getBalance(bob)]).toEqual([[undefined, "invalid_argument", "invalid_argument"], 150n]);
  });

  scenario("onStage hears each stage once, and cannot disturb the call", async ({ node, pay }) => {
    node.inject("lose-request", { on: SUBMISSIONS });
    const heard = [];
    function onStage(stage, hash) {
      heard.push([stage, hash]);
      throw new Error("a listener's bug");
    }
    const { hash } = await pay(1, { onStage });
    expect(heard).toEqual([
      ["simulating", undefined],
      ["signing", undefined],
      ["submitting", hash],
      ["submitted", hash],
    ]);
  });
});
