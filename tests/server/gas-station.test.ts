import { AccountAddress, Deserializer, MultiAgentTransaction, SimpleTransaction } from "@aptos-labs/ts-sdk";
import { generateAccount, memoryJournal, parseApt, signTransaction, transfer } from "aptos-sdk";
import { createGasStation, gasStation } from "aptos-sdk/wallet";
import { describe, expect, test } from "vitest";
import { toStationRequest } from "../../src/signers/gas-station/protocol.js";
import { numbers, range, scenario } from "../sending/scenario.js";
import { errorOf } from "../support/errors.js";
import { newPasskeyAccount } from "../support/passkeys.js";
import { pause } from "../support/virtual-time.js";

const TRANSFER = "0x1::aptos_account::transfer";
const URL = "https://station.invalid/gs";

/** A station whose sponsor is `alice`, and a user who holds 1,000 octas and so cannot pay for gas. */
function setUp({ node, aptos, alice, bob, connect }, rules = {}, gateway = (_, handle) => handle()) {
  const user = generateAccount();
  node.fund(user, 1000n);
  const handler = createGasStation(connect(), alice, { functions: [TRANSFER], maxFee: parseApt("0.1"), ...rules });
  const fetch = async (url, init) => gateway(init, () => handler(new Request(url, init)));
  const feePayer = gasStation({ url: URL, fetch });
  const pay = (amount, options) => aptos.send(user, transfer({ to: bob, amount }), { feePayer, ...options });
  const ask = async (body) => handler(new Request(URL, { method: "POST", body: JSON.stringify(body) }));
  return { user, feePayer, pay, ask };
}

