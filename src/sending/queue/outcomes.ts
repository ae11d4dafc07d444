// How a call ends, and the one way by which it comes to be signed again.
import { AptosError } from "../../errors.js";
import { messageOf } from "../../guards.js";
import type { Receipt } from "../../transactions/receipt.js";
import { type Evidence, explain, type Fate, fateOf, type Proof } from "../fate.js";
import { type Call, estimateOf, isSent, isSigned, moveTo, numberOf, type Signed, sentState } from "./call.js";
import type { End, EventOf } from "./events.js";
import { noteSpending } from "./funds.js";
import { frontOf, hasCome, noteAccount, noteSuccess, OUTCOME_TIMEOUT_MS, type RetryState, type Step } from "./state.js";

/** How often a call is signed again. Another program's backlog takes one number after another, so that may be often. */
const MAX_SETBACKS = { expired: 8, replaced: 128 };
/** How long calls wait for a node that has not worked at all. */
const FIRST_CONTACT_MS = 5000;
const OVERTAKEN = "it lost its place, and a later call has committed";

function tellCaller({ queue, effects }: Step, call: Call, end: End): void {
  if (!call.isAwaited) return;
  call.isAwaited = false;
  queue.awaited--;
  effects.push({ type: "settle", id: call.id, end });
}

export function remove({ queue }: Step, call: Call): void {
  moveTo(call, { name: "settled" });
  queue.byId.delete(call.id);
  queue.calls.splice(queue.calls.indexOf(call), 1);
}

/** Ends a call, and takes it out of the queue. */
export function settle(step: Step, call: Call, end: End): void {
  if (call.gap && end.type !== "committed") call.gap.blocked.fillerFailed = true;
  tellCaller(step, call, end);
  remove(step, call);
}

/** Ends a call with no word from the chain: it is `unknown` if its bytes may be out, and otherwise `rejected`. */
export function abandon(step: Step, call: Call, cause: unknown): void {
  const { state } = call;
  const sent = sentState(call);
  if (state.name === "searching") {
    settle(step, call, { type: "unknown", cause, attempt: { hash: state.hash } });
  } else if (!sent) {
    settle(step, call, { type: "rejected", cause, attempt: isSigned(call) ? call.state.tracked.attempt : undefined });
  } else if (call.isAwaited && step.queue.kind === "ordered") {
    // It stays in the queue for a while, so that later calls cannot commit before it.
    sent.tracked.openSince = step.now;
    tellCaller(step, call, { type: "unknown", cause, attempt: sent.tracked.attempt });
  } else {
    settle(step, call, { type: "unknown", cause, attempt: sent.tracked.attempt });
  }
}

/** Gives a call back to its caller at once if it has sent nothing, and otherwise once its transaction is dead. */
export function recall(step: Step, call: Call, cause: unknown): void {
  if (isSent(call)) call.recall = { cause };
  else abandon(step, call, cause);
}

/** Takes every call back. With `isOver`, it does not wait for the fate of those that are out. */
export function onDraining(step: Step, { cause, isOver }: EventOf<"draining">): void {
  for (const call of [...step.queue.calls]) {
    const { name } = call.state;
    // Its journal may know of a transaction from another run. It is rejected when it has been prepared.
    if (name === "preparing" && call.isRecorded) continue;
    if (isOver && call.isAwaited) abandon(step, call, cause);
    else if (name !== "searching") recall(step, call, cause);
  }
}

/** Rejects each call that has sent nothing. One that its journal still holds may have a transaction from another run. */
export function rejectUnsent(step: Step, cause: unknown): void {
  const unsent = step.queue.calls.filter((call) => call.state.name !== "preparing" && !isSent(call));
  for (const call of unsent) abandon(step, call, cause);
}

function commit(step: Step, call: Call<Signed>, receipt: Receipt): void {
  const { queue, now } = step;
  const earlier = queue.calls.slice(0, queue.calls.indexOf(call));
  const { chainId } = call.state.tracked.attempt;
  const estimate = estimateOf(call);
  queue.commits++;
  queue.activity.restarts = 0;
  noteSuccess(queue.activity.submitting);
  settle(step, call, { type: "committed", receipt });
  if (estimate) noteSpending(queue, estimate, receipt.fee);
  if (queue.kind !== "ordered") return;

  queue.activity.committedAt = now;
  const { sequenceNumber, timestamp } = receipt;
  if (chainId !== undefined && sequenceNumber >= (queue.account?.number ?? 0n)) {
    noteAccount(queue, { number: sequenceNumber + 1n, chainId, timestamp });
  }
  // Equal calls can have equal bytes, and this transaction has paid only one of them.
  for (const other of frontOf(queue)) {
    if (isSigned(other) && numberOf(other) === sequenceNumber) other.state.tracked.creditedHash = receipt.hash;
  }
  for (const other of earlier) {
    other.isOvertaken = true;
    if (!isSent(other)) settle(step, other, { type: "expired", cause: OVERTAKEN });
  }
}

