// Keeps a dapp from making one payment twice: by a second click, an effect that runs again, a retry or a reload.
import type { Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { Hex } from "../../bcs/bytes.js";
import type { Client } from "../../client.js";
import { fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { checkSendOptions, type SendOptions } from "../../sending/send-options.js";
import { type OnStage, type SendStage, tell } from "../../sending/stages.js";
import { wait } from "../../sending/wait.js";
import { outcomeOf, type TransactionError } from "../../transactions/outcome.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { type ConnectedWallet, isConnectedWallet } from "../browser/connect.js";
import { findClientOnlyOption, sendWithWallet, type WalletSendOptions } from "../browser/send.js";
import { offers } from "../browser/standard.js";
import { SUBMIT } from "../browser/submit.js";
import { sendIdOf } from "./identity.js";
import { createLateReceipts } from "./late-receipts.js";
import { HOLD_MS, type Memory, type StoredSend } from "./memory.js";
import type { UnconfirmedSend } from "./types.js";

/** One send that this page is working on. Every caller of an equal send waits for the same one. */
interface ActiveSend {
  readonly controller: AbortController;
  readonly listeners: Set<OnStage | undefined>;
  /** It only waits for an earlier transaction, and signs nothing. */
  readonly isRecheck: boolean;
  /** Its entry in storage. */
  record: StoredSend;
  /** The caller was told `unknown`, and nobody waits for this recheck. The next equal send gets its receipt. */
  keepsReceipt?: boolean;
  /** The last stage, for a caller that joins late. */
  stage?: [stage: SendStage, hash?: Hex | undefined];
  result?: Promise<Receipt>;
}

/** What a send's receipt or error says about its transaction. */
type Ending = Partial<Pick<TransactionError, "outcome" | "receipt" | "hash" | "pending">>;

const NO_HASH = "an equal call is open in another tab, or the wallet did not say what became of it";
const CHECK_WALLET =
  "Answer any open prompt of the wallet, and look at the account's activity. Once you know whether it was paid, dismiss the unconfirmed send";

export function createSends(
  client: Connected & Partial<Pick<Client, "send">>,
  memory: Memory,
  events: { onChange(): void; onReceipt(receipt: Receipt): void },
) {
  const activeSends = new Map<string, ActiveSend>();
  const lateReceipts = createLateReceipts();
  const findStored = (id: string) => memory.read().sends.find((send) => send.id === id);

  /** Stores a record under an id. With no record, it deletes what is there. */
  function save(id: string, record?: StoredSend): void {
    const others = memory.read().sends.filter((other) => other.id !== id);
    memory.write({ sends: record ? [...others, record] : others });
    events.onChange();
  }

  /** Like `save`, unless the user has dismissed the record, or another tab has stored an equal payment over it. */
  function saveIfStillOwn({ record: { id, mark } }: ActiveSend, record?: StoredSend): void {
    const stored = findStored(id);
    if (stored && stored.mark === mark) save(id, record);
    else events.onChange();
  }

  function activate(record: StoredSend, isRecheck: boolean): ActiveSend {
    const active: ActiveSend = { controller: new AbortController(), listeners: new Set(), isRecheck, record };
    activeSends.set(record.id, active);
    return active;
  }

  /** The record stays, so that an equal send waits for this transaction and signs no other. */
  function keepUnconfirmed(active: ActiveSend, ending: Ending): void {
    const { hash = active.record.hash, pending = active.record.pending } = ending;
    const record = { ...active.record, hash, pending };
    if (active.isRecheck) {
      saveIfStillOwn(active, record);
      return;
    }
    save(record.id, { ...record, sentAt: Date.now() });
    recheckInBackground(record.id, { keepsReceipt: true });
  }

  /** Waits for a send's work, updates the storage, and settles as the work did. */
  async function finish(active: ActiveSend, work: Promise<Receipt>): Promise<Receipt> {
    // A wallet may never answer.
    const timer = setTimeout(() => active.controller.abort(), HOLD_MS);
    const ending: Ending = await work.then((receipt) => ({ receipt }), fieldsOf);
    clearTimeout(timer);

    const { id } = active.record;
    activeSends.delete(id);
    if (active.keepsReceipt && ending.receipt?.success) lateReceipts.keep(id, ending.receipt);
    if (ending.outcome === "unknown") keepUnconfirmed(active, ending);
    else saveIfStillOwn(active, undefined);
    if (ending.receipt) events.onReceipt(ending.receipt);
    return work;
  }

  function recheck(record: StoredSend): ActiveSend {
    // Another tab may have stored it, and the user must see it to dismiss it.
    events.onChange();
    const target = record.pending ?? record.hash;
    if (!target) throw outcomeOf("unknown", NO_HASH, { advice: CHECK_WALLET });
    const active = activate(record, true);
    active.stage = ["submitted", record.hash];
    active.result = finish(active, wait(client.connection, target, { signal: active.controller.signal }));
    return active;
  }

  function recheckInBackground(id: string, { keepsReceipt }: { keepsReceipt: boolean }): void {
    const record = findStored(id);
    if (!record?.hash || activeSends.has(id)) return;
    const active = recheck(record);
    active.keepsReceipt = keepsReceipt;
    active.result?.catch(() => {});
  }

  /** Whether the user has approved a prompt after its send was aborted. That transaction must still be followed. */
  function isLateApproval({ controller, record }: ActiveSend, stage: SendStage): boolean {
    const hasNewerSend = activeSends.has(record.id);
    return stage === "submitted" && controller.signal.aborted && !hasNewerSend;
  }

  /** A wallet builds the transaction itself, unless an option needs the client to build it. */
  function usesWallet(signer: Signer, options: SendOptions): signer is ConnectedWallet {
    const needsClient = !!client.send && !!findClientOnlyOption(options);
    return isConnectedWallet(signer) && !needsClient;
  }

  function start(id: string, signer: Signer, payload: Payload, given: SendOptions): ActiveSend {
    const viaWallet = usesWallet(signer, given);
    if (!viaWallet && !client.send) fail("unsupported", "Only a wallet can send with a read client. Use createClient");
    const walletSubmits = viaWallet && offers(signer.wallet, SUBMIT) && !given.feePayer;
    const sender = signer.address;
    const newRecord = (): StoredSend => ({ id, sender, sentAt: Date.now(), mark: Math.random() });
    const active = activate(newRecord(), false);
    let mayBeSubmitted = false;

    const onStage: OnStage = (stage, hash, signed) => {
      const hasEnded = activeSends.get(id) !== active;
      if (hasEnded && !isLateApproval(active, stage)) return;

      // A wallet that submits by itself can do so at any moment once its prompt is open.
      const isPromptOpen = walletSubmits && stage === "signing";
      mayBeSubmitted = !!hash || isPromptOpen;
      // After a reload, `pending` finds the payment under any hash, and can prove that it expired.
      const pending = signed ?? active.record.pending;
      // A stage with no hash begins a new signing. It gets a new mark, so that another tab which proves the last
      // transaction expired does not delete this record.
      active.record = hash ? { ...active.record, hash, pending, sentAt: Date.now() } : newRecord();
      save(id, active.record);

      active.stage = [stage, hash];
      if (hasEnded) recheckInBackground(id, { keepsReceipt: true });
      else for (const listener of active.listeners) tell(listener, stage, hash, signed);
    };

    // The record blocks an equal send in other tabs. If the page closes with nothing submitted, that must end.
    function onPageHide(): void {
      if (!mayBeSubmitted) saveIfStillOwn(active, undefined);
    }

    const options = { ...given, signal: active.controller.signal, onStage };
    const work = viaWallet
      ? sendWithWallet(client, signer, payload, options as WalletSendOptions)
      : (client as Client).send(signer, payload, options);
    globalThis.addEventListener?.("pagehide", onPageHide);
    active.result = finish(active, work).finally(() => globalThis.removeEventListener?.("pagehide", onPageHide));
    save(id, active.record);
    return active;
  }

  /** Adds a caller to a send. Any caller's signal aborts it for all of them. */
  function join(active: ActiveSend, { signal, onStage }: SendOptions): Promise<Receipt> {
    const result = active.result as Promise<Receipt>;
    active.keepsReceipt = false;
    active.listeners.add(onStage);
    if (active.stage) tell(onStage, ...active.stage);
    const abort = () => active.controller.abort(signal?.reason);
    const stopListening = () => signal?.removeEventListener("abort", abort);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    result.then(stopListening, stopListening);
    return result;
  }

  /** Signs a new transaction only if no equal send is active, has a receipt waiting, or is unconfirmed. */
  function send(signer: Signer, payload: Payload, options: SendOptions): Promise<Receipt> {
    // A misnamed `idempotencyKey` would make two payments look equal, so this comes before the id.
    checkSendOptions("send", options, signer, payload);
    const id = sendIdOf(signer.address, payload, options);
    const active = activeSends.get(id);

    // React cleans an effect up and runs it again. Only the end of the aborted send shows whether it has paid.
    const isAborting = active?.controller.signal.aborted;
    if (isAborting) return (active.result as Promise<Receipt>).catch(() => send(signer, payload, options));

    const lateReceipt = lateReceipts.take(id);
    if (lateReceipt) return lateReceipt;
    if (active) return join(active, options);
    const unconfirmed = findStored(id);
    return join(unconfirmed ? recheck(unconfirmed) : start(id, signer, payload, options), options);
  }

  /** Whether this page is still signing or submitting it for a caller. Such a send is not shown as unconfirmed. */
  function isBeingSent(id: string): boolean {
    const active = activeSends.get(id);
    return !!active && !active.isRecheck;
  }

  return {
    send,
    async recheck(id: string): Promise<Receipt> {
      const active = activeSends.get(id);
      return join(active ?? recheck(findStored(id) ?? fail("not_found", "This send is not unconfirmed any more")), {});
    },
    dismiss(id: string): void {
      if (isBeingSent(id)) return;
      activeSends.get(id)?.controller.abort();
      save(id, undefined);
    },
    /** Follows what an earlier page left unconfirmed. */
    resume(): void {
      for (const { id } of memory.read().sends) recheckInBackground(id, { keepsReceipt: false });
    },
    unconfirmed(): UnconfirmedSend[] {
      const records = memory.read().sends.filter(({ id }) => !isBeingSent(id));
      return records.map(({ id, sender, hash, sentAt }) => ({ id, sender, hash, sentAt }));
    },
  };
}
