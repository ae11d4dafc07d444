// Each call is simulated alone. This keeps the calls of one queue from counting on the same funds, in any asset.
import { type Basis, type Call, estimateOf } from "./call.js";
import type { Estimate } from "./events.js";
import { frontOf, type Queue } from "./state.js";

/** What a call takes from a store, if its gas comes to `fee`. */
function takenFrom(store: string, { withdrawn, gasStore }: Estimate, fee: bigint): bigint {
  return (withdrawn.get(store) ?? 0n) + (store === gasStore ? fee : 0n);
}

const storesOf = ({ withdrawn, gasStore }: Estimate): string[] => [...new Set([gasStore, ...withdrawn.keys()])];

/** Whether each store that a call draws on can cover it, once the calls in front have taken the most that they may. */
export function isCovered(estimate: Estimate, { spentSince }: Basis, ahead: readonly Call[]): boolean {
  return storesOf(estimate).every((store) => {
    let forOthers = spentSince.get(store) ?? 0n;
    for (const other of ahead.map(estimateOf)) if (other) forOthers += takenFrom(store, other, other.maxFee);
    // If nothing else draws on the store, the call's own simulation has shown that it is enough.
    if (!forOthers) return true;
    return forOthers + takenFrom(store, estimate, estimate.maxFee) <= (estimate.balances.get(store) ?? 0n);
  });
}

/** Counts a committed call against the simulations that began before it was known to have committed. */
export function noteSpending(queue: Queue, estimate: Estimate, fee: bigint): void {
  const stores = storesOf(estimate);
  for (const { state } of frontOf(queue)) {
    const basis = state.name === "simulating" ? state.basis : "simulation" in state && state.simulation?.basis;
    if (!basis) continue;
    const { spentSince } = basis;
    for (const store of stores) spentSince.set(store, (spentSince.get(store) ?? 0n) + takenFrom(store, estimate, fee));
  }
}
