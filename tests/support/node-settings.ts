import type { TestNodeSettings } from "aptos-sdk/testing";

/** A filter that denies about `share` of all transactions, and gives one payment the same answer under any hash. */
function denying(share, random) {
  const offset = random();
  return ({ expiresAt, maxGas }) => (Number((expiresAt + maxGas) % 10n) / 10 + offset) % 1 >= share;
}

/** Unusual values under which a careful client can still pay a transfer. */
export const LIMITS = {
  maxTransactionsPageSize: [1, 2, 2, 3, 10],
  maxBlockTransactionsPageSize: [1, 3, 10],
  maxEventsPageSize: [1, 2, 10],
  maxResourcesPageSize: [1, 2],
  maxModulesPageSize: [1, 2],
  maxBatchSize: [0, 1, 2, 5, 100],
  maxContentLength: [1000, 2000],
  maxViewGas: [100, 2_000_000],
  maxTransactionGas: [2_000_000],
  simulationWithoutKey: [false],
  transactionSummaries: [false],
  aptosHeaders: [false],
  waitByHashTimeoutMs: [0, 100, 5000],
  waitByHashPollIntervalMs: [100, 500],
  waitByHashMaxConnections: [0, 1, 100],
  accountIndex: [false],
  eventIndex: [false],
  stateIndex: [false],
  indexLagMs: [50, 500, 3000],
  keepVersions: [10, 50, 500],
  mempoolCapacity: [1, 3, 20],
  mempoolCapacityBytes: [500, 3000],
  mempoolCapacityPerUser: [1, 2, 5, 20],
  mempoolOrderlessCapacityPerUser: [1, 2, 20],
  mempoolTimeoutMs: [1000, 5000, 20_000],
  mempoolSweepIntervalMs: [1000, 60_000],
  mempoolLingerMs: [50, 1500],
  earlyExpiryThresholdMs: [0, 2000, 15_000],
  earlyExpiryMs: [1000, 15_000],
  gasEstimates: [
    { low: 100, market: 150, aggressive: 300 },
    { low: 200, market: 200, aggressive: 200 },
  ],
  faucetMaxAmount: [100_000_000],
};

/** Values under which some calls, or all, cannot be paid. Their outcomes must still be true. */
export function obstacles(random) {
  return {
    jsonOutput: [false],
    bcsOutput: [false],
    submission: [false],
    simulation: [false],
    maxViewGas: [0],
    maxContentLength: [200],
    viewFilter: [() => false],
    simulationFilter: [denying(0.3, random), () => false],
    mempoolFilter: [denying(0.3, random), () => false],
    blockFilter: [denying(0.3, random)],
    gasEstimates: [{ low: 1, market: 1, aggressive: 1 }],
  };
}

/**
 * Draws valid settings for `createTestNode` or `node.configure`. `random` is seeded, and returns a number in [0, 1).
 *
 * Each of `LIMITS` is set with the probability `limits`, and each of `obstacles` with the probability `obstacles`.
 * The other settings are left out.
 */
export function drawNodeSettings(random, shares: { limits?: number; obstacles?: number } = {}): TestNodeSettings {
  const draw = (choices, share) =>
    Object.entries(choices)
      .filter(() => random() < share)
      .map(([name, values]) => [name, values[Math.floor(random() * values.length)]]);
  return Object.fromEntries([
    ...draw(LIMITS, shares.limits ?? 0.15),
    ...draw(obstacles(random), shares.obstacles ?? 0.01),
  ]);
}

/** Whether drawn settings hold a value that is not among the `LIMITS`. */
export function hasObstacle(settings): boolean {
  return Object.keys(obstacles(() => 0)).some((name) => name in settings && !LIMITS[name]?.includes(settings[name]));
}
