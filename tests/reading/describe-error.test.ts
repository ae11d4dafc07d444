import {
  AptosError,
  createClient,
  describeError,
  formatApt,
  generateAccount,
  parseApt,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { createGasStation } from "aptos-sdk/server";
import { gasStation } from "aptos-sdk/signers";
import { createMockWallet } from "aptos-sdk/testing";
import { connectWallet, sendWithWallet } from "aptos-sdk/wallet";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WORDINGS } from "../../src/reading/describing/reasons.js";
import { signing } from "../../src/wallet/load-signing.js";
import { read, tableRows } from "../docs/markdown.js";
import { FOREVER, SUBMISSIONS, scenario } from "../sending/scenario.js";
import { errorOf } from "../support/errors.js";
import { pause } from "../support/virtual-time.js";

// Virtual time does not wait for a module to load.
await signing.load();

const PAGE = "<html><h1>BAD_GATEWAY</h1> at /api/our-sponsor-path</html>";
const STATION = "https://shop.invalid/api/our-sponsor-path";

/** Describes what an action throws. The error must read the same after JSON, and show nothing of a server's. */
async function described(action) {
  const error = await errorOf(action);
  const description = describeError(error);
  expect(describeError(JSON.parse(JSON.stringify(error)))).toEqual(description);
  expect(description.message).not.toMatch(/HTTP|<|hidden|0x|_/);
  return description;
}

function stationOf({ connect }, sponsor, functions = ["0x1::aptos_account::transfer"]) {
  const handler = createGasStation(connect(), sponsor, { functions, maxFee: parseApt("1") });
  return gasStation({ url: STATION, fetch: (url, init) => handler(new Request(url, init)) });
}

describe("who lacks money", () => {
  scenario("the user, for the amount or for the fee", async ({ aptos, pay, bob, alice }) => {
    expect(await described(pay(parseApt("101")))).toMatchObject({
      reason: "insufficient_balance",
      fault: "user",
      moneyMoved: "no",
      message: "Your balance does not cover this amount. Nothing was paid.",
    });
    const shortOfFee = { reason: "insufficient_fee", fault: "user", moneyMoved: "no" };
    expect(await described(pay(parseApt("100")))).toMatchObject(shortOfFee);
    expect(await described(aptos.send(bob, transfer({ to: alice, amount: 0 })))).toMatchObject(shortOfFee);
    expect(await described(aptos.send(bob, transfer({ to: bob, amount: 0 }), { feePayer: bob }))).toMatchObject(
      shortOfFee,
    );
  });

  scenario("an empty sponsor, however it is asked", async (s) => {
    const { aptos, alice, bob, pay, node } = s;
    const feePayer = generateAccount();
    const payload = transfer({ to: bob, amount: 1 });
    const wallet = await connectWallet(createMockWallet(aptos, { account: alice }));
    const built = await aptos.build(alice, payload, { feePayer, maxGas: 20_000 });
    for (const action of [
      () => pay(1, { feePayer }),
      () => pay(1, { feePayer, maxGas: 20_000 }),
      () => pay(1, { feePayer: stationOf(s, feePayer) }),
      () => sendWithWallet(aptos, wallet, payload, { feePayer: stationOf(s, feePayer) }),
      () => aptos.build(alice, payload, { feePayer }),
      async () => aptos.submit(await signTransaction(built, alice, feePayer)),
    ]) {
      const description = await described(action);
      expect(description).toMatchObject({ reason: "sponsor_empty", fault: "sponsor", moneyMoved: "no" });
      expect(description.message).toMatch(/^This site cannot pay .* pay the fee yourself/);
    }
    expect(describeError(await aptos.simulate(alice, payload, { feePayer })).reason).toBe("sponsor_empty");
    expect(node.getBalance(alice)).toBe(parseApt("100"));
  });

  scenario("the user still, when a sponsor pays the fee", async (s) => {
    const sending = s.aptos.send(s.bob, transfer({ to: s.alice, amount: 5 }), { feePayer: stationOf(s, s.alice) });
    expect(await described(sending)).toMatchObject({ reason: "insufficient_balance", fault: "user" });
  });
});

