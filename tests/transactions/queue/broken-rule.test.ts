import { expect, test, vi } from "vitest";
import { simulateFaults } from "./fault-simulation.js";

// The rule is broken on purpose: a node's "not found" is taken as proof that a transaction is dead.
vi.mock("../../../src/transactions/wait.js", async (original) => ({
  ...(await original()),
  provesExpiry: () => true,
}));

test("the fault simulation catches a client that signs anew without proof", async () => {
  let found = [];
  for (let seed = 0; seed < 300 && !found.length; seed++) {
    found = (await simulateFaults(seed)).violations.filter((violation) => /paid [2-9] times/.test(violation));
  }
  expect(found).not.toEqual([]);
});
