import { getSequenceNumber } from "../../api/reads.js";
import { abortable } from "../../api/timing.js";
import { type Intent, toDraft } from "../build.js";
import { TransactionError } from "../outcome.js";
import { encodePayload } from "../payload.js";
import { signTransaction } from "../sign.js";
import { attemptOf } from "../submit.js";
import type { Transaction } from "../transaction.js";
import {
  abandon,
  BATCH,
  type Call,
  dropUnwanted,
  type Flight,
  type Lane,
  MAX_TRIES,
  progress,
  reject,
  remove,
  WINDOW,
} from "./lane.js";
import { plan, refuseCall } from "./plan.js";

/** Short, because a lost transaction is replaced only once it has expired. */
const LIFE_SECONDS = 30;
const FILL_RETRY_MS = 2000;

/** A transfer of nothing to oneself, which closes the gap in front of `blocked` and is paid for as that call is. */
function fillerFor({ id, signers, intent }: Call, { sender, connection }: Lane): Call {
  const { parties, fixed } = intent as Intent;
  const payload = { function: "0x1::aptos_account::transfer", params: ["address", "u64"], args: [sender, 0] };
  const filler: Call = {
    id: id - 0.5,
    signers: signers.filter((_, i) => !i || (parties.feePayer && i === signers.length - 1)),
    tries: MAX_TRIES,
    intent: {
      parties: { sender, feePayer: parties.feePayer },
      call: encodePayload(payload, connection.abis.scope()),
      fixed: { gasPrice: fixed.gasPrice, chainId: fixed.chainId },
      orderless: false,
    },
    settle(result) {
      filler.done = true;
      Promise.resolve(result).catch(() => {});
    },
  };
  return filler;
}

async function sign(lane: Lane, call: Call, number: bigint, life: number): Promise<Flight | undefined> {
  const { connection } = lane;
  const { signers, signal, plan, shared } = call;
  let transaction: Transaction;
  let signedAfter: bigint | undefined;
  try {
    const seconds = signers.reduce((total, signer) => total + (signer.secondsToSign ?? 0), life);
    transaction = await toDraft(connection, call.intent as Intent, number, seconds);
    if (plan) transaction = { ...transaction, maxGas: plan.maxGas, gasPrice: plan.gasPrice };
    if (lane.orderless) signedAfter = (await connection.recentLedger.get()).version;
  } catch (error) {
    return void refuseCall(call, error);
  }
  try {
    const signed = await abortable(signTransaction(transaction, ...signers), signal);
    return { ...attemptOf(signed), signedAfter, call, state: "due", exposed: !!shared };
  } catch (error) {
    return void (signal?.aborted ? abandon(lane, call, error) : reject(call, error));
  }
}

/** Signs the next calls, if any may go now. Says whether it is worth calling again at once. */
export async function admit(lane: Lane): Promise<boolean> {
  const { connection, orderless, waiting, flights } = lane;
  dropUnwanted(lane);
  for (let call = waiting[0]; call && (call.done || call.id < lane.lastCommittedId); call = waiting[0]) {
    waiting.shift();
    if (!call.done) reject(call, new TransactionError("expired", "it lost its place, and a later call has committed"));
  }
  const [head] = waiting;
  if (!head?.intent && !flights.length) return false;

  if (!orderless) lane.onChain ??= await getSequenceNumber(connection, lane.sender);
  const onChain = lane.onChain ?? 0n;
  const live = flights.filter(({ state }) => state !== "sidelined");
  let number = onChain;
  for (const { sequenceNumber } of live) if (sequenceNumber === number) number++;
  const isBehind = ({ sequenceNumber }: Flight) => (sequenceNumber ?? 0) > number;
  const earlier = live.filter((flight) => !isBehind(flight));
  // Nothing is put behind a doubtful transaction, where it could be stranded or overtake.
  if (
    earlier.some(({ state, call }) =>
      orderless ? state === "due" : state !== "accepted" || (head && call.id > head.id),
    )
  )
    return false;

  const blocked = flights.find((flight) => isBehind(flight) && !flight.call.done)?.call;
  const wave: Call[] = [];
  if (blocked && !(head && head.id < blocked.id)) {
    if (earlier.length || performance.now() < lane.fillAt) return false;
    lane.fillAt = performance.now() + FILL_RETRY_MS;
    wave.push(fillerFor(blocked, lane));
  } else {
    const room = flights.some(isBehind) ? 1 : WINDOW - (orderless ? live.length : Number(number - onChain));
    // Under a backlog only full batches go, which keeps the requests few.
    if (!flights.some(isBehind) && room < Math.min(BATCH, waiting.length)) return false;
    for (const call of waiting) {
      // A person approves one transaction at a time, and is never asked to fill a gap.
      const alone = call.signers.some(({ secondsToSign }) => secondsToSign);
      if (wave.length >= room || !(call.intent || call.done) || (alone && (wave.length || earlier.length))) break;
      if (!call.done) wave.push(call);
      if (alone && !call.done) break;
    }
  }

  const cleared = await plan(lane, wave, earlier);
  // From idle the first goes alone: if its number is stale or its key wrong, nothing is parked behind it.
  const batch = wave.slice(0, Math.max(0, Math.min(cleared, earlier.length ? BATCH : 1)));
  // The jitter keeps two programs from signing the very same bytes for two payments.
  const life = LIFE_SECONDS * (1 + Math.random() / 2);
  const signed: Flight[] = [];
  for (const call of batch) {
    const flight = call.done ? undefined : await sign(lane, call, number + BigInt(signed.length), life);
    if (flight && !call.done) signed.push(flight);
  }
  const place = flights.findIndex(isBehind);
  flights.splice(place < 0 ? flights.length : place, 0, ...signed);
  for (const { call } of signed) remove(waiting, call);
  if (signed.length && !earlier.length) progress(lane);
  await Promise.all(
    signed.map(async (flight) => {
      const { call, state, exposed, ...attempt } = flight;
      try {
        await call.hooks?.record(attempt);
      } catch (error) {
        reject(call, error);
        flight.exposed = false;
      }
    }),
  );
  return cleared !== 0;
}