describe("whether money moved", () => {
  scenario("a failed transaction has cost its fee", async ({ node, alice, pay }) => {
    const description = await described(pay(parseApt("101"), { maxGas: 20_000 }));
    const fee = parseApt("100") - node.getBalance(alice);
    const { hash } = node.committed()[0];
    expect(description).toMatchObject({ moneyMoved: "fee", fee, feePayer: alice.address, hash });
    expect(description.message).toContain(`Only the network fee of ${formatApt(fee)} APT was paid.`);
  });

  scenario("a sponsor's fee is not put down to the user", async ({ aptos, alice, bob }) => {
    const sending = aptos.send(bob, transfer({ to: alice, amount: 5 }), { feePayer: alice, maxGas: 20_000 });
    const description = await described(sending);
    expect(description).toMatchObject({ moneyMoved: "fee", feePayer: alice.address });
    expect(description.message).toContain("Nothing was paid from your account.");
  });

  scenario("a node that takes the payment and then fails leaves it open", async ({ node, bob, pay }) => {
    node.inject(
      async (_, handle) => {
        await handle();
        node.inject({ status: 500, body: PAGE }, { times: FOREVER });
        return new Response(PAGE, { status: 500 });
      },
      { on: SUBMISSIONS },
    );
    const error = await errorOf(pay(7));
    expect(node.getBalance(bob)).toBe(7n);
    for (const thrown of [error, new Error("Checkout failed", { cause: error })]) {
      const description = describeError(thrown);
      expect(description).toMatchObject({ reason: "outcome_unknown", fault: "network", moneyMoved: "unknown" });
      expect(description.message).not.toMatch(/try again|nothing/i);
    }
  });

  scenario("a raw submission whose reply is lost is not called unpaid", async ({ node, aptos }) => {
    node.inject("lose-reply", { on: SUBMISSIONS, times: FOREVER });
    const description = await described(aptos.rest.submitTransaction({ body: Uint8Array.of(1) }));
    expect(description.moneyMoved).toBe("unknown");
    expect(description.message).not.toMatch(/try again/i);
  });

  test("a journal's error and a foreign one prove nothing", () => {
    const cyclic = new Error("cyclic");
    cyclic.cause = cyclic;
    const hostile = new Proxy({}, { get: () => expect.unreachable() });
    const foreign = [undefined, null, 5, "text", {}, { code: "constructor" }, { code: "timeout" }, cyclic, hostile];
    const ofJournals = ["idempotency_conflict", "journal_error"].map((code) => new AptosError(code, ""));
    const wrappedRead = new Error("After paying", { cause: new AptosError("timeout", "") });
    for (const error of [...foreign, ...ofJournals, wrappedRead]) {
      expect(describeError(error).moneyMoved).toBe("unknown");
    }
  });
});

