import { createClient, generateAccount, transfer } from "aptos-sdk";
import { compose, findFailedCall } from "aptos-sdk/compose";
import { expect, test } from "vitest";
import { responseOf, step } from "../support/recordings.js";
import { createChain, RECORDED } from "./chain.js";

const [alice, bob] = [generateAccount().address, generateAccount().address];
const OPTIONS = { maxGas: 1000, gasPrice: 100, sequenceNumber: 0, expiresAt: 4102444800 };
const SHORT_OF_FUNDS = RECORDED.find(({ name }) => name === "the third call aborts").vmStatus;
const STOPPED = "Move abort: code 0x0";

/** `statusOf` gets how many transfers a simulated script makes, and whether it was cut short. */
async function searchWith(statusOf) {
  const chain = createChain();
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
  return { failed: await findFailedCall(aptos, alice, payload, OPTIONS), simulations };
}

test.each([0, 37, 99])("call %i of 100 is found in at most 8 simulations", async (index) => {
  const { failed, simulations } = await searchWith((count) => (count > index ? SHORT_OF_FUNDS : STOPPED));
  expect(failed).toMatchObject({ index, abort: { module: "0x1::fungible_asset", code: 0x10004n } });
  expect(failed.message).toBe(`Call ${index + 1} (0x1::aptos_account::transfer) fails: ${SHORT_OF_FUNDS}`);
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
