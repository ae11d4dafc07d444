import type { NodeJson } from "../../api/rest-types.js";
import { isTransient, jsonOf } from "../../api/transport.js";
import { concat } from "../../bcs/bytes.js";
import { ApiError } from "../../errors.js";
import { outcomeOf } from "../outcome.js";
import { isSpent, wasTurnedAway } from "../submit.js";
import { BATCH, dropUnwanted, type Flight, type Lane, retire } from "./lane.js";

/** Whether the node has said no, and would say so again. */
const isRefusal = (error: unknown): boolean => wasTurnedAway(error) && !isTransient(error);

/** Submits once, and gives each flight's error, if it has one. */
async function post({ connection }: Lane, due: Flight[]): Promise<(ApiError | undefined)[]> {
  const errors: ApiError[] = [];
  const isBatch = due.length > 1;
  const body = concat([isBatch ? [due.length] : [], ...due.map(({ bytes }) => bytes)]);
  try {
    const reply = await connection.request(
      isBatch ? "submitBatchTransactions" : "submitTransaction",
      { body },
      { once: true },
    );
    const failures = isBatch ? jsonOf<NodeJson["TransactionsBatchSubmissionResult"]>(reply).transaction_failures : [];
    for (const { error, transaction_index } of failures) {
      errors[transaction_index] = new ApiError(/full|internal|limited/.test(error.error_code) ? 500 : 400, error);
    }
    return errors;
  } catch (error) {
    return due.map(() => error as ApiError);
  }
}

/** Submits the next batch of due flights. Says whether it is worth calling again at once, or throws to be retried. */
export async function dispatch(lane: Lane): Promise<boolean> {
  const { flights } = lane;
  dropUnwanted(lane);
  const due = flights.filter(({ state }) => state === "due").slice(0, lane.singly ? 1 : BATCH);
  if (!due.length) return false;
  const wasExposed = due.map(({ exposed }) => exposed);
  for (const flight of due) flight.exposed = true;
  const errors = await post(lane, due);
  due.forEach((flight, i) => {
    if (wasTurnedAway(errors[i])) flight.exposed = wasExposed[i] as boolean;
  });

  // A batch that is refused as a whole says nothing about its members.
  if (errors[0] === errors[1] && isRefusal(errors[0])) {
    lane.singly = true;
    return true;
  }
  if (!errors[0]) lane.singly = false;

  let retry: unknown;
  due.forEach((flight, i) => {
    const error = errors[i];
    if (!error) flight.state = "accepted";
    else if (!isRefusal(error)) retry = error;
    else if (error.error_code === "invalid_transaction_update") flight.state = "contested";
    else if (isSpent(error)) {
      // A gateway may have repeated the request, so even a first submission can meet its own commit.
      for (const suspect of lane.singly ? flights : [flight]) suspect.exposed = true;
      flight.state = "contested";
      lane.checkAt = 0;
    } else {
      flight.call.refusal = outcomeOf("rejected", error, flight.hash);
      if (flight.exposed) flight.state = "sidelined";
      else retire(lane, flight, flight.call.refusal);
    }
  });
  if (retry) throw retry;
  return !due.some(({ state }) => state === "contested");
}
