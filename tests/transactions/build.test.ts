import { decodeTransaction, toHex, transfer } from "aptos-sdk";
import { describe, expect, test, vi } from "vitest";
import { payloadParts } from "../../src/transactions/wire-payload.js";
import { settle, useFakeTime } from "../support/fake-time.js";
import { PROBE, step, steps } from "../support/recordings.js";
import { clientWith, ok, optionsOf, plain } from "./recorded.js";

useFakeTime();

const SIMULATE = "/transactions/simulate";
const GAS_PRICE = "/estimate_gas_price";
const firstTransfer = step("transfer", "simulate with no key");
const sender = firstTransfer.given.sender.address;
const payload = transfer({ to: PROBE, amount: 1000 });
const LEDGER_SECONDS = 1797835460n;

function chain(routes = {}, options = {}) {
  const usual = {
    ledger: step("transfer", "ledger"),
    [GAS_PRICE]: ok(step("transfer", "gas price").response.json),
    "/accounts": ok(step("transfer", "unused account").response.json),
    [SIMULATE]: firstTransfer,
  };
  return clientWith({ ...usual, ...routes }, options);
}
const count = (requests, prefix) => requests.filter(({ path }) => path.startsWith(prefix)).length;
const simulated = (requests) =>
  requests.filter(({ path }) => path.startsWith(SIMULATE)).map(({ body }) => decodeTransaction(body));

