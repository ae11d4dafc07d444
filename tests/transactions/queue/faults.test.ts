import { expect, test } from "vitest";
import { simulateFaults } from "./fault-simulation.js";

const SEEDS = import.meta.env.MODE === "long" ? 10_000 : 300;
const GROUP = 50;
const groups = Array.from({ length: Math.ceil(SEEDS / GROUP) }, (_, i) => [i * GROUP, (i + 1) * GROUP - 1]);

test.each(groups)(
  "under mixed faults every call settles truthfully, once and in order: seeds %i to %i",
  async (first, last) => {
    const outcomes = [];
    for (let seed = first; seed <= last; seed++) {
      const { calls, violations } = await simulateFaults(seed);
      expect(violations, `seed ${seed}`).toEqual([]);
      outcomes.push(...calls.map(({ outcome }) => outcome));
    }
    const share = (outcome) => outcomes.filter((other) => other === outcome).length / outcomes.length;
    // Giving up on everything would be truthful too.
    expect(share("confirmed")).toBeGreaterThan(0.5);
    expect(share("unknown")).toBeLessThan(0.06);
  },
  300_000,
);

test("a seed gives the same run each time", async () => {
  expect(await simulateFaults(7)).toEqual(await simulateFaults(7));
});
