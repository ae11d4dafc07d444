// Gives calls their sequence numbers and has them signed, so that they keep their order and their funds cover them.
import {
  type Call,
  isContested,
  isSent,
  isSidelined,
  isSigned,
  isSigning,
  isWaiting,
  moveTo,
  numberOf,
  type Signing,
  sentState,
  type Waiting,
} from "./call.js";
import { isCovered } from "./funds.js";
import { applyFate, remove, settle } from "./outcomes.js";
import { addCall, BATCH, frontOf, hasCome, LOOK_AHEAD, type Step, WINDOW } from "./state.js";

/** What a walk along the queue has passed so far. */
interface Walk {
  /** The calls that stand in front of the one being looked at, and are signed or being signed. */
  readonly ahead: Call[];
  /** The signatures that are under way, anywhere in the queue. */
  readonly signing: Signing[];
}

function startWalk(front: Call[]): Walk {
  return { ahead: [], signing: front.filter(isSigning).map(({ state }) => state) };
}

/** Drops the simulations of a call and of some behind it, which were made on the same old state. */
function simulateAgain({ queue }: Step, call: Call, count: number): void {
  const start = queue.calls.indexOf(call);
  for (const other of queue.calls.slice(start, start + count)) if (isWaiting(other)) moveTo(other, { name: "waiting" });
}

/** Whether a call's simulation lets it go now. If not, it waits for the calls in front, is simulated again, or ends. */
function isCleared(step: Step, call: Call<Waiting>, { ahead }: Walk): boolean {
  const { simulation } = call.state;
  if (!simulation) return !call.isSimulated;
  const { result, basis } = simulation;
  if (result.type === "estimate" && isCovered(result, basis, ahead)) return true;
  // The calls in front may bring what it lacks, or may take less than they reserve.
  if (ahead.length) return false;

  const isStale = basis.isAhead || basis.commits !== step.queue.commits;
  if (isStale) {
    // After a failure, each call may depend on the one before it. Then only the next few are worth simulating.
    simulateAgain(step, call, result.type === "failure" ? BATCH : LOOK_AHEAD);
    return false;
  }
  if (result.type === "failure") settle(step, call, { type: "rejected", cause: result.error ?? result.vmStatus });
  return result.type === "estimate";
}

/** Starts to sign a waiting call, if it may go now. */
function trySigning(step: Step, call: Call<Waiting>, number: bigint, walk: Walk): void {
  const { trust, signingLimit, signsSingly, signingMs, preparing } = step.queue.activity;
  const goesAlone = call.asksPerson || call.isExclusive;
  if (goesAlone && walk.ahead.length) return;
  if (walk.signing.length >= (signsSingly || call.signsAlone ? 1 : signingLimit)) return;
  if (!isCleared(step, call, walk) || trust !== "fresh" || !hasCome(step, preparing.retryAt)) return;

  const { simulation } = call.state;
  const state: Signing = { name: "signing", number, simulation, since: step.now, isConcurrent: false };
  moveTo(call, state);
  if (walk.signing.push(state) > 1) for (const other of walk.signing) other.isConcurrent = true;
  const estimate = simulation?.result.type === "estimate" ? simulation.result : undefined;
  // Without the extra time, a slow signer would hand back transactions that have expired.
  step.effects.push({ type: "sign", id: call.id, number, estimate, extraMs: Math.max(signingMs, call.signingMs) });
}

/** Puts a transfer of nothing in front of a call that is parked behind the unused sequence number `missing`. */
function fillGap({ queue, effects }: Step, parked: Call, gapSize: bigint, missing: bigint): void {
  const position = queue.calls.indexOf(parked);
  const line = queue.calls.slice(position, position + LOOK_AHEAD);
  const blocked = line.find((call) => call.isAwaited && isSent(call) && !isSidelined(call));
  const sent = blocked && sentState(blocked);
  if (!blocked || !sent || sent.name === "submitting") return;
  // A person would be asked to approve a transaction that they know nothing about.
  if (blocked.fillerFailed || blocked.asksPerson) return;
  // After a reset, a call's number says nothing about this chain.
  if (gapSize >= WINDOW || sent.tracked.attempt.chainId !== queue.account?.chainId) return;

  // Fillers count down from zero, so that their ids are no caller's.
  const id = --queue.lastFillerId;
  addCall(queue, id, { isSimulated: true, isRelayed: blocked.isRelayed }, position, { blocked, number: missing });
  effects.push({ type: "prepare", id, fillerFor: blocked.id });
}

