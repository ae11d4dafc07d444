import {
  decodeTransaction,
  encodeTransaction,
  generateAccount,
  multiEd25519Account,
  toReceipt,
  transfer,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { readSimulation } from "../../src/transactions/simulation-reply.js";
import { FOREVER, numbers, range, scenario } from "../sending/scenario.js";
import { errorOf } from "../support/errors.js";
import { bytesOf, step } from "../support/recordings.js";
import { clientWith } from "./recorded.js";

const SIMULATE = "/transactions/simulate";
const asksForJson = ({ headers }) => !headers.get("accept");
const never = () => new Promise(() => {});

function readRecorded(name) {
  const { request, response } = step("estimates", `${name}: as BCS`);
  return readSimulation(bytesOf(response.hex), decodeTransaction(request.hex), bytesOf(request.hex).length);
}

describe("a real node's BCS says what its JSON does", () => {
  const names = ["transfer", "abort with a reason", "abort with no reason", "number ahead", "cannot pay", "out of gas"];
  test.each([...names, "sponsored, limit of 20,000,000"])("%s", (name) => {
    const { timestamp, changes, events, version, ...expected } = toReceipt(
      step("estimates", `${name}: as JSON`).response.json[0],
    );
    const receipt = readRecorded(name);
    expect(receipt).toMatchObject(expected);
    expect(receipt.events.map(({ type }) => type)).toEqual(events.map(({ type }) => type));
    const known = (list) => list.filter(({ type }) => /FeeStatement|Withdraw/.test(type));
    expect(known(receipt.events)).toEqual(known(events));
  });

  test("a call that makes and fills a table", () => {
    expect(readRecorded("a call that makes and fills a table").success).toBe(true);
  });
});

describe("on a real node's replies", () => {
  const both =
    (name) =>
    (_, { headers }) =>
      step("estimates", `${name}: as ${headers.accept ? "BCS" : "JSON"}`);

  test("simulate gives a receipt for a package that emits its own event", async () => {
    const name = "a package that emits its own event on publishing";
    const { aptos, requests } = clientWith({ [SIMULATE]: both(name) });
    const receipt = await aptos.simulate(decodeTransaction(step("estimates", `${name}: as BCS`).request.hex));
    expect(receipt).toMatchObject({ success: true, changes: [] });
    expect(receipt.events).toContainEqual({
      type: expect.stringMatching(/^0xfeea/),
      data: expect.stringMatching(/^0x/),
    });
    expect(requests).toHaveLength(2);
  });

  test("a failure that BCS has no words for gets them from JSON", async () => {
    const name = "division by zero";
    const { sender, payload, ...fields } = decodeTransaction(step("estimates", `${name}: as BCS`).request.hex);
    const { aptos } = clientWith({ [SIMULATE]: both(name), "/accounts": step("transfer", "unused account") });
    const { gasPrice, expiresAt, chainId } = fields;
    const error = await errorOf(aptos.build(sender, { executable: payload }, { gasPrice, expiresAt, chainId }));
    expect(error.vmStatus).toBe(step("estimates", `${name}: as JSON`).response.json[0].vm_status);
  });
});

describe("a simulation that hangs", () => {
  scenario("is never asked for by send, as JSON", async ({ node, pay }) => {
    node.inject(never, { on: "simulateTransaction", when: asksForJson, times: FOREVER });
    await pay();
    expect([node.requestCounts().simulateTransaction, performance.now()]).toEqual([1, 0]);
  });

  scenario("is asked for once by simulate, which goes on as BCS", async ({ node, aptos, alice, bob }) => {
    let hung = 0;
    node.inject(() => ++hung && never(), { on: "simulateTransaction", when: asksForJson, times: FOREVER });
    for (const amount of [1, 2])
      expect((await aptos.simulate(alice, transfer({ to: bob, amount }))).gasUsed).toBe(10_336n);
    expect(hung).toBe(1);
  });

  for (const fault of [never, { status: 504 }]) {
    scenario(
      `is not repeated, and holds nobody else up (${fault.status ?? "no reply"})`,
      async ({ node, bob, pay }) => {
        let asked = 0;
        const when = ({ body }) => Buffer.from(body).includes(Buffer.from("abcdef0000000000", "hex")) && ++asked;
        node.inject(fault, { on: "simulateTransaction", when, times: FOREVER });
        const [first, heavy, last] = await Promise.all([pay(1), errorOf(pay(0xefcdab)), pay(2)]);
        expect([numbers([first, last]), heavy.outcome, asked, node.getBalance(bob)]).toEqual([
          [0, 1],
          "rejected",
          1,
          3n,
        ]);
      },
    );
  }
});

describe("what signatures cost", () => {
  scenario("a large group can send all but its quoted fee", async ({ node, aptos, bob }) => {
    const group = multiEd25519Account({ members: range(24).map(generateAccount), threshold: 12 });
    node.fund(group, 10n ** 8n);
    await aptos.send(group, transfer({ to: bob, amount: 1 }));
    const quoteFor = async (sender) => (await aptos.simulate(sender, transfer({ to: bob, amount: 1 }))).fee;
    const fee = await quoteFor(group);
    expect(fee).toBeGreaterThan(await quoteFor(group.address));
    expect((await aptos.send(group, transfer({ to: bob, amount: node.getBalance(group) - fee }))).fee).toBe(fee);
  });

  scenario(
    "a call that leaves nothing for a signer's extra gas is rejected for free",
    async ({ node, aptos, alice, bob, pay }) => {
      await pay();
      const costly = { ...alice, extraGas: 600 };
      const allBut = (fee) => transfer({ to: bob, amount: node.getBalance(alice) - fee });
      const error = await errorOf(aptos.send(costly, allBut(6300n)));
      expect([error.outcome, error.message]).toEqual(["rejected", expect.stringMatching(/gas needs at least 66300/)]);
      expect((await aptos.send(costly, allBut(66_300n))).success).toBe(true);
    },
    { funds: "1" },
  );

  scenario("a sponsored call may use the node's whole limit", async ({ aptos, alice, bob }) => {
    expect((await aptos.simulate(bob, transfer({ to: bob, amount: 0 }), { feePayer: alice })).maxGas).toBe(20_000_000n);
  });
});

describe("an older node", () => {
  /** It knows no authenticator without a key, no orderless payload and no limit above 2,000,000. */
  function makeOlder(node) {
    async function older({ body, url, headers }, handle) {
      const transaction = decodeTransaction(body);
      const parties = [transaction, transaction.feePayer ?? {}];
      if (parties.some(({ authenticator }) => authenticator?.[0] === 4) || transaction.payload.type === "Extended") {
        const message =
          "Failed to deserialize input into SignedTransaction: invalid value: integer `4`, expected variant index 0 <= i < 4";
        return Response.json({ message, error_code: "invalid_input", vm_error_code: null }, { status: 400 });
      }
      if (!transaction.feePayer || transaction.maxGas <= 2_000_000n || transaction.maxGas > 20_000_000n)
        return handle();
      return node.fetch(url, {
        method: "POST",
        headers,
        body: encodeTransaction({ ...transaction, maxGas: 20_000_001n }),
      });
    }
    node.inject(older, { on: "simulateTransaction", times: FOREVER });
  }

  scenario("takes a backlog of plain sends, and a sponsored one", async ({ node, aptos, alice, bob, payMany }) => {
    makeOlder(node);
    node.setRate(50);
    expect(numbers(await payMany(70))).toEqual(range(70));
    expect((await aptos.send(bob, transfer({ to: alice, amount: 1 }), { feePayer: alice })).success).toBe(true);
  });

  scenario("says what to do when only an address is known", async ({ node, aptos, alice, bob }) => {
    makeOlder(node);
    await expect(aptos.build(alice.address, transfer({ to: bob, amount: 1 }))).rejects.toThrow(
      /Pass each party as an account/,
    );
  });

  scenario("that has BCS turned off is asked for JSON", async ({ node, pay }) => {
    const body = { message: "Simulate transaction with BCS output is disabled", error_code: "api_disabled" };
    node.inject(
      { status: 403, body },
      { on: "simulateTransaction", when: (request) => !asksForJson(request), times: FOREVER },
    );
    expect((await pay()).success).toBe(true);
  });
});
