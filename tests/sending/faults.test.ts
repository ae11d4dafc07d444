import { expect, test } from "vitest";
import { simulateFaults } from "./fault-simulation.js";

const SEEDS = import.meta.env.MODE === "long" ? 10_000 : 100;
const TIMEOUT_MS = SEEDS * 3000;

test(
  `under mixed faults every call settles truthfully, once and in order: ${SEEDS} seeds`,
  async ({ annotate }) => {
    const all = [];
    for (let seed = 0; seed < SEEDS; seed++) {
      const { outcomes, style, violations } = await simulateFaults(seed);
      expect(violations, `seed ${seed}`).toEqual([]);
      if (style.isCapable) all.push(...outcomes);
    }
    const share = (outcome) => all.filter((other) => other === outcome).length / all.length;
    await annotate(
      `Of ${all.length} calls to capable nodes, ${share("confirmed")} were confirmed and ${share("unknown")} unknown`,
    );
    // Giving up on everything would be truthful too. One large seed that lacks funds sways a short run.
    expect(share("confirmed")).toBeGreaterThan(0.8);
    expect(share("unknown")).toBeLessThan(0.06);
  },
  TIMEOUT_MS,
);

test("a seed gives the same run each time", async () => {
  const run = async (keys) => (await simulateFaults(7, { keys })).outcomes;
  expect(await run(1_000_001)).toEqual(await run(1_000_002));
});