/** Removes the calls at the front that nobody waits for, and whose sequence numbers are used up. */
function removeForgotten(step: Step, nextNumber: bigint): void {
  for (let [call] = step.queue.calls; call; [call] = step.queue.calls) {
    const sent = sentState(call);
    if (call.isAwaited || !sent || sent.number >= nextNumber) return;
    remove(step, call);
  }
}

/** Undoes what was done for a call under another sequence number than the one that it would get now. */
function dropOutdated(step: Step, call: Call, number: bigint): void {
  if (isSent(call)) return;
  const isNeedlessFiller = call.gap && (call.gap.number !== number || !call.gap.blocked.isAwaited);
  if (isNeedlessFiller) remove(step, call);
  else if (isSigned(call) && call.state.name === "due" && call.state.number !== number) applyFate(step, call);
}

/** Whether the calls behind this one must wait until it has ended, or has at least been sent. */
function holdsUpOthers(call: Call): boolean {
  return !!call.isExclusive || isContested(call) || (!!call.asksPerson && !isSent(call));
}

/** Walks an ordered queue from its front, and returns the calls that hold consecutive numbers from the account's on. */
function signInOrder(step: Step): Call[] {
  const { account, activity } = step.queue;
  if (!account) return [];
  removeForgotten(step, account.number);
  const front = frontOf(step.queue);
  // The window moves in whole batches, which keeps the requests few under a backlog.
  const windowEnd = account.number - (account.number % BigInt(BATCH)) + BigInt(WINDOW);
  const lastSent = front.map(isSent).lastIndexOf(true);
  const walk = startWalk(front);
  let number = account.number;

  /** A later call's transaction with a lower number could commit first, so that must end before this call goes. */
  const mayBeOvertaken = (index: number) =>
    front.slice(index + 1, lastSent + 1).some((later) => (sentState(later)?.number ?? number) < number);

  for (const [index, call] of front.entries()) {
    const sentNumber = sentState(call)?.number;
    const givesUpItsNumber = sentNumber !== undefined && sentNumber <= number && isSidelined(call);
    if (givesUpItsNumber) continue;
    dropOutdated(step, call, number);

    const hasRoom = number < windowEnd && (activity.isProven || !walk.ahead.length);
    if (isWaiting(call) && hasRoom && !mayBeOvertaken(index)) trySigning(step, call, number, walk);
    if (call.state.name === "settled") continue;

    if (numberOf(call) !== number) {
      const isParked = sentNumber !== undefined && sentNumber > number && !walk.ahead.length;
      if (isParked) fillGap(step, call, sentNumber - number, number);
      break;
    }
    walk.ahead.push(call);
    if (holdsUpOthers(call)) break;
    number++;
  }
  return walk.ahead;
}

function signInAnyOrder(step: Step): Call[] {
  const front = frontOf(step.queue);
  const walk = startWalk(front);
  walk.ahead.push(...front.filter((call) => numberOf(call) !== undefined));
  for (const call of front) {
    if (!isWaiting(call) || walk.ahead.length >= WINDOW) continue;
    trySigning(step, call, step.queue.account?.number ?? 0n, walk);
    if (numberOf(call) !== undefined) walk.ahead.push(call);
    // One that waits for those in front to end would wait for ever if others could pass it.
    else if (isWaiting(call) && (call.state.simulation || !call.isSimulated)) break;
  }
  return walk.ahead;
}

/** Starts the signatures that can start, and returns the calls whose transactions may be submitted, in order. */
export function startSigning(step: Step): Call[] {
  return step.queue.kind === "ordered" ? signInOrder(step) : signInAnyOrder(step);
}
