import { TransactionError } from "../outcome.js";
import type { Receipt } from "../receipt.js";
import { type Death, lookUp, provesExpiry, REPLACED, readAccount, receiptsFrom, TIME_IS_UP } from "../wait.js";
import {
  abandon,
  type Flight,
  finishAll,
  type Lane,
  MAX_TRIES,
  progress,
  remove,
  retire,
  STALL_MS,
  WINDOW,
} from "./lane.js";

function bury(lane: Lane, flight: Flight, death: Death): void {
  const { call, hash } = flight;
  const timedOut = death === TIME_IS_UP;
  // A price that has risen is the usual reason for a transaction to be left waiting.
  if (timedOut) lane.connection.gasPrice.clear();
  // Another program's backlog takes one number after another, so a lost number counts for little.
  call.tries += timedOut ? 1 : 1 / 8;
  const final = call.tries > MAX_TRIES || (timedOut && call.intent?.fixed.expiresAt);
  retire(lane, flight, final && new TransactionError("expired", death, { hash }));
  progress(lane);
  // Those behind it have often met the same fate.
  lane.checkAt = 0;
}

function commit(lane: Lane, receipts: Receipt[]): void {
  const { flights, orderless } = lane;
  for (const receipt of receipts) {
    const { hash, sequenceNumber, timestamp } = receipt;
    // Two equal calls can have the same bytes, and a transaction pays only one of them.
    const flight = flights.find((candidate) => candidate.hash === hash);
    if (flight) {
      const { call } = flight;
      remove(flights, flight);
      progress(lane);
      lane.fillAt = 0;
      if (!orderless) lane.lastCommittedId = Math.max(lane.lastCommittedId, call.id);
      call.settle(undefined, receipt);
    }
    if (!orderless && sequenceNumber >= (lane.onChain as bigint)) {
      lane.onChain = sequenceNumber + 1n;
      lane.chainTime = Number(timestamp) / 1e6;
    }
  }
  const isReplaced = (flight: Flight) =>
    receipts.some(({ sequenceNumber }) => sequenceNumber === flight.sequenceNumber);
  for (const flight of flights.filter(isReplaced)) bury(lane, flight, REPLACED);
}

/** Brings the lane's number and the client's clock up to date, and buries the flights that have expired. */
export async function readChain(lane: Lane): Promise<void> {
  const { connection, flights, sender } = lane;
  const { number, time } = await readAccount(connection, sender);
  if (lane.orderless) return;
  const known = lane.onChain as bigint;
  // A lower number at a later time is no lag.
  const wasReset = number < known && time > lane.chainTime;
  if (wasReset) {
    for (const { call } of flights) abandon(lane, call, new Error("the chain was reset"));
    flights.length = 0;
  }
  if (number > known || wasReset) {
    lane.onChain = number;
    lane.chainTime = time;
  }
  for (const flight of flights.filter((f) => (f.sequenceNumber as bigint) >= number && time >= f.expiresAt)) {
    bury(lane, flight, TIME_IS_UP);
  }
}

function resend(flight: Flight): void {
  if (flight.state !== "sidelined") flight.state = "due";
}

/** Asks for one flight by its hash. Says whether the node has lost it while it can still commit. */
async function isLost(lane: Lane, flight: Flight, signal?: AbortSignal): Promise<boolean> {
  const { receipt, missing } = await lookUp(lane.connection, flight.hash, signal);
  if (receipt) commit(lane, [receipt]);
  else if (missing && provesExpiry(missing, flight)) bury(lane, flight, TIME_IS_UP);
  else return !!missing;
  return false;
}

/** Asks what has become of the lane's flights. After a stall it also looks for drops and expiries. */
export async function confirm(lane: Lane): Promise<void> {
  const { connection, flights, sender } = lane;
  const count = flights.length;
  const stalled = performance.now() >= lane.checkAt;
  if (stalled) lane.checkAt = performance.now() + STALL_MS;
  if (lane.orderless) {
    return finishAll(flights.map(async (flight) => (await isLost(lane, flight)) && stalled && resend(flight)));
  }

  const head = flights[0] as Flight;
  const start = head.sequenceNumber as bigint;
  // Only the list shows a rival. After the first lost number, the stalls set the pace.
  if (count > 1 || stalled || (head.state === "contested" && !head.call.tries)) {
    try {
      commit(lane, await receiptsFrom(connection, sender, start, WINDOW));
    } catch (error) {
      // Not every node serves this list, so after a stall the hashes are asked for one by one.
      if (!stalled) throw error;
    }
    if (!stalled || flights.length < count) return;
  }
  const lost = await isLost(lane, head, lane.waker?.signal);
  if (!stalled) return;
  if (lost) {
    // Sent again, it would overtake an earlier call that has no other number left.
    if (start === lane.onChain && (lane.waiting[0]?.id as number) < head.call.id) head.state = "sidelined";
    else flights.forEach(resend);
  }
  // Once it has ended, the next one is asked for with no new stall.
  if (flights.length < count) lane.checkAt = 0;
  await readChain(lane);
}
