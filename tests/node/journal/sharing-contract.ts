import { once } from "node:events";
import { expect, onTestFinished, test, vi } from "vitest";
import { createWorld, entriesOf, range, SUBMITS } from "../../sending/world.js";
import { bundle, CRASH_SEEDS, randomNumbers, run, temporaryPaths } from "./processes.js";

const KEY = { idempotencyKey: "invoice-1" };
/** A quarter of the keys that the four processes pay. CRASH_ROWS asks for more. */
const QUARTER = Math.ceil(Number(process.env.CRASH_ROWS ?? 80) / 4);

/** What a journal that many processes share promises besides. `open` gives one, and the URL by which others reach it. */
export function testSharing(open) {
  const newPath = temporaryPaths();

  test("sends orderless unless told otherwise", async () => {
    const { node, client, alice, pay } = createWorld(open().journal);
    await client().send(alice, pay(1n), KEY);
    expect(node.getSequenceNumber(alice.address)).toBe(0n);
    await client().send(alice, pay(1n), { idempotencyKey: "ordered", orderless: false });
    expect(node.getSequenceNumber(alice.address)).toBe(1n);
  });

  test.each(CRASH_SEEDS)(
    "four processes pay each key once while one is killed (seed %i)",
    async (seed) => {
      const { journal, journalUrl } = open();
      const random = randomNumbers(seed);
      const script = await bundle("tests/node/journal/worker.ts", newPath);
      const { node, alice, bob, paid } = createWorld();
      const listener = await node.listen();
      onTestFinished(() => listener.close());
      const shared = { url: listener.url, journalUrl, privateKey: alice.exportPrivateKey(), to: bob };
      // Each process has three quarters of the keys, so every key is with three of them.
      const workers = range(4).map((worker) => {
        const keys = range(3 * QUARTER).map((i) => (worker * QUARTER + i) % (4 * QUARTER));
        return run(script, JSON.stringify({ ...shared, keys, worker }));
      });
      await Promise.all(workers.map(({ child }) => once(child.stdout, "data")));

      const [victim, delivered] = [random(4), random(2)];
      let skipped = random(3);
      async function killer(_, handle) {
        // The others start while the victim's submission hangs, and it dies once they are at work.
        const recorded = async () => (await entriesOf(journal)).length;
        const before = await recorded();
        for (const { child } of workers.toSpliced(victim, 1)) child.stdin.end("go\n");
        await vi.waitUntil(async () => (await recorded()) > before, { interval: 10, timeout: 60_000 });
        workers[victim].kill();
        await workers[victim].ended;
        return delivered ? handle() : Response.error();
      }
      const when = ({ headers }) => headers.get("x-worker") === `${victim}` && skipped-- === 0;
      node.inject(killer, { on: SUBMITS, when });
      workers[victim].child.stdin.end("go\n");
      const results = await Promise.all(workers.map(({ ended }) => ended));

      const entries = await entriesOf(journal);
      const hashes = Object.fromEntries(entries.map(({ key, hash }) => [key, hash]));
      expect(results[victim].output).toBe("ready\n");
      for (const { code, output } of results.toSpliced(victim, 1)) {
        expect(code, output).toBe(0);
        expect(hashes).toMatchObject(JSON.parse(output.slice("ready\n".length)));
      }
      expect(entries.map(({ state }) => state)).toEqual(Array(4 * QUARTER).fill("succeeded"));
      expect(
        node
          .committed()
          .map(({ hash }) => hash)
          .sort(),
      ).toEqual(Object.values(hashes).sort());
      expect(paid()).toBe(BigInt(QUARTER) * (1n + 2n + 3n + 4n));
    },
    900_000,
  );
}
