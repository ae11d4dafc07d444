import { createClient, decodeTransaction, generateAccount, toHex, transactionHash, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test } from "vitest";
import { bytesOf, step } from "../support/recordings.js";

const VERSION_DIGITS = 16;

/** A node at the time of a recorded step, on which that step's sender has funds. */
function nodeFor({ request, response }, octas = 10n ** 9n) {
  const node = createTestNode({ time: Number(response.headers["x-aptos-ledger-timestampusec"]) / 1e6 });
  node.fund(decodeTransaction(request.hex).sender, octas);
  async function ask({ request: { method, headers, hex, path } }, otherPath = path) {
    const reply = await node.fetch(`http://node${otherPath}`, { method, headers, body: hex && bytesOf(hex) });
    return toHex(new Uint8Array(await reply.arrayBuffer())).slice(2);
  }
  return { node, ask };
}

test("the holder of a slot and its summary have the recorded bytes, but for the version", async () => {
  const twin = step("identity", "rewrapped: the twin is submitted");
  const orderless = step("identity", "rewrapped, orderless: the twin is submitted");
  const { node, ask } = nodeFor(twin);
  await ask(twin);
  await ask(orderless);

  const holder = step("identity", "rewrapped: the holder as BCS");
  const got = await ask(holder, `/v1/transactions/by_version/${node.committed()[0].version}`);
  const signedPart = (hex) => [hex.slice(0, 2), hex.slice(2 + VERSION_DIGITS).slice(0, twin.request.hex.length + 2)];
  expect(signedPart(got)).toEqual(signedPart(holder.response.hex.slice(2)));

  const recorded = step("identity", "summaries as BCS");
  const withoutVersions = (hex) =>
    hex
      .slice(2)
      .match(/.{164}/g)
      .map((one) => one.slice(0, 66) + one.slice(82));
  expect(withoutVersions(await ask(recorded))).toEqual(withoutVersions(recorded.response.hex.slice(2)).slice(0, 2));
});

test.each(["number ahead", "cannot pay"])("a refused simulation has the recorded status: %s", async (name) => {
  const recorded = step("estimates", `${name}: as BCS`);
  const upToHashes = (hex) => hex.slice(VERSION_DIGITS).slice(0, recorded.request.hex.length + 38);
  const { ask } = nodeFor(recorded, 1000n);
  expect(upToHashes(await ask(recorded))).toBe(upToHashes(recorded.response.hex.slice(2)));
});

test("a relay's rewrapping gives the recorded twin", async () => {
  const original = step("identity", "rewrapped: the original follows");
  const { node, ask } = nodeFor(original);
  node.inject("rewrap");
  await ask(original);
  expect(node.committed().map(({ hash }) => hash)).toEqual([step("identity", "rewrapped: the twin is submitted").hash]);
  expect(transactionHash(decodeTransaction(original.request.hex))).toBe(original.hash);
});

test("a node without the index refuses an account's list, and still has its summaries", async () => {
  const node = createTestNode({ accountIndex: false });
  const aptos = createClient({ network: "local", fetch: node.fetch, retries: 0 });
  const alice = generateAccount();
  node.fund(alice, 10n ** 8n);
  const { hash } = await aptos.send(alice, transfer({ to: alice, amount: 1 }));
  await expect(aptos.rest.getAccountTransactions({ address: alice })).rejects.toMatchObject({ status: 500 });
  expect(await aptos.rest.getAccountTransactionSummaries({ address: alice })).toMatchObject([
    { transaction_hash: hash },
  ]);
});
