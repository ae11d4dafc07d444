import { existsSync } from "node:fs";
import { cancelPayment } from "aptos-sdk";
import { fileJournal, saveAccount } from "aptos-sdk/node";
import { expect, onTestFinished, test } from "vitest";
import { temporaryPaths } from "../node/journal/processes.js";
import { createWorld } from "../sending/world.js";
import { cli } from "./terminal.js";

const newPath = temporaryPaths();

/** A journal file with the keys `paid`, `refunded` and `stuck`. The last waits in a mempool, at too low a price. */
async function setUp() {
  const [path, keyFile] = [newPath(), newPath("hot.key")];
  const stored = await fileJournal(path);
  const world = createWorld(stored);
  const { node, client, alice, pay, interrupted } = world;
  await saveAccount(keyFile, alice);
  await client().send(alice, pay(1n), { idempotencyKey: "paid" });
  await cancelPayment(client(), alice, "refunded");
  node.configure({ blockFilter: ({ gasPrice }) => gasPrice > 100n });
  await interrupted(pay(50n), { idempotencyKey: "stuck", delivered: true });
  await stored.close();
  const { url, close } = await node.listen();
  onTestFinished(close);
  const onChain = ["--journal", path, "--network", url];
  return {
    ...world,
    list: (...args) => cli(["journal", "list", "--journal", path, ...args]),
    settle: (...args) => cli(["journal", "settle", ...onChain, ...args]),
    signing: (args, terminal?) => cli(["journal", ...args, ...onChain, "--key-file", keyFile], terminal),
  };
}

test("list shows each key, and what an open one pays", async () => {
  const { list, bob } = await setUp();
  const { status, out, err } = await list();
  expect([status, err]).toEqual([0, expect.stringMatching(/^3 keys in /)]);
  expect(out).toMatch(
    /^succeeded {2}"paid" .* fee 0\.\d+ APT\ncancelled {2}"refunded"\nopen +"stuck" +signed \d+ s ago/,
  );
  expect(out).toContain(`0x1::aptos_account::transfer(${bob}, 50)`);
  const open = JSON.parse((await list("--state", "open", "--json")).out);
  expect(open).toMatchObject({ key: "stuck", gasPrice: "100", pending: { idempotencyKey: "stuck" } });
  expect([(await list("refunded")).out, (await list("other")).status]).toEqual(['cancelled  "refunded"', 1]);
});

test("settle reports an open key, and then that it has expired", async () => {
  const { settle, node, paid } = await setUp();
  expect(await settle("stuck", "--timeout", "0")).toMatchObject({
    status: 1,
    out: expect.stringMatching(/still open/),
  });
  node.advanceTime(61);
  expect(await settle("stuck", "--json")).toMatchObject({ status: 0, out: '{"key":"stuck","state":"expired"}' });
  expect([(await settle("stuck")).status, paid()]).toEqual([1, 1n]);
});

test("speed-up asks first, and then pays once", async () => {
  const { signing, node, paid } = await setUp();
  const args = ["speed-up", "stuck", "--gas-price", "300"];
  expect([(await signing(args)).status, (await signing(args, { ask: async () => "n" })).status]).toEqual([2, 1]);
  expect(node.pending()).toMatchObject([{ gasPrice: 100n }]);
  const { status, out } = await signing(args, { ask: async () => "y" });
  expect([status, out, paid()]).toEqual([0, expect.stringMatching(/has paid.*gas price 300/), 51n]);
  expect([(await signing(["speed-up", "refunded"])).status, paid()]).toEqual([1, 51n]);
});

test("cancel exits with 0 only for a key that will never pay", async () => {
  const { signing, node, paid, list } = await setUp();
  const cancel = (...args) => signing(["cancel", ...args, "--yes"]);
  expect(await cancel("paid")).toMatchObject({ status: 1, out: expect.stringMatching(/has paid.*Do not refund/) });
  expect(await cancel("stuk")).toMatchObject({ status: 1, err: expect.stringMatching(/no key "stuk".*--unused/) });
  expect((await cancel("stuck", "--timeout", "0")).status).toBe(1);
  node.advanceTime(61);
  expect([(await cancel("stuck")).status, (await cancel("queued", "--unused")).status, paid()]).toEqual([0, 0, 1n]);
  expect((await list("--state", "cancelled")).err).toMatch(/^3 cancelled keys/);
});

test.each([
  [[], 2, /followed by list/],
  [["list", "--state", "pending"], 2, /--state takes open/],
  [["settle", "--network", "local"], 2, /one idempotency key/],
  [["settle", "a"], 2, /needs --network/],
  [["cancel", "a", "--network", "local"], 2, /--key-file or --key-store/],
  [["speed-up", "a", "--gas-price", "1.5"], 2, /whole number/],
  [["cancel", "a", "--network", "local", "--key-file", "k", "--unused", "--yes"], 1, /no journal at/],
])("journal %j is refused, and creates no journal", async (args, status, message) => {
  const path = newPath();
  const result = await cli(["journal", ...args, "--journal", path]);
  expect([result.status, result.err, existsSync(path)]).toEqual([status, expect.stringMatching(message), false]);
});
