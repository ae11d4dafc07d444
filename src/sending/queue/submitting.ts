// Submits signed transactions in batches, and takes the node's answers.
import { judge } from "./endings.js";
import {
  BATCH,
  type Call,
  type Flight,
  hasCome,
  isSent,
  noteSuccess,
  noteTrouble,
  STALL_MS,
  type Turn,
} from "./lane.js";
import type { Event } from "./messages.js";

/** How long a batch that is not full waits for transactions that are being made. */
const LINGER_MS = 50;
const ALMOST_DUE = /^(simulating|signing|recording)$/;

function submit({ effects, now }: Turn, calls: Call[]): void {
  const submissions = calls.map((call) => {
    const flight = call.flight as Flight;
    if (flight.exposure === "unsent")
      Object.assign(flight, { exposure: "offered", openSince: now, checkAt: now + STALL_MS });
    call.state = "submitting";
    return { id: call.id, attempt: flight.attempt };
  });
  if (submissions.length) effects.push({ type: "submit", submissions });
}

/** `line` is the calls that may be submitted, in order. */
export function startSubmissions(turn: Turn, line: Call[]): void {
  const { kind, activity, calls } = turn.lane;
  if (!line.some(({ state }) => state === "due") || !hasCome(turn, activity.submitting.retryAt)) return;
  let batch: Call[] = [];
  for (const call of line) {
    // Behind one that is not signed yet, a transaction could be stranded.
    if (kind === "ordered" && ALMOST_DUE.test(call.state)) break;
    if (call.state !== "due") continue;
    const goesAlone = call.isRelayed || call.flight?.goesAlone;
    if (goesAlone || batch.length === BATCH) {
      submit(turn, batch);
      batch = [];
    }
    if (goesAlone) submit(turn, [call]);
    else batch.push(call);
  }
  const first = batch[0]?.flight;
  const mayGrow = () =>
    activity.isProven && calls.slice(0, line.length + 1).some(({ state }) => ALMOST_DUE.test(state));
  if (first && (batch.length === BATCH || !mayGrow() || hasCome(turn, first.openSince + LINGER_MS)))
    submit(turn, batch);
}

export function onAnswered(turn: Turn, { answers, pauseMs }: Extract<Event, { type: "answered" }>): void {
  const { lane, now } = turn;
  const { activity } = lane;
  const wasQuiet = !lane.calls.slice(0, BATCH).some((call) => isSent(call) && call.state === "submitted");
  for (const { id, attempt, answer } of answers) {
    const call = lane.byId.get(id);
    const flight = call?.flight;
    if (!call || flight?.attempt !== attempt) continue;
    if (answer.type === "unexplained") {
      flight.goesAlone = true;
      call.state = "due";
      continue;
    }

    // A caller who picked the number has no other to wait for.
    const saysNo = answer.type === "refused" || (answer.type === "clash" && lane.kind === "single");
    // A relay may decline a repeat of what it has submitted, so its word alone frees no key.
    const isRefusal = saysNo && !(call.isRelayed && call.isRecorded);
    flight.exposure = isRefusal && flight.exposure === "offered" ? "refused" : "out";
    flight.answer = answer;
    flight.submittedAt = now;
    call.state = answer.type === "doubtful" ? "due" : "submitted";
    if (answer.type === "doubtful") noteTrouble(activity.submitting, { error: answer.error, pauseMs }, now);
    else noteSuccess(activity.submitting);
    if (answer.type === "doubtful" && answer.isFull) activity.submitting.hasWorked = true;
    if (answer.type === "accepted") {
      flight.hint = answer.hint ?? flight.hint;
      activity.isProven = true;
      // A lone transaction is awaited by a long poll, which needs no head start.
      if (wasQuiet && answers.length === 1) activity.pollAt = now;
    }
    if (answer.type === "spent" || answer.type === "clash") activity.isProven = false;
    if (flight.exposure === "refused") judge(turn, call);
  }
}