describe("build", () => {
  test("takes what is left open from the node, and its time from the chain's clock", async () => {
    vi.setSystemTime(0);
    expect(await chain().aptos.build(sender, payload)).toMatchObject({
      sender,
      sequenceNumber: 0n,
      gasPrice: 100n,
      chainId: 4,
      expiresAt: LEDGER_SECONDS + 600n,
    });
  });

  test("case: Default gas limit blocks small accounts", async () => {
    const { maxGas, gasPrice } = await chain().aptos.build(sender, payload);
    expect(maxGas).toBeGreaterThan(BigInt(firstTransfer.response.json[0].gas_used));
    expect(maxGas * gasPrice).toBeLessThan(15_000_000n);

    const affordable = ok([{ ...firstTransfer.response.json[0], max_gas_amount: "11000" }]);
    expect((await chain({ [SIMULATE]: affordable }).aptos.build(sender, payload)).maxGas).toBe(11_000n);
  });

  test("a first transaction's limit clears the floor, which is above its cost", async () => {
    const { aptos } = chain({ [SIMULATE]: step("simulation", "first transaction") });
    const floor = step("refusals", "first transaction at its gas floor: submit").given.maxGas;
    expect((await aptos.build(sender, payload)).maxGas).toBeGreaterThanOrEqual(floor);
  });

  test("case: Gas limit below the floor", async () => {
    const free = step("simulation", "empty sender, payer 0x0");
    const { aptos, requests } = chain({
      [SIMULATE]: [step("simulation", "empty sender, limit estimated"), free],
      [`/accounts/${sender}/balance`]: step("transfer", "unused balance"),
    });
    const error = await settle(aptos.build(sender, payload));
    expect(error.outcome).toBe("rejected");
    expect(error.message).toContain(`has 0 octas, and gas needs at least ${free.response.json[0].gas_used}00`);
    expect(error.message).toContain("Fund the payer");
    expect(simulated(requests)[1].feePayer.address).toBe("0x0");
  });

  test.each([
    ["more than the balance", /EINSUFFICIENT_BALANCE.*send less/],
    ["the whole balance, nothing left for gas", /0x203ed.*lower maxGas or the amount/],
    ["division by zero", /Division by zero.*Move code/s],
    ["no such function", /does not exist.*function's name/s],
    ["wrong chain", /Check the network/],
    ["expired", /Check expiresAt/],
  ])("refuses a call that would fail: %s", async (name, message) => {
    const error = await settle(chain({ [SIMULATE]: step("simulation", name) }).aptos.build(sender, payload));
    expect(error).toMatchObject({ outcome: "rejected", hash: undefined });
    expect(error.message).toMatch(message);
  });

  test("simulates a number that lies ahead with the account's present one", async () => {
    const { aptos, requests } = chain();
    expect((await aptos.build(sender, payload, { sequenceNumber: 5 })).sequenceNumber).toBe(5n);
    expect(simulated(requests)[0].sequenceNumber).toBe(0n);
  });

  test("sizes a sponsored call by the payer's balance, not by the node's estimate", async () => {
    const { aptos, requests } = chain({ [`/accounts/${PROBE}/balance`]: plain(200, "5000000") });
    await aptos.build(sender, payload, { feePayer: PROBE });
    expect(simulated(requests)[0].maxGas).toBe(50_000n);
    expect(requests.at(-1).path).toBe(SIMULATE);
  });

  test("gives an orderless transaction a fresh nonce and a short life, and reads no account", async () => {
    const { aptos, requests } = chain();
    const build = () => aptos.build(sender, payload, { orderless: true, maxGas: 1 });
    const [first, second] = [await build(), await build()];
    expect(first).toMatchObject({ sequenceNumber: 2n ** 64n - 1n, expiresAt: LEDGER_SECONDS + 60n });
    expect(payloadParts(first.payload).nonce).not.toBe(payloadParts(second.payload).nonce);
    expect(count(requests, "/accounts")).toBe(0);
  });

  test("case: Sponsored sender", async () => {
    const build = (reply) => settle(chain({ "/accounts": reply }).aptos.build(sender, payload, { feePayer: true }));
    const missing = plain(404, JSON.stringify({ message: "Account not found", error_code: "account_not_found" }));
    expect(await build(missing)).toMatchObject({ sequenceNumber: 0n });
    expect(await build(plain(500, "down"))).toMatchObject({ status: 500 });
    expect(await build(step("reading", "unknown route"))).toMatchObject({ status: 404 });
    expect(await build(ok({}))).toMatchObject({ code: "invalid_reply" });
  });

  test.each([
    [payload, { maxGas: 1.5 }, /maxGas must be a whole number/],
    [payload, { gasPrice: -1 }, /gasPrice must be a whole number of 0 or more/],
    [payload, { chainId: 256 }, /chainId/],
    [payload, { orderless: true, sequenceNumber: 1 }, /no sequenceNumber/],
    [payload, { feePayer: "0xbad" }, /Aptos address/],
    [transfer({ to: PROBE, amount: 0.5 }), {}, /transfer, argument 2 \(u64\)/],
    [{}, {}, /a payload with a function or a script/],
    [undefined, {}, /a payload with a function or a script/],
  ])("bad input sends nothing: %#", async (bad, options, message) => {
    const { aptos, requests } = chain();
    await expect(aptos.build(sender, bad, options)).rejects.toThrow(message);
    expect(requests).toEqual([]);
  });
});

describe("the gas price", () => {
  const priceOf = async (aptos) => (await aptos.build(sender, payload, { maxGas: 1, sequenceNumber: 0 })).gasPrice;
  const rising = () => ({ [GAS_PRICE]: [ok({ gas_estimate: 100 }), ok({ gas_estimate: 150 })] });

  test.each([
    [60_000, {}],
    [5000, { gasPriceCacheMs: 5000 }],
  ])("is asked for once in %i ms", async (life, options) => {
    const { aptos, requests } = chain(rising(), options);
    expect(await Promise.all([priceOf(aptos), priceOf(aptos)])).toEqual([100n, 100n]);
    vi.advanceTimersByTime(life - 1);
    expect(await priceOf(aptos)).toBe(100n);
    vi.advanceTimersByTime(1);
    expect(await priceOf(aptos)).toBe(150n);
    expect(count(requests, GAS_PRICE)).toBe(2);
  });

  test("is not kept when asking failed, or when it is above the ceiling", async () => {
    const { aptos } = chain({ [GAS_PRICE]: [plain(403, ""), ok({ gas_estimate: 10_001 }), ok({ gas_estimate: 100 })] });
    await expect(priceOf(aptos)).rejects.toMatchObject({ status: 403 });
    await expect(priceOf(aptos)).rejects.toThrow(/10001 is above maxGasPrice/);
    expect(await priceOf(aptos)).toBe(100n);
  });
});

describe("simulate", () => {
  const keyless = steps("simulation").filter(
    ({ given, request }) => given?.sender.scheme === "none" && !request.path.includes("?"),
  );

  test.each(keyless)("$name", async (recorded) => {
    const { given, request, response } = recorded;
    const { aptos, requests } = clientWith({ [SIMULATE]: recorded });
    const { success, vm_status, gas_used } = response.json[0];
    const receipt = await aptos.simulate(given.sender.address, given.payload, optionsOf(given));
    expect(receipt).toMatchObject({ success, vmStatus: vm_status, gasUsed: BigInt(gas_used) });
    expect(toHex(requests[0].body)).toBe(request.hex);
  });

  test("case: Simulation needs keys", async () => {
    const recorded = step("simulation", "empty sender, payer 0x0");
    const { given } = recorded;
    const { aptos, requests } = clientWith({ [SIMULATE]: recorded });
    await aptos.simulate(given.sender.address, given.payload, { ...optionsOf(given), feePayer: true });
    expect(toHex(requests[0].body)).toBe(recorded.request.hex);

    await aptos.simulate(decodeTransaction(step("simulation", "valid signature").request.hex));
    expect(toHex(requests[1].body)).toBe(step("simulation", "no key").request.hex);
  });
});
