// Simulates a call for its queue: its gas limit, what it takes from each store, and what those stores hold.
import type { Connection } from "../api/connection.js";
import { getBalance } from "../api/reads.js";
import type { Address } from "../bcs/address.js";
import { ApiError } from "../errors.js";
import { readShape, u64Field } from "../internal/shape.js";
import { hasName, parseVmStatus } from "../move/vm-status.js";
import { type Intent, toDraft } from "../transactions/build.js";
import { aptStoreOf, max, withdrawalsIn } from "../transactions/gas.js";
import { asOrderless, ORDERLESS_LIFE_SECONDS } from "../transactions/orderless.js";
import { outcomeOf } from "../transactions/outcome.js";
import { simulateForLimit } from "../transactions/randomness.js";
import { scriptExplainers } from "../transactions/script-explainers.js";
import { hasHung } from "../transactions/simulation.js";
import { OPEN_FEE_PAYER } from "../transactions/transaction.js";
import { jitteredLimit } from "./jitter.js";
import type { Job } from "./job.js";
import type { SimulationResult, WorkOf } from "./queue/events.js";

/** A call that draws on more stores than this waits for the calls in front that share the rest. */
const MAX_STORES_READ = 8;

async function readStore({ rest }: Connection, address: string, signal: AbortSignal): Promise<bigint> {
  const read = async (name: string) =>
    (await rest.getAccountResource({ address, resource_type: `0x1::fungible_asset::${name}`, signal })).data;
  const { balance } = readShape({ balance: u64Field }, await read("FungibleStore"));
  // A store that is set up for parallel transactions keeps its balance in another resource.
  return balance || readShape({ balance: { value: u64Field } }, await read("ConcurrentFungibleBalance")).balance.value;
}

/** A balance that cannot be read counts as 0, which only makes the call wait for those in front of it. */
function sharedBalance(connection: Connection, key: string, read: (signal: AbortSignal) => Promise<bigint>) {
  return connection.share(`balance ${key}`, read).catch(() => 0n);
}

function failureOf(vmStatus: string, { fixed }: Intent, isAhead: boolean): SimulationResult {
  const status = parseVmStatus(vmStatus);
  if (isAhead && hasName(status, "FEATURE_UNDER_GATING")) return { type: "unsupported" };
  const hasOldNumber = hasName(status, "SEQUENCE_NUMBER_TOO_OLD", "SEQUENCE_NUMBER_TOO_NEW");
  const hasOldClock = hasName(status, "TRANSACTION_EXPIRED", "TRANSACTION_EXPIRATION_TOO_FAR_IN_FUTURE");
  const hasOldChain = hasName(status, "BAD_CHAIN_ID");
  // What the caller has fixed will be the same next time.
  const isOutdated =
    hasOldNumber || (hasOldClock && fixed.expiresAt === undefined) || (hasOldChain && fixed.chainId === undefined);
  return { type: "failure", vmStatus, isOutdated };
}

async function simulate(
  connection: Connection,
  job: Job,
  { number, isAhead, isFirst }: WorkOf<"simulate">,
  signal: AbortSignal | undefined,
): Promise<SimulationResult> {
  const intent = await job.intentFor(number, true);
  const draft = await toDraft(connection, intent, number, ORDERLESS_LIFE_SECONDS);
  const payer: Address = draft.feePayer?.address ?? draft.sender;
  const run = isAhead ? asOrderless(draft, connection.now()) : draft;
  // Balances matter only to a call that has others in front of it.
  const readsPayer = !isFirst && payer !== OPEN_FEE_PAYER;
  const how = { signal, parties: job.signers };
  // A call that its caller has numbered is in no queue with the others, which may spend before it.
  const mayFollowOthers = (intent.fixed.sequenceNumber ?? intent.fixed.nonce) !== undefined;
  const [{ simulation, wanted }, payerHolds] = await Promise.all([
    simulateForLimit(connection, run, how, mayFollowOthers),
    readsPayer
      ? sharedBalance(connection, payer, (own) => getBalance(connection, payer, undefined, { signal: own }))
      : 0n,
  ]);
  if (!simulation.success) {
    // A call that fails ahead of its turn is simulated again before it is rejected.
    const error = isAhead ? undefined : await scriptExplainers.get(connection)?.(connection, run, simulation, how);
    const { vmStatus } = simulation;
    return error ? { type: "failure", vmStatus, error } : failureOf(vmStatus, intent, isAhead);
  }

  const { gasPrice } = simulation;
  const maxGas = jitteredLimit(simulation, wanted);
  const gasStore = aptStoreOf(payer);
  const withdrawn = withdrawalsIn(simulation);
  // A simulation shows the payer's balance too, but only up to the chain's largest limit.
  const balances = new Map<string, bigint>([[gasStore, max(payerHolds, simulation.maxGas * gasPrice)]]);
  const otherStores = isFirst ? [] : [...withdrawn.keys()].filter((store) => store !== gasStore);
  await Promise.all(
    otherStores.slice(0, MAX_STORES_READ).map(async (store) => {
      balances.set(store, await sharedBalance(connection, store, (own) => readStore(connection, store, own)));
    }),
  );
  const maxFee = max(wanted, maxGas) * gasPrice;
  return { type: "estimate", maxGas, gasPrice, withdrawn, gasStore, maxFee, balances };
}

export async function estimate(
  connection: Connection,
  job: Job,
  work: WorkOf<"simulate">,
  signal: AbortSignal | undefined,
): Promise<SimulationResult> {
  try {
    return await simulate(connection, job, work, signal);
  } catch (error) {
    // An older node cannot even decode the orderless form.
    if (work.isAhead && error instanceof ApiError && error.status === 400) return { type: "unsupported" };
    const isTurnedOff = error instanceof ApiError && error.status === 403;
    if (!hasHung(error) && !isTurnedOff) throw error;
    throw outcomeOf("rejected", error, { advice: "Give maxGas to skip the simulation" });
  }
}
