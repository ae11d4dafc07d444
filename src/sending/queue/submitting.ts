// The one loop that submits: it sends signed transactions in batches, takes the answers, and sends again after a doubt.
import type { Answer } from "../answer.js";
import { hasBytes } from "../pending.js";
import { type Call, isSigned, type Signed, sentState } from "./call.js";
import type { EventOf, Submission } from "./events.js";
import { applyFate, settle } from "./outcomes.js";
import { BATCH, hasCome, noteFailure, noteSuccess, STALL_MS, type Step } from "./state.js";

/** How long a batch that is not full waits for transactions that are being made. */
const LINGER_MS = 50;
/** A caller of `submit` waits for this many doubtful answers, and for no longer a pause than this. */
const MAX_ANSWERS_TO_SUBMIT = 5;
const MAX_PAUSE_TO_SUBMIT_MS = 30_000;

const isAlmostDue = ({ state }: Call): boolean => ["simulating", "signing", "recording"].includes(state.name);

function submit({ effects, now }: Step, calls: Call<Signed>[]): void {
  const submissions: Submission[] = [];
  for (const { id, state } of calls) {
    const { tracked } = state;
    if (!hasBytes(tracked.attempt)) continue;
    if (tracked.exposure === "unsent") {
      tracked.exposure = "offered";
      tracked.openSince = now;
      tracked.proveAt = now + STALL_MS;
    }
    state.name = "submitting";
    submissions.push({ id, attempt: tracked.attempt });
  }
  if (submissions.length) effects.push({ type: "submit", submissions });
}

/** `line` is the calls that may be submitted, in order. */
export function startSubmissions(step: Step, line: Call[]): void {
  const { kind, activity, calls } = step.queue;
  if (!line.some(({ state }) => state.name === "due") || !hasCome(step, activity.submitting.retryAt)) return;
  let batch: Call<Signed>[] = [];
  for (const call of line) {
    // Behind a call that is not signed yet, a transaction could be stranded.
    if (kind === "ordered" && isAlmostDue(call)) break;
    if (!isSigned(call) || call.state.name !== "due") continue;
    const goesAlone = call.isRelayed || call.state.tracked.goesAlone;
    if (goesAlone || batch.length === BATCH) {
      submit(step, batch);
      batch = [];
    }
    if (goesAlone) submit(step, [call]);
    else batch.push(call);
  }
  const [first] = batch;
  if (!first) return;
  const mayGrow = batch.length < BATCH && activity.isProven && calls.slice(0, line.length + 1).some(isAlmostDue);
  if (!mayGrow || hasCome(step, first.state.tracked.openSince + LINGER_MS)) submit(step, batch);
}

/** Whether an answer proves that no node holds the transaction. */
function isFinalRefusal({ queue }: Step, call: Call<Signed>, answer: Answer): boolean {
  // A caller who picked the sequence number has no other to wait for.
  const losesItsOnlySlot = answer.type === "clash" && queue.kind === "single";
  // What a relay reports as a clash may be its own earlier submission, under another hash.
  const saysNo = answer.type === "refused" || (losesItsOnlySlot && !call.isRelayed);
  // After a doubtful answer, an earlier copy may have got in.
  const isFirstAnswer = call.state.tracked.exposure === "offered";
  // A relay may decline a repeat of what it has submitted, so its word alone frees no idempotency key.
  const mayBeDeclinedRepeat = call.isRelayed && call.isRecorded;
  return saysNo && isFirstAnswer && !mayBeDeclinedRepeat;
}

function isToBeRepeated({ endsWhenAccepted, state }: Call<Signed>, answer: Answer, pauseMs: number): boolean {
  if (answer.type !== "doubtful") return false;
  return !endsWhenAccepted || (state.tracked.answers < MAX_ANSWERS_TO_SUBMIT && pauseMs < MAX_PAUSE_TO_SUBMIT_MS);
}

function onAnswer(step: Step, call: Call<Signed>, answer: Answer, pauseMs: number): void {
  const { activity } = step.queue;
  const { state } = call;
  const { tracked } = state;
  if (answer.type === "unexplained") {
    tracked.goesAlone = true;
    state.name = "due";
    return;
  }

  tracked.exposure = isFinalRefusal(step, call, answer) ? "refused" : "out";
  tracked.answer = answer;
  tracked.answers++;
  tracked.answeredAt = step.now;
  tracked.hint = answer.hint ?? tracked.hint;
  state.name = isToBeRepeated(call, answer, pauseMs) ? "due" : "submitted";

  if (answer.type === "doubtful") noteFailure(activity.submitting, { error: answer.error, pauseMs }, step.now);
  else noteSuccess(activity.submitting);
  if (answer.isFull) activity.submitting.hasWorked = true;
  if (answer.type === "accepted") activity.isProven = true;
  if (answer.type === "spent" || answer.type === "clash") activity.isProven = false;

  if (tracked.exposure === "refused") applyFate(step, call);
  else if (answer.type === "accepted" && call.endsWhenAccepted) settle(step, call, { type: "accepted" });
}

export function onAnswered(step: Step, { answers, pauseMs }: EventOf<"answered">): void {
  const { queue, now } = step;
  const wasQuiet = !queue.calls.slice(0, BATCH).some((call) => sentState(call)?.name === "submitted");
  for (const { id, attempt, answer } of answers) {
    const call = queue.byId.get(id);
    // An answer can come after its transaction has died, and its call has been signed again.
    if (!call || !isSigned(call) || call.state.tracked.attempt !== attempt) continue;
    onAnswer(step, call, answer, pauseMs);
    // A lone transaction is awaited by a long poll, which needs no head start.
    if (answer.type === "accepted" && wasQuiet && answers.length === 1) queue.activity.pollAt = now;
  }
}