describe("a gas station", () => {
  for (const orderless of [false, true]) {
    scenario(`pays the fee, and the call gets the receipt at once (orderless: ${orderless})`, async (s) => {
      const { user, pay } = setUp(s);
      const receipt = await pay(1000, { orderless });
      expect(receipt).toMatchObject({
        hash: s.node.committed()[0].hash,
        sender: user.address,
        feePayer: s.alice.address,
      });
      expect([s.node.getBalance(s.bob), s.node.getBalance(s.alice)]).toEqual([1000n, parseApt("100") - receipt.fee]);
      expect(performance.now()).toBe(0);
    });

    scenario(
      `that loses its reply pays once (orderless: ${orderless})`,
      async (s) => {
        const { pay } = setUp(s, {}, (_, handle) => handle().then(() => new Response("", { status: 504 })));
        const receipt = await pay(7, { orderless, idempotencyKey: "a" });
        expect(await pay(7, { orderless, idempotencyKey: "a" })).toEqual(receipt);
        expect([s.node.getBalance(s.bob), s.node.committed().length]).toEqual([7n, 1]);
      },
      { journal: memoryJournal() },
    );
  }

  scenario("that fails over to another sponsor pays once", async (s) => {
    const other = generateAccount();
    s.node.fund(other, parseApt("1"));
    const second = createGasStation(s.connect(), other, { functions: [TRANSFER], maxFee: parseApt("0.1") });
    const { pay } = setUp(s, {}, (init, handle) => handle().then(() => second(new Request(URL, init))));
    expect((await pay(7)).feePayer).toBe(s.alice.address);
    expect(s.node.getBalance(s.bob)).toBe(7n);
  });

  scenario("is not believed when it names another transaction", async (s) => {
    const { hash } = await s.pay(100);
    const { pay } = setUp(s, {}, () => Response.json({ transactionHash: hash }));
    expect((await errorOf(pay(7, { expiresAt: s.node.time + 10 }))).outcome).toBe("expired");
    expect(s.node.getBalance(s.bob)).toBe(100n);
  });

  scenario("that answers with a gateway's page is asked again, and pays once", async (s) => {
    let requests = 0;
    const { pay } = setUp(s, {}, (_, handle) => (requests++ ? handle() : new Response("<html>Welcome</html>")));
    await pay(7);
    expect([requests, s.node.getBalance(s.bob)]).toEqual([2, 7n]);
  });

  scenario("keeps the words of its errors, and hides the keys that it echoes", async (s) => {
    const [apiKey, inPath] = ["k3y-0f-the-stati0n", "s3cret-in-the-path"];
    const echo = (first, second) => `The transaction is not allowed at signAndSubmit for ${first} or ${second}`;
    const fetch = async () => Response.json({ message: echo(apiKey, inPath) }, { status: 403 });
    const feePayer = gasStation({ url: `${URL}/${inPath}`, apiKey, fetch });
    const error = await errorOf(setUp(s).pay(1, { feePayer }));
    expect([error.outcome, error.cause.detail]).toEqual(["rejected", echo("[hidden]", "[hidden]")]);
  });

  scenario("takes concurrent calls in order", async (s) => {
    s.node.setRate(10);
    const { pay } = setUp(s);
    expect(numbers(await Promise.all(range(12).map(() => pay(1))))).toEqual(range(12));
  });

  for (const [rules, message] of [
    [{ functions: ["0x0001::coin::transfer"] }, /does not pay for 0x1::aptos_account::transfer/],
    [{ maxFee: 1000 }, /maxFee is 1000/],
    [{ allow: () => false }, /declines/],
  ]) {
    scenario(`refuses at once and for free: ${message}`, async (s) => {
      const error = await errorOf(setUp(s, rules).pay(1));
      expect([error.outcome, error.message]).toEqual(["rejected", expect.stringMatching(message)]);
      expect([s.node.committed(), performance.now()]).toEqual([[], 0]);
    });
  }

  scenario("signs for nothing but a fee", async (s) => {
    const { user, ask } = setUp(s);
    const options = { feePayer: true, maxGas: 20_000 };
    const theft = await s.aptos.build(s.alice.address, transfer({ to: user, amount: 5 }), options);
    const honest = await signTransaction(await s.aptos.build(user, transfer({ to: s.bob, amount: 5 }), options), user);
    const request = toStationRequest(honest);
    const refused = [
      { ...toStationRequest(theft), senderAuth: request.senderAuth },
      toStationRequest({
        ...honest,
        secondarySigners: [{ address: s.alice.address, authenticator: honest.authenticator }],
      }),
      toStationRequest({
        ...honest,
        payload: { type: "Multisig", multisig: s.bob.address, executable: honest.payload },
      }),
      toStationRequest({ ...honest, payload: { type: "Script", code: new Uint8Array(4), typeArgs: [], args: [] } }),
      toStationRequest({ ...honest, chainId: 1 }),
      { ...request, senderAuth: [...request.senderAuth, 0] },
      { ...request, transactionBytes: request.transactionBytes.slice(0, -40) },
      { ...request, padding: "x".repeat(300_000) },
      null,
    ];
    const statuses = await Promise.all(refused.map(async (body) => (await ask(body)).status));
    expect(statuses).toEqual([400, 400, 403, 403, 400, 400, 400, 400, 400]);
    expect(s.node.requestCounts().submitTransaction).toBeUndefined();
    expect((await ask(request)).status).toBe(200);
  });
});

