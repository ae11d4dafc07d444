import { createClient, generateAccount, transfer } from "aptos-sdk";
import { compose, findFailedCall } from "aptos-sdk/compose";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { responseOf, step } from "../support/recordings.js";
import { createChain, RECORDED } from "./chain.js";

const [alice, bob] = [generateAccount(), generateAccount().address];
const OPTIONS = { maxGas: 1000, gasPrice: 100, sequenceNumber: 0, expiresAt: 4102444800 };
const SHORT_OF_FUNDS = RECORDED.find(({ name }) => name === "the third call aborts").vmStatus;
const PAY = "0x1::aptos_account::transfer";
const STOPPED = "Move abort: code 0x0";

/** `statusOf` gets how many transfers a simulated script makes, and whether it was cut short. */
async function setUp(statusOf) {
  const chain = createChain();
  chain.node.fund(alice, 10n ** 9n);
  const { response } = step("simulation", "first transaction");
  let simulations = 0;
  function fetch(url, init) {
    if (!url.includes("/simulate")) return chain.fetch(url, init);
    simulations++;
    const hex = Buffer.from(init.body).toString("hex");
    const isCut = hex.includes("06000000000000000027");
    const vm_status = statusOf(hex.match(/0a000b(..){1,2}0b(..){1,2}1100/g)?.length ?? 0, isCut);
    const json = [{ ...response.json[0], vm_status, success: vm_status === "Executed successfully" }];
    return responseOf({ response: { ...response, json } });
  }
  const aptos = createClient({ network: "local", fetch });
  const payload = await compose(aptos, Array(100).fill(transfer({ to: bob, amount: 1 })));
  return { aptos, payload, node: chain.node, fetch, simulations: () => simulations };
}

async function searchWith(statusOf) {
  const { aptos, payload, simulations } = await setUp(statusOf);
  return { failed: await findFailedCall(aptos, alice, payload, OPTIONS), simulations: simulations() };
}

test.each([0, 37, 99])("call %i of 100 is found in at most 8 simulations", async (index) => {
  const { failed, simulations } = await searchWith((count) => (count > index ? SHORT_OF_FUNDS : STOPPED));
  expect(failed).toMatchObject({ index, abort: { module: "0x1::fungible_asset", code: 0x10004n } });
  expect(failed.message).toBe(`Call ${index + 1} (${PAY}), at index ${index}, fails: ${SHORT_OF_FUNDS}`);
  expect(simulations).toBeLessThanOrEqual(8);
});

test("a script that succeeds takes one simulation", async () => {
  expect(await searchWith(() => "Executed successfully")).toEqual({ failed: undefined, simulations: 1 });
});

test.each([
  ["before the first call", () => "NUMBER_OF_SIGNER_ARGUMENTS_MISMATCH"],
  ["after the last call", (_, isCut) => (isCut ? STOPPED : SHORT_OF_FUNDS)],
  [
    "that only one simulation has",
    (count) => (count === 50 ? "SEQUENCE_NUMBER_TOO_OLD" : count > 90 ? SHORT_OF_FUNDS : STOPPED),
  ],
])("a failure %s is blamed on no call", async (_, statusOf) => {
  await expect(searchWith(statusOf)).rejects.toMatchObject({ outcome: "rejected" });
});

describe("the error of a rejected script", () => {
  const failsAt37 = (count) => (count > 37 ? SHORT_OF_FUNDS : STOPPED);
  const REJECTED = { outcome: "rejected", vmStatus: SHORT_OF_FUNDS, abort: { code: 0x10004n } };

  test("names the call, from build and from each of several sends", async () => {
    const { aptos, payload, node } = await setUp(failsAt37);
    const calls = [aptos.build(alice, payload), aptos.send(alice, payload), aptos.send(alice, payload)];
    for (const error of await Promise.all(calls.map(errorOf))) {
      expect(error).toMatchObject({ ...REJECTED, failedCall: { index: 37, function: PAY } });
      expect(error.message).toContain(`Call 38 (${PAY}), at index 37, fails. `);
    }
    expect(node.committed()).toEqual([]);
  });

  test.each([
    ["the failure is in no call", (_, isCut) => (isCut ? STOPPED : SHORT_OF_FUNDS)],
    [
      "the search meets another failure",
      (count, isCut) => (isCut && count ? "Move abort in 0x7::m: 0x1" : failsAt37(count)),
    ],
    ["the search cannot go on", (_, isCut) => (isCut ? "SEQUENCE_NUMBER_TOO_OLD" : SHORT_OF_FUNDS)],
  ])("keeps its reason and names no call if %s", async (_, statusOf) => {
    const { aptos, payload } = await setUp(statusOf);
    const error = await errorOf(aptos.send(alice, payload));
    expect(error).toMatchObject(REJECTED);
    expect(error.failedCall).toBeUndefined();
  });

  test("costs one simulation on a client that has composed nothing", async () => {
    const { payload, fetch, simulations } = await setUp(failsAt37);
    expect(await errorOf(createClient({ network: "local", fetch }).send(alice, payload))).toMatchObject(REJECTED);
    expect(simulations()).toBe(1);
  });
});
