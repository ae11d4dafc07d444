import { getSequenceNumber } from "../../api/reads.js";
import { abortable } from "../../api/timing.js";
import { type Intent, toDraft } from "../build.js";
import { TransactionError } from "../outcome.js";
import { signTransaction } from "../sign.js";
import { attemptOf } from "../submit.js";
import type { Transaction } from "../transaction.js";
import { BATCH, type Call, dropUnwanted, type Flight, type Lane, progress, remove } from "./lane.js";
import { plan, refuseCall } from "./plan.js";
import { nextWave } from "./wave.js";

/** Short, because a lost transaction is replaced only once it has expired. */
const LIFE_SECONDS = 30;

async function sign({ connection }: Lane, call: Call, number: bigint, life: number): Promise<Flight | undefined> {
  const { signers, signal, plan } = call;
  let transaction: Transaction;
  let signedAfter: bigint;
  try {
    const seconds = signers.reduce((total, signer) => total + (signer.secondsToSign ?? 0), life);
    transaction = await toDraft(connection, call.intent as Intent, number, seconds);
    if (plan) transaction = { ...transaction, maxGas: plan.maxGas, gasPrice: plan.gasPrice };
    signedAfter = (await connection.recentLedger.get()).version;
  } catch (error) {
    return void refuseCall(call, error);
  }
  try {
    const signed = await abortable(signTransaction(transaction, ...signers), signal);
    return { signedAfter, call, state: "due", exposed: false, ...attemptOf(signed) };
  } catch (error) {
    // An aborted call has been ended already, with its outcome.
    return void call.settle(error);
  }
}

/** Signs the next calls, if any may go now. Says whether it is worth calling again at once. */
export async function admit(lane: Lane): Promise<boolean> {
  const { waiting, flights } = lane;
  dropUnwanted(lane);
  for (let call = waiting[0]; call && (call.done || call.id < lane.lastCommittedId); call = waiting[0]) {
    waiting.shift();
    call.settle(call.refusal ?? new TransactionError("expired", "it lost its place, and a later call has committed"));
  }
  if (!waiting[0]?.intent && !flights.length) return false;
  if (!lane.orderless) lane.onChain ??= await getSequenceNumber(lane.connection, lane.sender);

  const { number, earlier, calls } = nextWave(lane);
  const cleared = await plan(lane, calls, earlier);
  if (!cleared) return true;
  // The jitter keeps two programs from signing the very same bytes for two payments.
  const life = LIFE_SECONDS * (1 + Math.random() / 2);
  const signed: Flight[] = [];
  // From idle the first goes alone: if its number is stale or its key wrong, nothing is parked behind it.
  for (const call of cleared.slice(0, earlier.length ? BATCH : 1)) {
    const flight = !call.done && (await sign(lane, call, number + BigInt(signed.length), life));
    if (flight && !call.done) signed.push(flight);
  }
  flights.push(...signed);
  flights.sort((a, b) => Number(a.sequenceNumber) - Number(b.sequenceNumber));
  for (const { call } of signed) remove(waiting, call);
  if (signed.length && !earlier.length) progress(lane);
  await Promise.all(signed.map((flight) => flight.call.hooks?.record(flight).catch(flight.call.settle)));
  return cleared.length > 0;
}