describe("the hosted station's request", () => {
  scenario("holds the transaction as the official SDK writes it", async (s) => {
    const requests = [];
    const fetch = async (url, init) =>
      requests.push({ url, ...init }) && new Response("Rule not found", { status: 404 });
    const feePayer = gasStation({ network: "testnet", apiKey: "station-key", fetch, recaptchaToken: () => "token" });
    for (const secondarySigners of [undefined, [s.bob]]) {
      expect((await errorOf(s.pay(1, { feePayer, secondarySigners, maxGas: 20_000 }))).message).toMatch(
        /Rule not found/,
      );
    }
    expect(requests[0]).toMatchObject({
      url: "https://api.testnet.aptoslabs.com/gs/v1/api/transaction/signAndSubmit",
      headers: { authorization: "Bearer station-key" },
    });
    const [alone, withOthers] = requests.map(({ body }) => JSON.parse(body));
    for (const [kind, { transactionBytes }] of [
      [SimpleTransaction, alone],
      [MultiAgentTransaction, withOthers],
    ]) {
      const official = kind.deserialize(new Deserializer(Uint8Array.from(transactionBytes)));
      expect([...official.bcsToBytes()]).toEqual(transactionBytes);
      expect(official.feePayerAddress.equals(AccountAddress.ZERO)).toBe(true);
    }
    expect([alone.recaptchaToken, alone.senderAuth.length, withOthers.additionalSignersAuth.length]).toEqual([
      "token",
      99,
      1,
    ]);
  });

  test("bad settings are refused", () => {
    expect(() => gasStation({ network: "devnet" })).toThrow(/mainnet, testnet or a url/);
    expect(() => gasStation({ url: "https://me:secret@x" })).toThrow(/^A gas station's url must be/);
    expect(() => createGasStation({}, generateAccount(), { functions: [TRANSFER] })).toThrow(/maxFee/);
    expect(() => createGasStation({}, generateAccount(), { maxFee: 1 })).toThrow(/a list of the functions/);
  });
});

describe("the hosted station's usual rule", () => {
  /** Applies the bounds with which Aptos Labs' own tool creates every rule, and reads the request with their SDK. */
  function hostedRule(s, lives) {
    return async (init, handle) => {
      const bytes = Uint8Array.from(JSON.parse(init.body).transactionBytes);
      const raw = SimpleTransaction.deserialize(new Deserializer(bytes)).rawTransaction;
      const life = Number(raw.expiration_timestamp_secs) - s.node.time;
      lives.push(life);
      const fitsGas = raw.max_gas_amount <= 250_000n && raw.gas_unit_price >= 100n && raw.gas_unit_price <= 350n;
      return life <= 120 && fitsGas ? handle() : new Response("{}", { status: 400 });
    };
  }

  scenario("takes what a passkey signs, and leaves over 80 s to approve", async (s) => {
    const lives = [];
    const { feePayer } = setUp(s, {}, hostedRule(s, lives));
    const passkey = await newPasskeyAccount();
    s.node.fund(passkey, 10n);
    const slowly = { ...passkey, authenticate: (message) => pause(80_000).then(() => passkey.authenticate(message)) };
    for (const signer of [...range(9).map(() => passkey), slowly]) {
      await s.aptos.send(signer, transfer({ to: s.bob, amount: 1 }), { feePayer });
    }
    expect([s.node.getBalance(s.bob), lives.length]).toEqual([10n, 10]);
  });

  scenario("can be changed for a station that allows more", async (s) => {
    const lives = [];
    const gateway = hostedRule(s, lives);
    const feePayer = gasStation({ url: URL, maxLifeSeconds: 600, fetch: (_, init) => gateway(init) });
    await errorOf(s.aptos.send(await newPasskeyAccount(), transfer({ to: s.bob, amount: 0 }), { feePayer }));
    expect(lives[0]).toBeGreaterThan(300);
  });

  for (const [status, body, words] of [
    [401, "Unauthorized", /station answered HTTP 401: Unauthorized. Check the apiKey of gasStation/],
    [404, { error: "Rule not found" }, /Rule not found. Allow this function/],
    [400, { message: "Max gas amount 20000 is greater than maximum 50" }, /Pass a maxGas within/],
  ]) {
    scenario(`a ${status} names its cause`, async (s) => {
      const text = typeof body === "string" ? body : JSON.stringify(body);
      await expect(setUp(s, {}, () => new Response(text, { status })).pay(1)).rejects.toThrow(words);
    });
  }

  scenario("an empty station is named as the one to fund", async (s) => {
    const handler = createGasStation(s.connect(), generateAccount(), { functions: [TRANSFER], maxFee: parseApt("1") });
    const feePayer = gasStation({ url: URL, fetch: (url, init) => handler(new Request(url, init)) });
    await expect(s.pay(1, { feePayer })).rejects.toThrow(/Fund the gas station's own account/);
  });
});
