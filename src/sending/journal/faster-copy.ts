// Submits a copy of a key's transaction that differs only in its gas price.
//
// The copy has the same slot and expiry, so at most one of the two commits, and `fateOf` takes either for the other.
// The record therefore keeps the first transaction. Workers go on following that one, and find the copy.
import type { Signer } from "../../account/signer.js";
import type { Connection } from "../../api/connection.js";
import { fail } from "../../errors.js";
import { abortable, abortedError, settlesWithin } from "../../internal/timers.js";
import { lacksFee, parseVmStatus } from "../../move/vm-status.js";
import type { Intent } from "../../transactions/build.js";
import { signTransaction } from "../../transactions/sign.js";
import { runSimulation } from "../../transactions/simulation.js";
import type { Transaction } from "../../transactions/transaction.js";
import { answerOf } from "../answer.js";
import { createDriver } from "../driver.js";
import { SIGN_TIMEOUT_MS, secondsToSign, signedJob } from "../job.js";
import { type Attempt, attemptOf } from "../pending.js";
import { runningOf } from "../running.js";
import { gasPriceOf, signedFieldsOf } from "./entries.js";
import type { KeyedCall } from "./hooks.js";
import { isSameCall } from "./identity.js";
import { type CallIdentity, isPayable, type OpenRecord } from "./record.js";
import type { JournalStore } from "./store.js";

export interface SpeedUp {
  readonly connection: Connection;
  readonly parties: Intent["parties"];
  /** One for each party. The sender comes first, and a fee payer last. */
  readonly signers: readonly Signer[];
  readonly gasPrice: bigint;
  readonly signal: AbortSignal | undefined;
}

export type CopyResult =
  /** A node may hold it, or has committed it. */
  | { readonly type: "submitted"; readonly attempt: Attempt }
  /** The node turned the copy down, which says nothing about the first transaction. */
  | { readonly type: "refused"; readonly error: unknown }
  /** The call leaves its payer too little for the higher fee, so nothing was signed. */
  | { readonly type: "unaffordable" }
  /** The transaction's expiry has passed, so nothing was signed. */
  | { readonly type: "late" }
  /** The key's record changed meanwhile, so nothing was submitted. */
  | { readonly type: "changed" };

/**
 * The chain takes the fee after the call. So a node accepts the copy of a call that spends nearly everything, and that
 * copy then fails and uses the key up. Any other failure of the simulation is no reason to leave a payment stuck.
 */
async function failsForItsFee(draft: Transaction, { connection, signers, signal }: SpeedUp): Promise<boolean> {
  const simulation = await runSimulation(connection, draft, { signal, parties: signers }).catch(() => undefined);
  const status = simulation && parseVmStatus(simulation.vmStatus);
  return status?.type === "abort" && lacksFee(status);
}

/** It is no `rejected` outcome, since the first transaction stands. */
function checkNotDraining(connection: Connection): void {
  if (runningOf(connection).draining) fail("draining", "The client is shutting down, so no faster copy was submitted");
}

async function signCopy(record: OpenRecord, draft: Transaction, { signers, signal }: SpeedUp): Promise<Attempt> {
  const signing = abortable(signTransaction(draft, ...signers), signal);
  const timeoutMs = SIGN_TIMEOUT_MS + secondsToSign({ signers }) * 1000;
  if (!(await settlesWithin(signing, timeoutMs)))
    fail("timeout", `A signer gave no answer within ${timeoutMs / 1000} s`);
  const signed = await signing;
  // With another limit or expiry it would pass for a rival, and the key would be paid again after it.
  if (signed.maxGas !== draft.maxGas || signed.expiresAt !== draft.expiresAt || signed.gasPrice < draft.gasPrice) {
    fail("unsupported", "The wallet changed the faster copy's gas or expiry, so it was not submitted");
  }
  // The first transaction may have committed already, so the search for either begins where its did.
  const { signedAfter, signedAt } = record.attempt;
  return { ...attemptOf(signed), signedAfter, signedAt };
}

export async function submitFasterCopy(store: JournalStore, record: OpenRecord, how: SpeedUp): Promise<CopyResult> {
  const { connection, parties, signers, gasPrice, signal } = how;
  const { time } = await connection.readLedger(signal);
  if (time >= record.attempt.expiresAt) return { type: "late" };
  const draft: Transaction = { ...signedFieldsOf(record), gasPrice, ...parties };
  if (await failsForItsFee(draft, how)) return { type: "unaffordable" };
  if (signal?.aborted) throw abortedError(signal);
  checkNotDraining(connection);
  const attempt = await signCopy(record, draft, how);

  // Until it is marked, the call that signed the record may free the key or sign again with no word from the chain.
  // Version 0.2.0 can miss an orderless copy on a node with small pages, so it is kept from the key altogether.
  const marked: OpenRecord = { ...record, state: record.attempt.sequenceNumber === null ? "raised" : "adopted" };
  if ((await store.swap(record.key, record, marked)) !== "done") return { type: "changed" };
  // `drain` may have made its report while the signer or the journal took its time.
  checkNotDraining(connection);

  const job = signedJob({ feePayer: signers.at(-1), signal, traits: { endsWhenAccepted: true } });
  const end = await createDriver(connection, record.sender, "single").run(job, { attempt, exposure: "unsent" });
  // A slot that is used up is no refusal: the first transaction may be what used it.
  if (end.type === "rejected" && answerOf(end.cause).type !== "spent") return { type: "refused", error: end.cause };
  if (end.type === "accepted") await store.swap(record.key, marked, { ...marked, raisedGasPrice: gasPrice });
  return { type: "submitted", attempt };
}

/** Speeds an open key up if its call is repeated with a higher `gasPrice`. */
export async function speedUpOnRepeat(store: JournalStore, call: KeyedCall, identity: CallIdentity): Promise<void> {
  const { connection, signers, signal } = call;
  const { fixed, parties } = await call.intent;
  const { gasPrice } = fixed;
  if (gasPrice === undefined) return;
  for (;;) {
    const record = await store.read(call.key);
    if (!isPayable(record) || !isSameCall(record, identity) || gasPrice <= gasPriceOf(record)) return;
    // If the copy fails, the first transaction still stands, and its outcome is what the caller needs.
    const result = await submitFasterCopy(store, record, { connection, parties, signers, gasPrice, signal }).catch(
      () => undefined,
    );
    if (result?.type !== "changed") return;
  }
}
