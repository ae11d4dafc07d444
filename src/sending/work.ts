// Does the work that a queue asks for, and says how it went.
import type { Connection } from "../api/connection.js";
import { jsonOf } from "../api/http.js";
import { ledgerOf } from "../api/ledger.js";
import { getBalance, getSequenceNumber } from "../api/reads.js";
import type { Address } from "../bcs/address.js";
import { ApiError } from "../errors.js";
import { retryDelayMs } from "../internal/retry.js";
import { u64Field } from "../internal/shape.js";
import { checkChain, toDraft } from "../transactions/build.js";
import { max, simulateAffordable, wantedLimit, withdrawnBy } from "../transactions/gas.js";
import { asOrderless, ORDERLESS_LIFE_SECONDS } from "../transactions/orderless.js";
import { outcomeOf } from "../transactions/outcome.js";
import { signTransaction } from "../transactions/sign.js";
import { hasHung } from "../transactions/simulation.js";
import { OPEN_FEE_PAYER } from "../transactions/transaction.js";
import { gatherEvidence } from "./evidence.js";
import type { Job } from "./job.js";
import { attemptOf } from "./pending.js";
import {
  type AccountView,
  type Estimate,
  type Event,
  type Failure,
  NO_ORDERLESS,
  type Work,
} from "./queue/messages.js";
import { type Answer, answerOf, post } from "./submit.js";
import { MIN_LIFE_SECONDS, variedExpiry, variedLimit } from "./variety.js";
import { isOtherChain, mayPass } from "./wait.js";

const NO_ESTIMATE = { maxGas: 0n, gasPrice: 0n, withdrawn: 0n, cost: 0n, balance: 0n };

type WorkOf<Type> = Extract<Work, { type: Type }>;

export interface Workplace {
  readonly connection: Connection;
  readonly sender: Address;
  /** The job of the call that the work is for. A submission has that of its last call. */
  readonly job: Job;
  readonly signal: AbortSignal | undefined;
}

function failureOf(error: unknown, isFinal = !mayPass(error)): Failure {
  const kind = isFinal ? "final" : (error as ApiError).status === 429 ? "limited" : "passing";
  return { kind, error, pauseMs: retryDelayMs(error, 0) };
}

/** The event for work that has failed, or was cut short. */
export function eventOfError(work: Work, error: unknown, isFinal?: boolean): Event {
  const isStray = (work.type === "simulate" || work.type === "sign") && isOtherChain(error);
  const failure = failureOf(isStray ? outcomeOf("rejected", error) : error, isFinal);
  const { pauseMs } = failure;
  if (work.type === "readAccount") return { type: "accountUnread", failure };
  if (work.type === "submit") {
    return { type: "answered", answers: work.submissions.map((one) => ({ ...one, answer: answerOf(error) })), pauseMs };
  }
  if (work.type === "survey") {
    return { type: "surveyed", findings: work.inquiries.map((one) => ({ ...one, evidence: {}, failure })) };
  }
  return { type: "failed", id: work.id, failure };
}

/** The number and the time must come from one version, or a commit between two reads would look like a reset. */
async function readAccount({ connection, sender, signal }: Workplace): Promise<AccountView> {
  const asked = connection.request("getAccount", { address: sender, signal }).catch((error) => {
    if (error.error_code !== "account_not_found") throw error;
  });
  // Whatever comes next needs these too.
  const [reply] = await Promise.all([asked, connection.recentLedger.get(), connection.gasPrice.get().catch(() => {})]);
  const shown = reply && ledgerOf(reply.headers);
  const ledger = shown ?? (await connection.readLedger(signal));
  checkChain(connection, ledger);
  const number =
    reply && shown
      ? u64Field(Object(jsonOf(reply)).sequence_number, "sequence_number")
      : await getSequenceNumber(connection, sender, { ledgerVersion: ledger.version, signal });
  return { number, chainId: ledger.chainId, timestamp: ledger.timestamp };
}

