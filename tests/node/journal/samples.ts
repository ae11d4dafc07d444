import { accountFromPrivateKey, createClient, toReceipt, transfer } from "aptos-sdk";
import { expect } from "vitest";
import { entriesOf } from "../../sending/world.js";
import { bytesOf, replay, step } from "../../support/recordings.js";

export const formatFixture = (name) => new URL(`../../fixtures/formats/${name}`, import.meta.url);

/** The stored samples hold two recorded transfers: the first as `paid`, and the second still open as `open`. */
const RECORDED = { paid: "first transfer, to a new account", open: "second transfer, to the same account" };

/** Checks that a journal made from a stored sample means what it meant when the sample was written. */
export async function expectSampleToWork(journal) {
  expect((await entriesOf(journal)).map(({ key, state }) => `${key} ${state}`)).toEqual([
    "open open",
    "paid succeeded",
  ]);
  for (const [idempotencyKey, name] of Object.entries(RECORDED)) {
    const [submission, result] = [step("transfer", `${name}: submit`), step("transfer", `${name}: result`)];
    const { sender, payload } = submission.given;
    const fetch = replay(step("transfer", "hash not seen yet"), submission, result);
    const aptos = createClient({ network: "local", chainId: 4, fetch, journal });
    const payment = transfer({ to: payload.args[0], amount: payload.args[1] });
    const receipt = await aptos.send(accountFromPrivateKey(sender.privateKey), payment, { idempotencyKey });
    expect(receipt).toEqual(toReceipt(result.response.json));
    expect(fetch.requests[1]?.body).toEqual(idempotencyKey === "open" ? bytesOf(submission.request.hex) : undefined);
  }
}
