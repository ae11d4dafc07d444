import { join } from "node:path";
import { createClient, createPool, generateAccount, sendAll, transfer } from "aptos-sdk";
import { fileJournal } from "aptos-sdk/node";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { aptos, clientOptions, fundedAccount } from "./setup.js";

function throwErrors({ error }) {
  if (error) throw error;
}

test.each([false, true])("a key whose submission was cut off pays once (orderless: %s)", async (orderless) => {
  const folder = scratchFolder();
  const [alice, to] = [await fundedAccount(), generateAccount().address];
  async function payInNewRun(options, signal) {
    const journal = await fileJournal(join(folder, "journal"));
    const client = createClient({ ...clientOptions, ...options, journal });
    const sending = client.send(alice, transfer({ to, amount: 7n }), { idempotencyKey: "k", orderless, signal });
    return sending.finally(journal.close);
  }

  const controller = new AbortController();
  function cutOff(url, init) {
    if (!url.endsWith("/transactions")) return (clientOptions.fetch ?? fetch)(url, init);
    controller.abort();
    throw new TypeError("fetch failed");
  }
  const error = await payInNewRun({ fetch: cutOff }, controller.signal).catch((failure) => failure);
  expect(error.outcome).toBe("unknown");
  const receipt = await payInNewRun();
  expect([receipt.hash, await payInNewRun(), await aptos.getBalance(to)]).toEqual([error.hash, receipt, 7n]);
});

test("a stream through a pool passes over its empty member", async () => {
  const members = [generateAccount(), await fundedAccount(), await fundedAccount()];
  const to = generateAccount().address;
  const items = Array.from({ length: 30 }, () => transfer({ to, amount: 1n }));
  const progress = await sendAll(aptos, createPool(aptos, members), items, { onResult: throwErrors });
  expect([progress.succeeded, await aptos.getBalance(to)]).toEqual([30, 30n]);
});
