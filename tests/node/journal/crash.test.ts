import { writeFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { generateAccount } from "aptos-sdk";
import { fileJournal } from "aptos-sdk/node";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { createWorld, entriesOf, range, SUBMITS } from "../../sending/world.js";
import { bundle, CRASH_SEEDS, randomNumbers, run, temporaryPaths } from "./processes.js";

const PAYOUTS = 80;
const MAX_KILLS = 8;
const newPath = temporaryPaths();
let payout: string;

beforeAll(async () => {
  payout = await bundle("examples/payout.ts", newPath);
});

test.each(CRASH_SEEDS)(
  "a payout that is killed again and again pays each key once (seed %i)",
  async (seed) => {
    const random = randomNumbers(seed);
    const { node, alice, bob } = createWorld();
    const server = await node.listen();
    onTestFinished(() => server.close());
    // Half of the payouts are equal in all but their keys.
    const payees = range(PAYOUTS).map((i) => (i % 2 ? bob : generateAccount().address));
    const [keyFile, list] = [newPath("key"), newPath("list.csv")];
    await writeFile(keyFile, alice.exportPrivateKey());
    await writeFile(list, payees.map((to, i) => `k${i},${to},0.00000001\n`).join(""));

    let kills = 0;
    for (;;) {
      const { ended, kill } = run(payout, server.url, keyFile, list);
      // The kill lands before the node has a submission, before its reply, or a moment later in whatever comes next.
      let skipped = random(4);
      const moment = random(3);
      const delayMs = random(30);
      async function killer(_, handle) {
        const reply = moment ? await handle() : Response.error();
        if (moment === 2) sleep(delayMs).then(kill);
        else if (kill()) await ended;
        return reply;
      }
      const disarm = node.inject(killer, { on: SUBMITS, when: () => kills < MAX_KILLS && skipped-- === 0 });
      const { code, output } = await ended;
      disarm();
      if (code === 0) break;
      expect(output).not.toMatch(/error|^k\d+:/im);
      kills++;
      // Sometimes the restart comes so late that what was signed has expired.
      if (random(3) === 0) node.advanceTime(60);
    }

    expect(kills).toBeGreaterThan(1);
    expect(payees.map((to) => node.getBalance(to))).toEqual(payees.map((to) => BigInt(to === bob ? PAYOUTS / 2 : 1)));
    const journal = await fileJournal(`${list}.journal`);
    const recorded = (await entriesOf(journal)).map(({ state, hash }) => `${state} ${hash}`);
    await journal.close();
    expect(recorded.sort()).toEqual(
      node
        .committed()
        .map(({ hash }) => `succeeded ${hash}`)
        .sort(),
    );
  },
  300_000,
);
