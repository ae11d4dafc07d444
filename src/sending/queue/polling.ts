// The one loop that waits: it asks the chain what became of the queue's transactions, at a pace that follows the chain's.
import type { Fate } from "../fate.js";
import { hasBytes } from "../pending.js";
import { type Call, isContested, isSigned, moveTo, type Searching, type Signed } from "./call.js";
import type { EventOf, Failure } from "./events.js";
import { abandon, applyFate, settle } from "./outcomes.js";
import { frontOf, hasCome, MIN_POLL_MS, noteAccount, type Queue, STALL_MS, type Step, track } from "./state.js";

const MAX_POLL_MS = 1000;
/** The pace settles where one poll confirms this many transactions, or half of those that are out. */
const GOOD_YIELD = 30;
/** How often in a row a node may lack the evidence, or be on another chain. Another behind the same URL may not. */
const MAX_INCONCLUSIVE_POLLS = 3;

type PollFinding = EventOf<"polled">["findings"][number];

function isPolled(call: Call): call is Call<Signed> {
  if (!isSigned(call)) return false;
  const { name, tracked } = call.state;
  // A caller of `submit` needs the chain's word only once no more submissions will be made.
  if (call.endsWhenAccepted) return name === "submitted";
  // One whose batch was refused whole may have committed through a gateway's repeat.
  return tracked.exposure === "out" || (tracked.exposure === "offered" && name === "due");
}

/** Whether a poll should seek a proof that a transaction is dead, which takes more requests than seeking a receipt. */
function needsProof({ queue, now }: Step, call: Call<Signed>): boolean {
  const { proveAt, creditedHash } = call.state.tracked;
  const isStalled = now >= proveAt && now >= queue.activity.committedAt + STALL_MS;
  return isStalled || isContested(call) || !!creditedHash || !!call.endsWhenAccepted;
}

export function startPoll(step: Step): void {
  const { queue, now, effects } = step;
  if (queue.pollSince !== undefined) return;
  const [first] = queue.calls;
  const out = frontOf(queue).filter(isPolled);
  const hash = first?.state.name === "searching" ? first.state.hash : undefined;
  if ((!out.length && !hash) || !hasCome(step, queue.activity.pollAt)) return;
  queue.pollSince = now;
  const lookups = out.map((call) => {
    const { attempt, hint, creditedHash } = call.state.tracked;
    return { id: call.id, pending: attempt, hint, creditedHash, needsProof: needsProof(step, call) };
  });
  effects.push(first && hash ? { type: "search", id: first.id, hash } : { type: "poll", lookups });
}

/** Polls faster while they find many commits, and slower while they do not. */
function scheduleNextPoll({ queue, now }: Step, isFruitful: boolean, pauseMs: number): void {
  const { activity } = queue;
  activity.pollMs = Math.max(MIN_POLL_MS, Math.min(MAX_POLL_MS, activity.pollMs * (isFruitful ? 0.5 : 2)));
  activity.pollAt = Math.max((queue.pollSince ?? now) + activity.pollMs, pauseMs && now + pauseMs);
  queue.pollSince = undefined;
}

/** Notes a poll that did not end a call, and returns how long the next one must wait at least. */
function noteOpen(step: Step, call: Call<Signed | Searching>, fate: Fate, failure: Failure | undefined): number {
  const progress = call.state.name === "searching" ? call.state : call.state.tracked;
  progress.lastError = failure?.error;
  if (fate.type === "open" && !failure) progress.inconclusivePolls = 0;
  if (fate.type !== "unknown" && failure?.kind !== "final") return failure?.pauseMs ?? 0;
  const cause = fate.type === "unknown" ? fate.reason : failure?.error;
  if (++progress.inconclusivePolls >= MAX_INCONCLUSIVE_POLLS) abandon(step, call, cause);
  return Math.max(MAX_POLL_MS, failure?.pauseMs ?? 0);
}

/** A mempool drops transactions without a word. With one sequence number, it has often lost those behind it too. */
function resubmit({ queue, now }: Step, lost: Call<Signed>): void {
  const hasNumber = ({ state }: Call<Signed>) => state.tracked.attempt.sequenceNumber !== null;
  if (now < lost.state.tracked.answeredAt + STALL_MS) return;
  for (const { state } of hasNumber(lost) ? frontOf(queue).filter(isSigned).filter(hasNumber) : [lost]) {
    if (state.name === "submitted" && hasBytes(state.tracked.attempt)) state.name = "due";
  }
}

/** The evidence on one transaction also shows how far its account has come. */
function noteAccountIn(queue: Queue, { pending, evidence }: PollFinding): void {
  const { ledger, nextNumber, holder } = evidence;
  if (queue.kind !== "ordered" || !ledger || ledger.chainId !== pending.chainId) return;
  const { chainId, timestamp } = ledger;
  if (nextNumber !== undefined) noteAccount(queue, { number: nextNumber, chainId, timestamp });
  const afterHolder = (holder?.receipt.sequenceNumber ?? -1n) + 1n;
  if (afterHolder > (queue.account?.number ?? 0n)) noteAccount(queue, { number: afterHolder, chainId, timestamp });
}

/** Acts on what a poll found for one call, and returns how long the next poll must wait at least. */
function onFinding(step: Step, call: Call<Signed>, finding: PollFinding): number {
  const { evidence, isMissing, failure } = finding;
  const { tracked } = call.state;
  const fate = applyFate(step, call, evidence);
  if (fate.type !== "unknown") noteAccountIn(step.queue, finding);
  if (fate.type === "committed" || fate.type === "never") return 0;

  if (call.endsWhenAccepted) {
    const isInMempool = isMissing === false;
    if (isInMempool) settle(step, call, { type: "accepted" });
    else abandon(step, call, tracked.answer?.error);
    return 0;
  }
  if (finding.needsProof && !failure) tracked.proveAt = step.now + STALL_MS;
  // What `wait` is given may be long dead. Once the node has not known its hash, that is worth the requests of a proof.
  if (isMissing && !hasBytes(tracked.attempt)) tracked.proveAt = step.now;
  const isConclusive = fate.type !== "unknown" && failure?.kind !== "final";
  if (isMissing && isConclusive) resubmit(step, call);
  return noteOpen(step, call, fate, failure);
}

export function onPolled(step: Step, { findings }: EventOf<"polled">): void {
  const { queue } = step;
  const commitsBefore = queue.commits;
  let pauseMs = 0;
  for (const finding of findings) {
    const call = queue.byId.get(finding.id);
    if (!call || !isSigned(call) || call.state.tracked.attempt !== finding.pending) continue;
    pauseMs = Math.max(pauseMs, onFinding(step, call, finding));
  }
  scheduleNextPoll(step, queue.commits - commitsBefore >= Math.min(GOOD_YIELD, findings.length / 2), pauseMs);
}

export function onSearched(step: Step, call: Call<Searching>, event: EventOf<"searched">): void {
  const { receipt, pending, failure } = event;
  let pauseMs = 0;
  if (receipt) {
    settle(step, call, { type: "committed", receipt });
  } else if (pending) {
    // The timeout has been running since the call entered.
    const tracked = { ...track(pending, "out", step.now), openSince: step.queue.activity.since };
    moveTo(call, { name: "submitted", number: pending.sequenceNumber ?? 0n, simulation: undefined, tracked });
  } else {
    pauseMs = noteOpen(step, call, { type: "open" }, failure);
  }
  scheduleNextPoll(step, false, pauseMs);
}
