import { getSequenceNumber } from "../../api/reads.js";
import type { NodeJson } from "../../api/rest-types.js";
import { jsonOf } from "../../api/transport.js";
import { successOf, TransactionError } from "../outcome.js";
import { type Receipt, toReceipt } from "../receipt.js";
import { type Death, lookUp, provesOrderlessExpiry, REPLACED, TIME_IS_UP } from "../wait.js";
import {
  abandon,
  type Flight,
  finishAll,
  type Lane,
  MAX_TRIES,
  postponeCheck,
  progress,
  reject,
  remove,
  retire,
  WINDOW,
} from "./lane.js";

function bury(lane: Lane, flight: Flight, death: Death): void {
  const { call, hash } = flight;
  // A price that has risen is the usual reason for a transaction to be left waiting.
  if (death === TIME_IS_UP) lane.connection.gasPrice.clear();
  const final = call.tries++ >= MAX_TRIES || (death === TIME_IS_UP && call.intent?.fixed.expiresAt);
  retire(lane, flight, final && new TransactionError("expired", death, { hash }));
  progress(lane);
}

function commit(lane: Lane, receipts: Receipt[]): void {
  const replaced: Flight[] = [];
  for (const receipt of receipts) {
    const { hash, sequenceNumber, timestamp } = receipt;
    for (const flight of lane.flights.filter((f) => f.hash === hash || f.sequenceNumber === sequenceNumber)) {
      const { call } = flight;
      if (flight.hash !== hash) {
        replaced.push(flight);
        continue;
      }
      remove(lane.flights, flight);
      progress(lane);
      lane.fillAt = 0;
      if (!lane.orderless) lane.lastCommittedId = Math.max(lane.lastCommittedId, call.id);
      try {
        if (!call.done) call.settle(successOf(receipt));
      } catch (error) {
        reject(call, error);
      }
    }
    if (!lane.orderless && sequenceNumber >= (lane.onChain as bigint)) {
      lane.onChain = sequenceNumber + 1n;
      lane.chainTime = Number(timestamp) / 1e6;
    }
  }
  for (const flight of replaced) bury(lane, flight, REPLACED);
}

/** Reads the account at a version whose time is known, which proves expiries even through a node that lags. */
export async function readChain(lane: Lane): Promise<void> {
  const { connection, flights } = lane;
  const { version, time } = await connection.readLedger();
  if (lane.orderless) return;
  const number = await getSequenceNumber(connection, lane.sender, { ledgerVersion: version });
  const known = lane.onChain as bigint;
  // A lower number at a later time is no lag.
  const wasReset = number < known && time > lane.chainTime && lane.chainTime > 0;
  if (wasReset) {
    for (const { call } of flights) abandon(lane, call, new Error("the chain was reset"));
    flights.length = 0;
  }
  if (number > known || wasReset) [lane.onChain, lane.chainTime] = [number, time];
  for (const flight of flights.filter((f) => (f.sequenceNumber as bigint) >= number && time >= f.expiresAt)) {
    bury(lane, flight, TIME_IS_UP);
  }
}

/** Asks what has become of the lane's flights. After a stall it also looks for drops and expiries. */
export async function confirm(lane: Lane): Promise<void> {
  const { connection, flights, sender } = lane;
  const count = flights.length;
  const stalled = performance.now() >= lane.checkAt;
  const resend = (flight: Flight) => {
    if (flight.state !== "sidelined") flight.state = "due";
  };

  if (lane.orderless) {
    if (stalled) postponeCheck(lane);
    const looks = flights.map(async (flight) => {
      const { receipt, missing } = await lookUp(connection, flight.hash);
      if (receipt) commit(lane, [receipt]);
      else if (missing && provesOrderlessExpiry(missing, flight)) bury(lane, flight, TIME_IS_UP);
      else if (missing && stalled) resend(flight);
    });
    return finishAll(looks);
  }

  const head = flights[0] as Flight;
  if (count > 1 || stalled) {
    try {
      const page = { address: sender, start: head.sequenceNumber as bigint, limit: WINDOW };
      const reply = await connection.request("getAccountTransactions", page, { once: true });
      commit(lane, jsonOf<NodeJson["UserTransaction"][]>(reply).map(toReceipt));
    } catch (error) {
      // Not every node serves this list, so after a stall the hashes are asked for one by one.
      if (!stalled) throw error;
    }
    if (!stalled || flights.length < count) return;
  }
  const { receipt, missing } = await lookUp(connection, head.hash, lane.waker?.signal);
  if (receipt) {
    commit(lane, [receipt]);
    if (stalled) lane.checkAt = 0;
  } else if (stalled) {
    await readChain(lane);
    postponeCheck(lane);
    if (missing) flights.forEach(resend);
  }
}