/** How a call ends now that its transaction is dead. Returns `undefined` if it is to be signed again. */
function endOfDead({ queue }: Step, call: Call<Signed>, proof: Proof): End | undefined {
  if (proof === "unsent") return undefined;
  const { attempt, answer } = call.state.tracked;
  const rejected: End = { type: "rejected", cause: answer?.error, attempt };
  if (proof === "refused" || answer?.type === "refused") return rejected;

  const expired: End = { type: "expired", cause: explain(proof), attempt };
  const hasUsedUpOwnExpiry = proof === "expired" && call.hasOwnExpiry;
  if (hasUsedUpOwnExpiry) return expired;
  // Its caller chose its slot, so it gets no other. The node's objection, if it had one, says more than the proof.
  if (queue.kind === "single") return answer?.error ? rejected : expired;
  if (call.recall) return { type: "expired", cause: call.recall.cause, attempt };

  const hasNoSigners = queue.kind === "resumed";
  if (hasNoSigners || !call.isAwaited || call.isOvertaken) return expired;
  const hasTriesLeft = ++call.setbacks[proof] <= MAX_SETBACKS[proof];
  return hasTriesLeft ? undefined : expired;
}

function onDead(step: Step, call: Call<Signed>, proof: Proof): void {
  const end = endOfDead(step, call, proof);
  if (proof === "replaced") step.queue.activity.isProven = false;
  // A filler whose number another transaction took has not failed.
  if (call.gap && proof === "replaced") remove(step, call);
  else if (end) settle(step, call, end);
  else {
    call.lastProof = proof;
    call.lastAttemptIsDead = proof !== "unsent";
    moveTo(call, { name: "waiting", simulation: proof === "unsent" ? call.state.simulation : undefined });
  }
}

/** Asks `fateOf` about a call's transaction, and acts on the answer. */
export function applyFate(step: Step, call: Call<Signed>, evidence: Evidence = {}): Fate {
  const { tracked } = call.state;
  const heldBy = evidence.holder?.receipt.hash;
  // Two calls can differ in their gas price alone. A transaction then belongs to the one that has its very hash.
  const isAnotherCalls = (other: Call) => sentState(other)?.tracked.attempt.hash === heldBy;
  if (heldBy && heldBy !== tracked.attempt.hash && frontOf(step.queue).some(isAnotherCalls))
    tracked.creditedHash = heldBy;

  const { attempt, exposure, creditedHash } = tracked;
  const fate = fateOf(attempt, { ...evidence, exposure, creditedHash });
  if (fate.type === "committed") commit(step, call, fate.receipt);
  if (fate.type === "never") onDead(step, call, fate.proof);
  return fate;
}

function hasFailedTooLong(step: Step, { hasWorked, failures, since, retryAt }: RetryState): boolean {
  if (!failures) return false;
  const pausesPastTimeout = retryAt > since + OUTCOME_TIMEOUT_MS;
  return pausesPastTimeout || hasCome(step, since + (hasWorked ? OUTCOME_TIMEOUT_MS : FIRST_CONTACT_MS));
}

function timeoutError(timeoutMs: number, lastError: unknown): AptosError {
  const detail = lastError ? ` (${messageOf(lastError)})` : "";
  return new AptosError("timeout", `no result within ${timeoutMs} ms${detail}`, lastError ? { cause: lastError } : {});
}

/** Gives up on a transaction whose fate has stayed open for too long. Any commit in the queue restarts the timeout. */
function endIfOverdue(step: Step, call: Call): void {
  const { activity, kind } = step.queue;
  const { state, timeoutMs } = call;
  const tracked = sentState(call)?.tracked;
  const progress = state.name === "searching" ? state : tracked;
  if (!progress) return;
  const since = Math.max(tracked?.openSince ?? 0, activity.committedAt, activity.since);
  if (!hasCome(step, since + (timeoutMs ?? OUTCOME_TIMEOUT_MS))) return;

  const lastError = progress.lastError ?? tracked?.answer?.error;
  const cause = timeoutMs === undefined ? (lastError ?? "nothing commits") : timeoutError(timeoutMs, lastError);
  if (kind === "ordered" && call.isAwaited) rejectUnsent(step, cause);
  abandon(step, call, cause);
}

/** Gives up on what has been open, or has kept failing, for too long. */
export function endOverdue(step: Step): void {
  const { preparing, submitting } = step.queue.activity;
  const front = frontOf(step.queue);
  // While a transaction is out, the chain will soon say more than failed submissions do.
  const watched = front.some(isSent) ? [preparing] : [preparing, submitting];
  for (const call of front) endIfOverdue(step, call);
  for (const retry of watched) {
    if (!hasFailedTooLong(step, retry)) continue;
    rejectUnsent(step, retry.cause);
    retry.failures = 0;
    retry.retryAt = step.now;
  }
}