async function estimate(
  { connection, job, signal }: Workplace,
  { number, isAhead, isFirst }: WorkOf<"simulate">,
): Promise<Estimate> {
  const intent = await job.intentFor(number);
  const draft = await toDraft(connection, intent, number, ORDERLESS_LIFE_SECONDS);
  const payer = draft.feePayer?.address ?? draft.sender;
  const run = isAhead ? asOrderless(draft, connection.now()) : draft;
  const [simulation, held] = await Promise.all([
    simulateAffordable(connection, run, { signal, parties: job.signers }).catch((error) => {
      throw hasHung(error) ? outcomeOf("rejected", error, { advice: "Give maxGas to skip the simulation" }) : error;
    }),
    // A simulation shows the balance only up to the chain's largest limit, which the calls in front may exceed.
    isFirst || payer === OPEN_FEE_PAYER
      ? 0n
      : connection.share(`balance ${payer}`, () => getBalance(connection, payer)).catch(() => 0n),
  ]);
  const { success, vmStatus, gasPrice } = simulation;
  if (!success) {
    const { expiresAt, chainId } = intent.fixed;
    const isOutdated =
      vmStatus.startsWith("SEQUENCE_NUMBER") ||
      (vmStatus.startsWith("TRANSACTION_EXPIR") && expiresAt === undefined) ||
      (vmStatus === "BAD_CHAIN_ID" && chainId === undefined);
    return { ...NO_ESTIMATE, failure: vmStatus, isOutdated };
  }
  const maxGas = variedLimit(simulation);
  const withdrawn = withdrawnBy(simulation);
  const cost = max(wantedLimit(simulation), maxGas) * gasPrice + withdrawn;
  return { maxGas, gasPrice, withdrawn, cost, balance: max(held, simulation.maxGas * gasPrice) };
}

async function simulate(place: Workplace, work: WorkOf<"simulate">): Promise<Event> {
  try {
    return { type: "estimated", id: work.id, estimate: await estimate(place, work) };
  } catch (error) {
    if (work.isAhead && (error as ApiError).status === 400) {
      return { type: "estimated", id: work.id, estimate: { ...NO_ESTIMATE, failure: NO_ORDERLESS } };
    }
    throw error;
  }
}

async function sign({ connection, job }: Workplace, work: WorkOf<"sign">): Promise<Event> {
  const { id, number, estimate, extraMs } = work;
  const intent = await job.intentFor(number);
  const life = job.signers.reduce(
    (total, { secondsToSign = 0 }) => total + secondsToSign,
    MIN_LIFE_SECONDS + extraMs / 1000,
  );
  const draft = await toDraft(connection, intent, intent.fixed.sequenceNumber ?? number, life);
  const { maxGas, gasPrice } = estimate ?? draft;
  const hasRoom = !intent.orderless && intent.fixed.expiresAt === undefined;
  const expiresAt = hasRoom ? variedExpiry(draft) : draft.expiresAt;
  checkChain(connection, await connection.recentLedger.get());
  const before = connection.chain.newest();
  try {
    const signed = await signTransaction({ ...draft, maxGas, gasPrice, expiresAt }, ...job.signers);
    return { type: "signed", id, attempt: attemptOf(signed, before) };
  } catch (error) {
    // A signer's error passes through as it is, whatever it looks like.
    return { type: "failed", id, failure: { kind: "signer", error, pauseMs: 0 } };
  }
}

async function submit({ connection, job, signal }: Workplace, { submissions }: WorkOf<"submit">): Promise<Event> {
  const signed = submissions.map(({ attempt }) => attempt.bytes);
  const relay = job.feePayer?.relay;
  const given: Answer[] = relay
    ? [{ type: "accepted", hint: await relay(signed[0] as Uint8Array, signal as AbortSignal) }]
    : await post(connection, signed, signal);
  const answers = submissions.map((one, index) => ({ ...one, answer: given[index] as Answer }));
  return { type: "answered", answers, pauseMs: retryDelayMs(given.find(({ error }) => error)?.error, 0) };
}

async function survey({ connection, signal }: Workplace, { inquiries }: WorkOf<"survey">): Promise<Event> {
  const found = await gatherEvidence(connection, inquiries, signal);
  const findings = inquiries.map((inquiry, index) => {
    const { evidence = {}, isMissing, error } = found[index] ?? {};
    // A price that has risen is the usual reason for a transaction to be left waiting.
    if ((evidence.ledger?.time ?? 0) >= inquiry.pending.expiresAt) connection.gasPrice.clear();
    return { ...inquiry, evidence, isMissing, failure: error ? failureOf(error) : undefined };
  });
  return { type: "surveyed", findings };
}

export async function perform(place: Workplace, work: Work): Promise<Event> {
  const { job } = place;
  try {
    switch (work.type) {
      case "prepare":
        await job.ready;
        return { type: "prepared", id: work.id };
      case "readAccount":
        return { type: "accountRead", account: await readAccount(place) };
      case "simulate":
        return await simulate(place, work);
      case "sign":
        return await sign(place, work);
      case "record":
        await job.record?.(work.attempt);
        return { type: "recorded", id: work.id };
      case "submit":
        return await submit(place, work);
      case "survey":
        return await survey(place, work);
    }
  } catch (error) {
    if (work.type === "prepare" || work.type === "record") return eventOfError(work, error, true);
    const isRefusal =
      error instanceof ApiError && !mayPass(error) && (work.type === "simulate" || work.type === "sign");
    return eventOfError(work, isRefusal ? outcomeOf("rejected", error) : error);
  }
}