describe("a service that fails", () => {
  const FAULTS = [
    { status: 500, body: PAGE },
    { status: 200, body: PAGE },
    { status: 404, body: PAGE },
    "lose-request",
  ];
  for (const fault of FAULTS) {
    scenario(`the node or the faucet: ${fault.status ?? fault}`, async ({ node, aptos, alice, pay }) => {
      node.inject(fault, { times: FOREVER });
      const expected = { reason: "network_unavailable", fault: "network", moneyMoved: "no" };
      expect(await described(aptos.getBalance(alice))).toMatchObject(expected);
      expect(await described(pay())).toMatchObject(expected);
      expect(await described(aptos.fund(alice, 1))).toMatchObject({
        reason: "faucet_unavailable",
        moneyMoved: "unknown",
      });
      // The read of the gas price is shared, and retries by itself for a moment longer.
      await pause(10_000);
    });
  }

  scenario("a limit on requests", async ({ node, aptos, alice }) => {
    node.inject({ status: 429 }, { times: FOREVER });
    expect((await described(aptos.getBalance(alice))).reason).toBe("rate_limited");
    expect((await described(aptos.fund(alice, 1))).reason).toBe("faucet_declined");
  });

  scenario("the faucet's own cause is named for the programmer", async ({ node, aptos, alice }) => {
    const rejection_reasons = [{ reason: "This IP has used its quota", code: "UsageLimitExhausted" }];
    node.inject({ status: 429, body: { message: "Rejected by 1 checker", error_code: "Rejected", rejection_reasons } });
    const { message } = await errorOf(aptos.fund(alice, 1));
    expect(message).toBe("The faucet answered HTTP 429 Rejected: Rejected by 1 checker. This IP has used its quota");
  });

  const stations = {
    "answers 500": async () => new Response(PAGE, { status: 500 }),
    "answers with a page": async () => new Response(PAGE),
    "does not know the key": async () => new Response("Unauthorized", { status: 401 }),
    "cannot be reached": () => Promise.reject(new TypeError("Failed to fetch")),
    hangs: () => new Promise(() => {}),
  };
  for (const [name, fetch] of Object.entries(stations)) {
    scenario(`a sponsor that ${name}`, async ({ pay, node }) => {
      const description = await described(pay(1, { feePayer: gasStation({ url: STATION, fetch }) }));
      expect(description.fault).toBe("sponsor");
      expect(description.message).toMatch(/^The service that pays this site's fees is not working/);
      expect(node.committed()).toEqual([]);
    });
  }

  scenario("a sponsor that declines", async (s) => {
    const feePayer = stationOf(s, generateAccount(), ["0x1::other::call"]);
    expect(await described(s.pay(1, { feePayer }))).toMatchObject({ reason: "sponsor_declined", moneyMoved: "no" });
  });

  test("offline", async () => {
    vi.stubGlobal("navigator", { onLine: false });
    onTestFinished(() => vi.unstubAllGlobals());
    const failure = new TypeError("Failed to fetch");
    const aptos = createClient({ network: "local", retries: 0, fetch: () => Promise.reject(failure) });
    expect((await described(aptos.getBalance("0x1"))).message).toMatch(/^You are offline/);
    expect((await described(aptos.fund("0x1", 1))).reason).toBe("offline");
    expect(describeError(failure)).toMatchObject({ reason: "offline", moneyMoved: "unknown" });
  });
});

scenario("a wallet that refuses, is elsewhere, or fails after it has paid", async ({ node, aptos, alice, bob }) => {
  const mock = createMockWallet(aptos, { account: alice });
  const wallet = await connectWallet(mock);
  const pay = () => sendWithWallet(aptos, wallet, transfer({ to: bob, amount: 7 }));
  mock.answerNext("refuse", "approve-then-fail");
  expect(await described(pay)).toMatchObject({ reason: "user_refused", fault: "user", moneyMoved: "no" });
  expect(await described(pay)).toMatchObject({ reason: "outcome_unknown", fault: "wallet", moneyMoved: "unknown" });
  expect(node.getBalance(bob)).toBe(7n);
  mock.selectNetwork({ name: "mainnet", chainId: 1 });
  expect(await described(pay)).toMatchObject({ reason: "wallet_on_other_network", fault: "wallet", moneyMoved: "no" });
  for (const raw of ["User has rejected the request", { code: 4001 }]) {
    expect(describeError(raw)).toMatchObject({ reason: "user_refused", moneyMoved: "no" });
  }
});

test.each([
  ["1,5", "amount_has_comma", /comma.*point/],
  ["1,000.25", "amount_has_comma", /comma/],
  ["0.123456789", "amount_too_precise", /decimal places/],
  ["-1", "invalid_amount", /digits/],
  ["", "invalid_amount", /digits/],
])("the amount %j", async (text, reason, words) => {
  expect(await described(() => parseApt(text))).toMatchObject({ reason, message: expect.stringMatching(words) });
});

describe("a repeat of a call that has paid is not offered another try", () => {
  scenario("when its caller chose its sequence number or nonce", async ({ pay, node, bob }) => {
    for (const slot of [{ sequenceNumber: 0 }, { nonce: 9 }]) {
      await pay(1, slot);
      const description = await described(pay(1, { ...slot, maxGas: 54_321 }));
      expect(description).toMatchObject({ reason: "replaced", moneyMoved: "unknown" });
      expect(description.message).toMatch(/may be the same payment\. Check your activity/);
    }
    expect(node.getBalance(bob)).toBe(2n);
  });

  scenario("when the first is still in the mempool", async ({ aptos, alice, bob, node, pay }) => {
    node.holdBlocks();
    await aptos.submit(await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: 1 })), alice));
    expect(await described(pay(1, { sequenceNumber: 0 }))).toMatchObject({ reason: "replaced", moneyMoved: "unknown" });
  });
});

test("a dapp replaces a message, and a misspelt reason is reported", () => {
  const error = new AptosError("user_refused", "");
  const usual = describeError(error);
  const messageWith = (own) => describeError(error, { messages: { user_refused: own, offline: "Offline" } }).message;
  expect(messageWith("Abgelehnt")).toBe("Abgelehnt");
  expect(messageWith(({ moneyMoved }) => `Paid: ${moneyMoved}`)).toBe("Paid: no");
  expect(messageWith(() => undefined)).toBe(usual.message);
  expect(() => describeError(error, { messages: { userRefused: "No" } })).toThrow(/Use user_refused/);
});

test("the manual lists every reason under whose problem it is", () => {
  const rows = tableRows(read("docs/guides/error-messages.md").split("## Reasons")[1], /^`\w+`$/).slice(1);
  const listed = rows.flatMap(([fault, reasons]) => reasons.match(/`\w+`/g).map((reason) => `${fault} ${reason}`));
  const actual = Object.entries(WORDINGS).map(([reason, [fault]]) => `\`${fault}\` \`${reason}\``);
  expect(listed.sort()).toEqual(actual.sort());
});
