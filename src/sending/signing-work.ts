// Simulates and signs a call. It is apart from work.ts so that a page which only submits and waits does not bundle it.
import type { Connection } from "../api/connection.js";
import { checkChain, toDraft } from "../transactions/build.js";
import { signWith } from "../transactions/sign.js";
import type { Transaction } from "../transactions/transaction.js";
import { estimate } from "./estimate.js";
import { jitteredExpiry, LIFE_SPREAD_SECONDS, MIN_LIFE_SECONDS } from "./jitter.js";
import { type Job, secondsToSign } from "./job.js";
import { attemptOf } from "./pending.js";
import type { Event, WorkOf } from "./queue/events.js";
import { checkMaySign } from "./running.js";

/** How far a sponsor's clock may be behind our estimate of the chain's. */
const CLOCK_MARGIN_SECONDS = 5;

async function sign(connection: Connection, job: Job, work: WorkOf<"sign">): Promise<Event> {
  const { id, number, extraMs } = work;
  const intent = await job.intentFor(number);
  const wantedLife = MIN_LIFE_SECONDS + extraMs / 1000 + secondsToSign(job);
  const longestLife = (job.feePayer?.maxLifeSeconds ?? Infinity) - CLOCK_MARGIN_SECONDS;
  const life = Math.min(wantedLife, longestLife - LIFE_SPREAD_SECONDS);
  const draft = await toDraft(connection, intent, intent.fixed.sequenceNumber ?? number, life);
  const { maxGas, gasPrice } = work.estimate ?? draft;
  const hasRoomForJitter = !intent.orderless && intent.fixed.expiresAt === undefined;
  const expiresAt = hasRoomForJitter ? jitteredExpiry(draft) : draft.expiresAt;
  checkChain(connection, await connection.recentLedger.get());
  const before = job.isPrebuilt ? undefined : connection.chain.newest();

  let signed: Transaction = { ...draft, maxGas, gasPrice, expiresAt };
  let hasSenderSigned = false;
  try {
    for (const signer of job.signers) {
      checkMaySign(connection);
      signed = await signWith(signed, [signer], job.signal);
      hasSenderSigned = true;
    }
    return { type: "signed", id, attempt: attemptOf(signed, before) };
  } catch (thrown) {
    // A signer's error passes through as it is, whatever it looks like.
    const error = job.wrapSignerError && !hasSenderSigned ? job.wrapSignerError(thrown) : thrown;
    return { type: "failed", id, failure: { kind: "signer", error, pauseMs: 0 } };
  }
}

export const SIGNING_WORK = { estimate, sign };

export type SigningWork = typeof SIGNING_WORK;
