// Does the work that a queue asks for, and turns how it went into an event.
import type { Connection } from "../api/connection.js";
import type { HttpReply } from "../api/http.js";
import { ledgerOf } from "../api/ledger.js";
import { getSequenceNumber } from "../api/reads.js";
import { checkedJson } from "../api/reply-shapes.js";
import type { Address } from "../bcs/address.js";
import { ApiError, fail, hasCode } from "../errors.js";
import { isOutage, retryDelayMs } from "../internal/retry.js";
import { readShape, u64Field } from "../internal/shape.js";
import { checkChain } from "../transactions/build.js";
import { outcomeOf } from "../transactions/outcome.js";
import { type Answer, answerOf, post } from "./answer.js";
import { gatherEvidence, searchByHash } from "./evidence.js";
import { type Job, neverSignedAgain } from "./job.js";
import type { AccountView, Event, Failure, Work, WorkOf } from "./queue/events.js";
import { checkMaySign } from "./running.js";
import { checkSignatureRefusal } from "./signature-refusal.js";
import type { SigningWork } from "./signing-work.js";

export interface WorkContext {
  readonly connection: Connection;
  readonly sender: Address;
  /** The job of the call that the work is for. A submission has that of its last call, and an account read has none. */
  readonly job: Job | undefined;
  readonly signal: AbortSignal | undefined;
  /** Missing if the queue takes only transactions that were signed elsewhere. */
  readonly signing: SigningWork | undefined;
}

function failureOf(error: unknown, isFinal = !isOutage(error)): Failure {
  const pauseMs = retryDelayMs(error, 0);
  if (isFinal) return { kind: "final", error, pauseMs };
  return { kind: hasCode(error, "rate_limited") ? "rateLimited" : "transient", error, pauseMs };
}

/** The event for work that has failed, or was cut short. */
export function eventOfError(work: Work, error: unknown, isFinal?: boolean): Event {
  const failure = failureOf(error, isFinal);
  switch (work.type) {
    case "readAccount":
      return { type: "accountUnread", failure };
    case "submit": {
      const answers = work.submissions.map((submission) => ({ ...submission, answer: answerOf(error) }));
      return { type: "answered", answers, pauseMs: failure.pauseMs };
    }
    case "poll":
      return { type: "polled", findings: work.lookups.map((lookup) => ({ ...lookup, evidence: {}, failure })) };
    case "search":
      return { type: "searched", id: work.id, failure };
    default:
      return { type: "failed", id: work.id, failure };
  }
}

/** The number and the time must come from one version, or a commit between two reads would look like a reset. */
async function readAccount({ connection, sender, signal }: WorkContext): Promise<AccountView> {
  const parse = (reply: HttpReply) => readShape({ sequence_number: u64Field }, checkedJson("getAccount", reply));
  const reading = connection.request("getAccount", { address: sender, signal }, { parse }).catch((error) => {
    if (error.error_code !== "account_not_found") throw error;
  });
  // Whatever comes next needs the ledger and the gas price too.
  const alongside = [connection.recentLedger.get(), connection.gasPrice.get().catch(() => {})];
  const [reply] = await Promise.all([reading, ...alongside] as const);
  const shown = reply ? ledgerOf(reply.headers) : undefined;
  const ledger = shown ?? (await connection.readLedger(signal));
  checkChain(connection, ledger);
  const number =
    reply && shown
      ? reply.value.sequence_number
      : await getSequenceNumber(connection, sender, { ledgerVersion: ledger.version, signal });
  return { number, chainId: ledger.chainId, timestamp: ledger.timestamp };
}

async function submit({ connection, job, signal }: WorkContext, { submissions }: WorkOf<"submit">): Promise<Event> {
  const signed = submissions.map(({ attempt }) => attempt.bytes);
  const [bytes] = signed;
  const feePayer = job?.feePayer;
  // A relayed transaction is always submitted by itself.
  const given: Answer[] =
    feePayer?.relay && bytes && signal
      ? [{ type: "accepted", hint: await feePayer.relay(bytes, signal) }]
      : await post(connection, signed, signal);
  const answers = await Promise.all(
    submissions.map(async (one, i) => ({
      ...one,
      answer: await checkSignatureRefusal(connection, one.attempt, given[i] ?? { type: "doubtful" }, signal),
    })),
  );
  return { type: "answered", answers, pauseMs: retryDelayMs(given.find(({ error }) => error)?.error, 0) };
}

async function poll({ connection, signal }: WorkContext, { lookups }: WorkOf<"poll">): Promise<Event> {
  const found = await gatherEvidence(connection, lookups, signal);
  const findings = lookups.map((lookup, index) => {
    const { evidence = {}, isMissing, error } = found[index] ?? {};
    // A price that has risen is the usual reason for a transaction to be left waiting.
    if ((evidence.ledger?.time ?? 0) >= lookup.pending.expiresAt) connection.gasPrice.clear();
    return { ...lookup, evidence, isMissing, failure: error ? failureOf(error) : undefined };
  });
  return { type: "polled", findings };
}

async function doWork(context: WorkContext, work: Work): Promise<Event> {
  const { connection, signal, signing } = context;
  if (work.type === "readAccount") return { type: "accountRead", account: await readAccount(context) };
  if (work.type === "submit") return submit(context, work);
  if (work.type === "poll") return poll(context, work);

  const { id } = work;
  const job = context.job ?? fail("aborted", "The call has ended");
  switch (work.type) {
    case "prepare":
      await job.ready;
      checkMaySign(connection);
      return { type: "prepared", id };
    case "simulate":
      if (!signing) return neverSignedAgain();
      return { type: "simulated", id, result: await signing.estimate(connection, job, work, signal) };
    case "sign":
      if (!signing) return neverSignedAgain();
      return signing.sign(connection, job, work);
    case "record":
      await job.record?.(work.attempt, work.followsDead);
      return { type: "recorded", id };
    case "search":
      return { type: "searched", id, ...(await searchByHash(connection, work.hash, signal)) };
  }
}

/** Resolves with the event for a piece of work, also if it fails. */
export async function perform(context: WorkContext, work: Work): Promise<Event> {
  try {
    return await doWork(context, work);
  } catch (error) {
    if (work.type === "prepare" || work.type === "record") return eventOfError(work, error, true);
    const hasSentNothing = work.type === "simulate" || work.type === "sign";
    const isNodesRefusal = (error instanceof ApiError && !isOutage(error)) || hasCode(error, "wrong_network");
    return eventOfError(work, hasSentNothing && isNodesRefusal ? outcomeOf("rejected", error) : error);
  }
}
