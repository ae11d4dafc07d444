import { expect, test, vi } from "vitest";
import { simulateFaults } from "./fault-simulation.js";

const broken = vi.hoisted(() => ({ rule: undefined }));

vi.mock("../../src/sending/fate.js", async (original) => {
  const real = await original();
  return { ...real, fateOf: (pending, evidence) => broken.rule(pending, evidence) ?? real.fateOf(pending, evidence) };
});

const NEVER = { type: "never", proof: "expired" };
const RULES = {
  "a holder with another hash is a rival": (pending, { holder }) =>
    holder && holder.receipt.hash !== pending.hash ? NEVER : undefined,
  "the expiry alone is a proof": (pending, { holder, ledger }) =>
    !holder && ledger?.time >= pending.expiresAt ? NEVER : undefined,
  "any chain's word counts": (pending, { ledger }) =>
    ledger && ledger.chainId !== pending.chainId ? NEVER : undefined,
};

test.each(Object.keys(RULES))(
  "the fault simulation finds a double payment if %s",
  async (name) => {
    broken.rule = RULES[name];
    let found = [];
    for (let seed = 0; seed < 300 && !found.length; seed++) {
      found = (await simulateFaults(seed)).violations.filter((violation) =>
        violation.includes("was made, and was paid"),
      );
    }
    expect(found).not.toEqual([]);
  },
  300_000,
);
