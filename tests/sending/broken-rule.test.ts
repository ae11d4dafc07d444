import { expect, test, vi } from "vitest";
import { simulateFaults } from "./fault-simulation.js";

const broken = vi.hoisted(() => ({ rule: undefined, endsAtShortPage: false }));

vi.mock("../../src/sending/fate.js", async (original) => {
  const real = await original();
  return { ...real, fateOf: (pending, evidence) => broken.rule?.(pending, evidence) ?? real.fateOf(pending, evidence) };
});

vi.mock("../../src/sending/chain-reads.js", async (original) => {
  const real = await original();
  function createChainReads(...args) {
    const reads = real.createChainReads(...args);
    if (!broken.endsAtShortPage) return reads;
    const ends = new Map();
    async function summaries(sender, from, limit) {
      const page = ends.get(from) ?? (await reads.summaries(sender, from, limit));
      if (page.items.length < limit) ends.set(page.next, { ...page, from: page.next, items: [], next: undefined });
      return page;
    }
    return { ...reads, summaries };
  }
  return { ...real, createChainReads };
});

const NEVER = { type: "never", proof: "expired" };
const FAULTS = {
  "a holder with another hash is a rival": {
    rule: (pending, { holder }) => (holder && holder.receipt.hash !== pending.hash ? NEVER : undefined),
  },
  "the expiry alone is a proof": {
    rule: (pending, { holder, ledger }) => (!holder && ledger?.time >= pending.expiresAt ? NEVER : undefined),
  },
  "any chain's word counts": {
    rule: (pending, { ledger }) => (ledger && ledger.chainId !== pending.chainId ? NEVER : undefined),
  },
  "a short page ends a list": {
    endsAtShortPage: true,
    // Other worlds cannot show this fault, and would only take time.
    isWanted: ({ settings, style }) => settings.maxTransactionsPageSize < 100 && style.orderless > 0,
  },
};

test.each(Object.keys(FAULTS))(
  "the fault simulation finds a double payment if %s",
  async (name) => {
    Object.assign(broken, { rule: undefined, endsAtShortPage: false }, FAULTS[name]);
    let found = [];
    for (let seed = 0; seed < 1000 && !found.length; seed++) {
      found = (await simulateFaults(seed, FAULTS[name])).violations.filter((violation) =>
        violation.includes("was made, and was paid"),
      );
    }
    expect(found).not.toEqual([]);
  },
  300_000,
);
