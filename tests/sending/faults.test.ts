import { expect, test } from "vitest";
import { simulateFaults } from "./fault-simulation.js";

const SEEDS = import.meta.env.MODE === "long" ? 10_000 : 200;
const GROUP = 200;
const groups = Array.from({ length: SEEDS / GROUP }, (_, i) => [i * GROUP, (i + 1) * GROUP - 1]);

test.each(groups)(
  "under mixed faults every call settles truthfully, once and in order: seeds %i to %i",
  async (first, last) => {
    const all = [];
    for (let seed = first; seed <= last; seed++) {
      const { outcomes, violations } = await simulateFaults(seed);
      expect(violations, `seed ${seed}`).toEqual([]);
      all.push(...outcomes);
    }
    const share = (outcome) => all.filter((other) => other === outcome).length / all.length;
    // Giving up on everything would be truthful too.
    expect(share("confirmed")).toBeGreaterThan(0.8);
    expect(share("unknown")).toBeLessThan(0.06);
  },
  600_000,
);

test("a seed gives the same run each time", async () => {
  const run = async (keys) => (await simulateFaults(7, keys)).outcomes;
  expect(await run(1_000_001)).toEqual(await run(1_000_002));
});
