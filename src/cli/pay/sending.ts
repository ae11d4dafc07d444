// Sends the rows that are left, and stops early when the user asks or when going on is of no use.
import {
  type KeyJournal,
  type Payload,
  type Receipt,
  type SendResult,
  type SendStage,
  sendAll,
  type TransactionError,
} from "../../index.js";
import { CANCELLED, outcomeOfReceipt, type Reconciliation } from "./reconcile.js";
import type { Outcome } from "./results.js";
import { payloadOf, type Row, type Terms } from "./terms.js";

/** After this many errors in a row, the cause is the node, the journal or the payer, so the run stops. */
const MAX_ERRORS_IN_A_ROW = 20;
/** How long a pass that is stopped waits for the transactions that are already signed. */
const GRACE_MS = 15_000;
const MAX_REASON_LENGTH = 300;

export interface Sending {
  /** Its client has the journal. */
  terms: Terms;
  journal: KeyJournal;
  /** Its outcomes are brought up to date. */
  reconciliation: Reconciliation;
  /** The user's wish to stop. */
  signal: AbortSignal;
  /** Called once for each row that is paid, has failed, or is rejected for a reason of its own. */
  onSettled(outcome: Outcome): Promise<void>;
}

interface Item {
  row: Row;
  payload: Payload;
  idempotencyKey: string;
  signal: AbortSignal;
  /** A shared journal would default to orderless transactions, which can cost far more than the estimate. */
  orderless: false;
  onStage(stage: SendStage): void;
}

/** A contract that rejects one recipient says nothing about the others. */
function concernsOnlyItsRow({ abort }: TransactionError): boolean {
  return !!abort && abort.reason !== "EINSUFFICIENT_BALANCE";
}

/** A row is called unpaid only if the journal has nothing for it, whatever the error. */
async function outcomeOf({ item, receipt, error: thrown }: SendResult<Item>, sending: Sending): Promise<Outcome> {
  const error = thrown as TransactionError;
  // A run that was killed may have paid the row, and left it to this one to find that out.
  const paid = (found: Receipt) => outcomeOfReceipt(found, found.version <= sending.reconciliation.startVersion);
  const known = receipt ?? error.receipt;
  if (known) return paid(known);

  // The rest of a transaction's message is advice for programmers.
  const reason = (error.vmStatus ?? error.message).slice(0, MAX_REASON_LENGTH);
  const entry = await sending.journal.get(item.row.id).catch(() => null);
  if (entry?.state === "cancelled") return CANCELLED;
  if (entry?.receipt) return paid(entry.receipt);
  if (entry === undefined && error.outcome !== "unknown") {
    return { status: "unpaid", note: item.signal.aborted ? "" : reason };
  }
  return { status: "unknown", hash: entry?.hash ?? error.hash, note: `Run the list again to settle it: ${reason}` };
}

/** Goes through the rows once, and returns those that are not settled. */
async function sendPass(rows: Row[], sending: Sending): Promise<Row[]> {
  const { terms, reconciliation, signal, onSettled } = sending;
  const { outcomes } = reconciliation;
  const left = new Set(rows);
  const underWay = new Map<string, AbortController>();
  const signed = new Set(reconciliation.open.map(({ id }) => id));
  let errorsInARow = 0;
  let grace: ReturnType<typeof setTimeout> | undefined;

  /** Cancels the rows that are not signed yet. The others get `GRACE_MS` to finish. */
  function stop(): void {
    if (grace) return;
    for (const [id, controller] of underWay) if (!signed.has(id)) controller.abort();
    grace = setTimeout(() => {
      for (const controller of underWay.values()) controller.abort();
    }, GRACE_MS);
  }

  function* items(): Generator<Item> {
    for (const row of rows) {
      if (grace) return;
      const controller = new AbortController();
      underWay.set(row.id, controller);
      const onStage = (stage: SendStage) => void (stage !== "simulating" && signed.add(row.id));
      const payload = payloadOf(row, terms.asset);
      yield { row, payload, idempotencyKey: row.id, signal: controller.signal, orderless: false, onStage };
    }
  }

  async function onResult(result: SendResult<Item>): Promise<void> {
    const { row } = result.item;
    const error = result.error as TransactionError;
    const wasOpen = outcomes.get(row)?.status === "unknown";
    const outcome = await outcomeOf(result, sending);
    underWay.delete(row.id);
    outcomes.set(row, outcome);
    // An open row that this node cannot settle must not keep the others from being paid in every run.
    if (!error) errorsInARow = 0;
    else if (!wasOpen && !concernsOnlyItsRow(error) && ++errorsInARow >= MAX_ERRORS_IN_A_ROW) stop();
    const isFinal = outcome.status === "paid" || outcome.status === "failed";
    if (!isFinal && !concernsOnlyItsRow(error)) return;
    left.delete(row);
    await onSettled(outcome);
  }

  signal.addEventListener("abort", stop);
  try {
    await sendAll(terms.client, terms.payer, items(), { onResult });
    return [...left];
  } finally {
    signal.removeEventListener("abort", stop);
    clearTimeout(grace);
  }
}

/** Errors may be transient, so what is left is retried for as long as each pass pays something. */
export async function sendRows(sending: Sending): Promise<void> {
  const { open, due, outcomes } = sending.reconciliation;
  // The open rows hold the account's next sequence numbers.
  let rows = [...open, ...due];
  while (rows.length && !sending.signal.aborted) {
    const left = await sendPass(rows, sending);
    if (!rows.some((row) => outcomes.get(row)?.status === "paid")) return;
    rows = left;
  }
}
