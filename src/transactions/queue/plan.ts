import { getBalance } from "../../api/reads.js";
import { backoff, sleep } from "../../api/timing.js";
import { isTransient } from "../../api/transport.js";
import { paddedAddress } from "../../bcs/address.js";
import { ApiError } from "../../errors.js";
import { userDerivedObjectAddress } from "../../move/derived-addresses.js";
import { type Intent, ORDERLESS_LIFE_SECONDS, toDraft } from "../build.js";
import { GAS_CAP, min, simulateAffordable, wantedLimit } from "../gas.js";
import { outcomeOf, TransactionError } from "../outcome.js";
import type { Receipt } from "../receipt.js";
import { readChain } from "./confirm.js";
import { BATCH, type Call, type Flight, finishAll, type Lane, MAX_TRIES } from "./lane.js";

/** Ends a call for a fault of its own. A fault of the network is the whole lane's, and is thrown on. */
export function refuseCall(call: Call, error: unknown): void {
  // A node that fails on one call again and again would otherwise take the others down with it.
  if (isTransient(error) && !((error as ApiError).status === 500 && call.tries++)) throw error;
  call.settle(error instanceof ApiError ? outcomeOf("rejected", error) : error);
}

/** The octas that a simulated call takes from its payer, besides gas. */
function withdrawn({ events, feePayer }: Receipt): bigint {
  const store = userDerivedObjectAddress(feePayer, "0xa");
  return (events as { type: string; data: { store: string; amount: string } }[])
    .filter(({ type, data }) => type === "0x1::fungible_asset::Withdraw" && paddedAddress(data.store) === store)
    .reduce((total, { data }) => total + BigInt(data.amount), 0n);
}

/** Whether a simulation failed only because the lane's idea of the number or of the clock was out of date. */
function isOutdated({ vmStatus }: Receipt, { intent }: Call): boolean {
  return /^SEQUENCE_NUMBER/.test(vmStatus) || (/^TRANSACTION_EXPIR/.test(vmStatus) && !intent?.fixed.expiresAt);
}

/**
 * Gives the calls of a wave their gas limits, and returns those from its front that may be signed now, or nothing if
 * the wave must be picked again. All of it is simulated before any is sent, because a simulation fails once a commit
 * has moved the account's number.
 */
export async function plan(lane: Lane, wave: Call[], earlier: Flight[]): Promise<Call[] | undefined> {
  const { connection } = lane;
  const simulations = new Map<Call, Receipt>();
  const needsSimulation = (call: Call) =>
    !call.done && !call.plan && !simulations.has(call) && call.intent?.fixed.maxGas === undefined;
  async function simulate(call: Call): Promise<void> {
    try {
      const draft = await toDraft(connection, call.intent as Intent, lane.onChain ?? 0n, ORDERLESS_LIFE_SECONDS);
      simulations.set(call, await simulateAffordable(connection, draft, call.signal));
    } catch (error) {
      refuseCall(call, error);
    }
  }

  let pending = earlier.length;
  let reserved = earlier.reduce((total, { call }) => total + (call.plan?.cost ?? 0n), 0n);
  const balances: Record<string, bigint> = {};
  for (const [index, call] of wave.entries()) {
    if (call.deferred && pending) return wave.slice(0, index);
    call.deferred = false;
    if (needsSimulation(call))
      await finishAll(
        wave
          .slice(index, index + BATCH)
          .filter(needsSimulation)
          .map(simulate),
      );
    if (call.done) continue;

    const simulation = simulations.get(call);
    if (simulation) {
      const { success, vmStatus, gasPrice, maxGas: affordable, feePayer } = simulation;
      // A few random units keep two programs from signing the very same bytes for two payments.
      const wanted = wantedLimit(simulation) + BigInt(Math.floor(Math.random() * 256));
      const cost = wanted * gasPrice + withdrawn(simulation);
      let balance = affordable * gasPrice;
      // The simulation shows the balance only up to the chain's largest limit.
      if (pending && affordable >= GAS_CAP && reserved + cost > balance) {
        balance = balances[feePayer] ??= await getBalance(connection, feePayer);
      }
      call.deferred = !!pending && (!success || reserved + cost > balance);
      if (call.deferred) return wave.slice(0, index);
      if (isOutdated(simulation, call) && call.tries++ < MAX_TRIES) {
        if (call.tries > 1) await sleep(backoff(call.tries - 2));
        return void (await readChain(lane));
      }
      if (!success) {
        call.settle(new TransactionError("rejected", vmStatus));
        continue;
      }
      call.plan = { maxGas: min(wanted, affordable), gasPrice, cost };
    }
    pending++;
    reserved += call.plan?.cost ?? 0n;
  }
  return wave;
}
