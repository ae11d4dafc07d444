// Gives calls their numbers and has them signed, so that they keep their order and their payer can cover them.
import { judge, remove, settle } from "./endings.js";
import {
  addCall,
  BATCH,
  type Basis,
  type Call,
  hasCome,
  isContested,
  isSent,
  isSidelined,
  LOOK_AHEAD,
  type Turn,
  WINDOW,
} from "./lane.js";

/** The calls that stand in front of the one being looked at. */
interface Ahead {
  readonly calls: Call[];
  /** The most octas that they should need. */
  reserved: bigint;
  /** The calls anywhere in the lane whose signatures are under way. */
  readonly signing: Call[];
}

const nothingAhead = (front: Call[]): Ahead => ({
  calls: [],
  reserved: 0n,
  signing: front.filter(({ state }) => state === "signing"),
});

function pass(ahead: Ahead, call: Call): void {
  ahead.calls.push(call);
  ahead.reserved += call.estimate?.cost ?? 0n;
}

/** Whether a call's simulation lets it go now. If not, it waits for the calls in front, is simulated again, or ends. */
function isCleared(turn: Turn, call: Call, ahead: Ahead): boolean {
  const { lane } = turn;
  const { estimate } = call;
  if (!estimate) return !call.isSimulated;
  const { isAhead, commits, spent } = call.basis as Basis;
  if (!estimate.failure && ahead.reserved + (lane.spent - spent) + estimate.cost <= estimate.balance) return true;
  if (ahead.calls.length) return false;

  if (isAhead || commits !== lane.commits) {
    // Those behind it were simulated on the same old state. Where each depends on the one before, few are worth it.
    const start = lane.calls.indexOf(call);
    for (const other of lane.calls.slice(start, start + (estimate.failure ? BATCH : LOOK_AHEAD))) {
      if (other.state === "waiting") other.estimate = undefined;
    }
    return false;
  }
  if (estimate.failure) settle(turn, call, { outcome: "rejected", cause: estimate.failure });
  return !estimate.failure;
}

/** Starts to sign a waiting call, if it may go now. */
function trySigning(turn: Turn, call: Call, number: bigint, ahead: Ahead): void {
  const { lane, now, effects } = turn;
  const { trust, signingLimit, signsSingly, signingMs, preparing } = lane.activity;
  const goesAlone = call.asksPerson || call.isExclusive;
  if (call.state !== "waiting" || (goesAlone && ahead.calls.length)) return;
  if (ahead.signing.length >= (signsSingly || call.hasFailedBeside ? 1 : signingLimit)) return;
  if (!isCleared(turn, call, ahead) || trust !== "fresh" || !hasCome(turn, preparing.retryAt)) return;
  Object.assign(call, { state: "signing", number, signingSince: now, signedBeside: false });
  if (ahead.signing.push(call) > 1) for (const other of ahead.signing) other.signedBeside = true;
  const { id, estimate } = call;
  // A slow signer would otherwise hand back transactions that have expired.
  effects.push({ type: "sign", id, number, estimate, extraMs: Math.max(signingMs, call.signingMs) });
}

/** Puts a transfer of nothing in front of a call that is parked behind an unused number. */
function fillGap(turn: Turn, parked: Call, number: bigint): void {
  const { lane, effects } = turn;
  const position = lane.calls.indexOf(parked);
  const line = lane.calls.slice(position, position + LOOK_AHEAD);
  const blocked = line.find((call) => call.isAwaited && isSent(call) && !isSidelined(call));
  if (!blocked || blocked.fillerFailed || blocked.asksPerson || blocked.state === "submitting") return;
  // After a reset, its number says nothing about this chain.
  if ((parked.number as bigint) - number >= WINDOW || blocked.flight?.attempt.chainId !== lane.account?.chainId) return;
  // Fillers count down from zero, so that their ids are no caller's.
  const id = --lane.lastFillerId;
  addCall(lane, id, { isSimulated: true, isRelayed: blocked.isRelayed }, position, { blocked, number });
  effects.push({ type: "prepare", id, fillerFor: blocked.id });
}

/** The lowest number that a transaction of one of these calls may still take. */
function lowestLiveNumber(calls: Call[]): bigint | number {
  return calls.reduce<bigint | number>(
    (lowest, call) => (isSent(call) && (call.number as bigint) < lowest ? (call.number as bigint) : lowest),
    Infinity,
  );
}

/** Walks an ordered lane from its front, and gives the calls that hold consecutive numbers from the account's on. */
function signInOrder(turn: Turn): Call[] {
  const { calls, account, activity } = turn.lane;
  if (!account) return [];
  // Nobody waits for it, and its number is gone.
  while (calls[0] && !calls[0].isAwaited && isSent(calls[0]) && (calls[0].number as bigint) < account.number) {
    remove(turn, calls[0]);
  }
  const front = calls.slice(0, LOOK_AHEAD);
  // The window moves in whole batches, which keeps the requests few under a backlog.
  const windowEnd = account.number - (account.number % BigInt(BATCH)) + BigInt(WINDOW);
  const lastSent = front.map(isSent).lastIndexOf(true);
  const ahead = nothingAhead(front);
  let number = account.number;

  for (const [index, call] of front.entries()) {
    if (isSidelined(call) && (call.number as bigint) <= number) continue;
    if (call.gap && !isSent(call) && (call.gap.number !== number || !call.gap.blocked.isAwaited)) remove(turn, call);
    if (call.state === "due" && !isSent(call) && call.number !== number) judge(turn, call);
    // A later call's transaction with a lower number could commit first, so that must end before this one goes.
    const mayBeOvertaken = () => index < lastSent && lowestLiveNumber(front.slice(index + 1)) < number;
    if (
      call.state === "waiting" &&
      number < windowEnd &&
      (activity.isProven || !ahead.calls.length) &&
      !mayBeOvertaken()
    ) {
      trySigning(turn, call, number, ahead);
    }
    if (call.state === "settled") continue;
    if (call.number !== number) {
      if (isSent(call) && (call.number as bigint) > number && !ahead.calls.length) fillGap(turn, call, number);
      break;
    }
    pass(ahead, call);
    if (call.isExclusive || isContested(call) || (call.asksPerson && !isSent(call))) break;
    number++;
  }
  return ahead.calls;
}

function signInAnyOrder(turn: Turn): Call[] {
  const { calls, account } = turn.lane;
  const front = calls.slice(0, LOOK_AHEAD);
  const ahead = nothingAhead(front);
  for (const call of front) if (call.flight || call.state === "signing") pass(ahead, call);
  for (const call of front) {
    if (call.state !== "waiting" || ahead.calls.length >= WINDOW) continue;
    trySigning(turn, call, account?.number ?? 0n, ahead);
    if (call.number !== undefined) pass(ahead, call);
    // One that waits for those in front to end would wait for ever if others could pass it.
    else if (call.state === "waiting" && (call.estimate || !call.isSimulated)) break;
  }
  return ahead.calls;
}

/** Starts the signatures that can start, and gives the calls whose transactions may be submitted, in order. */
export function startSigning(turn: Turn): Call[] {
  return turn.lane.kind === "ordered" ? signInOrder(turn) : signInAnyOrder(turn);
}
