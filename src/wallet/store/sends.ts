// Keeps a dapp from making one payment twice: by a second click, an effect that runs again, a retry or a reload.
import type { Signer } from "../../account/signer.js";
import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import type { Client } from "../../client.js";
import { fail } from "../../errors.js";
import { tell } from "../../internal/listener.js";
import { settlesWithin, sleep } from "../../internal/timers.js";
import { checkSendOptions, type SendOptions } from "../../sending/send-options.js";
import type { OnStage, SendStage } from "../../sending/stages.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { isConnectedWallet } from "../browser/is-connected.js";
import { offers, SUBMIT, type Wallet } from "../browser/standard.js";
import { signing } from "../load-signing.js";
import { sendIdOf } from "./identity.js";
import { asAlreadyPaid, createLateReceipts } from "./late-receipts.js";
import { HOLD_MS, type Memory, type StoredSend } from "./memory.js";
import {
  callIdOf,
  type Ending,
  endingOf,
  follow,
  isListedAsPaid,
  noHashError,
  notUnconfirmedError,
  toSettled,
} from "./outcomes.js";
import { isOffline, isPage } from "./page.js";
import type { UnconfirmedSend } from "./types.js";
import { type StoreClient, sendInTurn, walletBuilds } from "./wallet-turn.js";
import { DOUBLE_CLICK_MS, type SendWatcher, WATCHER, type WatchedOptions } from "./watcher.js";

/** How long a send waits for each earlier one of its account. A prompt that nobody answers must not block all others. */
const TURN_MS = 60_000;
/** How often a page looks again at the sends that are still unconfirmed. */
const RESUME_MS = 30_000;
/** How long the last look for a lapsed send takes at most. */
const LAST_LOOK_MS = 10_000;

/** One send that this page is working on. Every caller of an equal send waits for the same one. */
interface ActiveSend {
  readonly controller: AbortController;
  /** The options of each call that waits for it. */
  readonly callers: WatchedOptions[];
  /** It only waits for an earlier transaction, and signs nothing. */
  readonly isRecheck: boolean;
  /** Its entry in storage. */
  record: StoredSend;
  /** A success is held back until then, by `performance.now`. */
  openUntil?: number;
  /** The last stage, for a caller that joins late. */
  stage?: [stage: SendStage, hash?: Hex | undefined];
  result?: Promise<Receipt>;
  /** What the calls get that join a recheck. */
  repeatedResult?: Promise<Receipt>;
}

/** What the sends need of their store. */
interface Surroundings {
  onChange(): void;
  onReceipt(receipt: Receipt): void;
  connectedAddress(): Address | undefined;
  isInstalled(wallet: Wallet): boolean;
}

export function createSends(client: StoreClient, memory: Memory, store: Surroundings) {
  const { connection } = client;
  const activeSends = new Map<string, ActiveSend>();
  /** Has an entry for each send that was called in this page, until its outcome is known. */
  const watchers = new Map<string, SendWatcher[]>();
  const lateReceipts = createLateReceipts();
  const lastLooks = new Set<string>();
  let resumeTimer: ReturnType<typeof setTimeout> | undefined;
  /** The sends that this page's callers were told are `unknown`. Another tab may settle one, and delete its record. */
  const toldUnknown = new Map<string, StoredSend>();
  /** The transaction that last paid each send. */
  const lastPaid = new Map<string, Hex>();

  /** Returns the record that holds an equal send back. */
  function findStored(id: string): StoredSend | undefined {
    const told = toldUnknown.get(id);
    const paidElsewhere = told && isListedAsPaid(told, memory.settled()) ? told : undefined;
    return memory.held().find((send) => send.id === id) ?? paidElsewhere;
  }

  /** Stores a record under an id. With no record, it deletes what is there. */
  function save(id: string, record?: StoredSend): void {
    memory.saveSend(id, record);
    store.onChange();
  }

  /** Like `save`, unless the user has dismissed the record, or another tab has stored an equal payment over it. */
  function saveIfStillOwn({ id, mark }: StoredSend, record?: StoredSend): void {
    const isOwn = [...memory.held(), ...memory.lapsed()].some((stored) => stored.id === id && stored.mark === mark);
    if (isOwn) save(id, record);
    else store.onChange();
  }

  function activate(record: StoredSend, isRecheck: boolean): ActiveSend {
    const active: ActiveSend = { controller: new AbortController(), callers: [], isRecheck, record };
    activeSends.set(record.id, active);
    return active;
  }

  /** The record stays, so that an equal send waits for this transaction and signs no other. */
  function keepUnconfirmed(active: ActiveSend, ending: Ending): void {
    const { hash = active.record.hash, pending = active.record.pending } = ending;
    const record = { ...active.record, hash, pending };
    if (active.isRecheck) saveIfStillOwn(active.record, record);
    else save(record.id, { ...record, sentAt: Date.now() });
    if (watchers.has(record.id)) toldUnknown.set(record.id, record);
    // A recheck that nobody had joined has just run out of time, and rests for a while.
    if (active.callers.length) recheckInBackground(record.id);
    resumeLater();
  }

  /** Deletes a send's record, and tells of its outcome. One that no caller shows is listed as settled. */
  function settle(record: StoredSend, result: Promise<Receipt>, ending: Ending, callers: WatchedOptions[] = []): void {
    const { id } = record;
    const { receipt } = ending;
    const settled = toSettled(record, ending);
    const isShown = callers.some((caller) => caller[WATCHER]?.isShown() ?? true);
    const isSameAccount = [record.sender, settled?.sender].every((sender) => sender === store.connectedAddress());
    if (settled && !(isShown && isSameAccount)) memory.saveSettled(settled.id, settled);

    // An equal send may have begun since this one lapsed or was dismissed. The watchers are then that one's.
    const waiting = activeSends.has(id) ? undefined : watchers.get(id);
    if (waiting) for (const byId of [watchers, toldUnknown]) byId.delete(id);
    // The caller was told `unknown`, and may try again.
    if (waiting && !callers.length && receipt?.success) lateReceipts.keep(id, receipt);
    saveIfStillOwn(record, undefined);
    if (receipt) store.onReceipt(receipt);
    for (const watcher of waiting ?? []) watcher.onSettled(result);
  }

  /** Waits for a send's work, updates the storage, and settles as the work did. */
  async function finish(active: ActiveSend, work: Promise<Receipt>): Promise<Receipt> {
    // A wallet may never answer.
    const timer = setTimeout(() => active.controller.abort(), HOLD_MS);
    const ending = await endingOf(work);
    clearTimeout(timer);
    const openForMs = (active.openUntil ?? 0) - performance.now();
    if (ending.receipt?.success && openForMs > 0) await sleep(openForMs);

    activeSends.delete(active.record.id);
    if (ending.outcome === "unknown") keepUnconfirmed(active, ending);
    else settle(active.record, work, ending, active.callers);
    return ending.receipt?.success && isRepeat(active, ending.receipt) ? asAlreadyPaid(ending.receipt) : work;
  }

  /** Whether a new call has only found the last one's transaction, as when it is given the same built one again. */
  function isRepeat({ record, callers, isRecheck }: ActiveSend, { hash }: Receipt): boolean {
    const isSame = lastPaid.get(record.id) === hash;
    lastPaid.set(record.id, hash);
    // A repeat is what an idempotency key is for.
    return isSame && !isRecheck && callers[0]?.idempotencyKey === undefined;
  }

  function recheck(record: StoredSend): ActiveSend {
    // Another tab may have stored it, and the user must see it to dismiss it.
    store.onChange();
    if (!record.pending && !record.hash) throw noHashError();
    const active = activate(record, true);
    active.stage = ["submitted", record.hash];
    active.result = finish(active, follow(connection, record, { signal: active.controller.signal }));
    return active;
  }

  function recheckInBackground(id: string): void {
    const record = findStored(id);
    if (record?.hash && !activeSends.has(id)) recheck(record).result?.catch(() => {});
  }

  /** A send that blocks nothing any more is looked for once again, and then listed as settled, if only as `unknown`. */
  async function lookLastTime(record: StoredSend): Promise<void> {
    if (activeSends.has(record.id) || lastLooks.has(record.id)) return;
    lastLooks.add(record.id);
    const result = follow(connection, record, { timeoutMs: LAST_LOOK_MS });
    settle(record, result, await endingOf(result));
    lastLooks.delete(record.id);
  }

  /** Follows what is unconfirmed, also from an earlier page. */
  function resume(): void {
    for (const { id } of [...memory.held(), ...toldUnknown.values()]) recheckInBackground(id);
    if (!isOffline()) for (const record of memory.lapsed()) void lookLastTime(record);
    store.onChange();
    resumeLater();
  }

  function resumeLater(): void {
    clearTimeout(resumeTimer);
    // Outside a page, a timer would keep the program from ending.
    if (isPage() && memory.held().length) resumeTimer = setTimeout(resume, RESUME_MS);
  }

  /** A wallet takes its sequence number from the chain, so it would give two open sends the same one. */
  async function waitForEarlierSends(sender: Address): Promise<void> {
    for (const { record, result } of [...activeSends.values()].filter((other) => other.record.sender === sender)) {
      if (!(await settlesWithin(result as Promise<Receipt>, TURN_MS))) continue;
      // Its caller may have stopped waiting, while its transaction is still in the mempool.
      const followed = activeSends.get(record.id);
      if (followed?.isRecheck) await settlesWithin(followed.result as Promise<Receipt>, TURN_MS);
    }
  }

  /** A wallet that submits tells only a hash, which cannot prove an expiry once the mempool has dropped it. */
  async function storeSignedFields(active: ActiveSend, hash: Hex): Promise<void> {
    const pending = await signing.loaded?.findInMempool(connection, hash, active.controller.signal).catch(() => {});
    if (!pending || activeSends.get(active.record.id) !== active) return;
    active.record = { ...active.record, pending };
    saveIfStillOwn(active.record, active.record);
  }

  /** Whether the user has approved a prompt after its send was aborted. That transaction must still be followed. */
  function isLateApproval({ controller, record }: ActiveSend, stage: SendStage): boolean {
    const hasNewerSend = activeSends.has(record.id);
    return stage === "submitted" && controller.signal.aborted && !hasNewerSend;
  }

  function start(id: string, signer: Signer, payload: Payload, given: SendOptions): ActiveSend {
    const isWallet = isConnectedWallet(signer);
    if (!isWallet && !client.send) fail("unsupported", "Only a wallet can send with a read client. Use createClient");
    const walletSubmits = isWallet && walletBuilds(client, given) && offers(signer.wallet, SUBMIT) && !given.feePayer;
    const sender = signer.address;
    const choosesSlot = given.orderless || (given.nonce ?? given.sequenceNumber) !== undefined;
    const earlierSends = isWallet && !choosesSlot ? waitForEarlierSends(sender) : Promise.resolve();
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
      if (hasEnded) return recheckInBackground(id);
      if (hash && !pending) void storeSignedFields(active, hash);
      for (const caller of active.callers) tell(caller.onStage, stage, hash, signed);
    };

    // The user has declined a prompt that the call had stopped waiting for, so nothing is unconfirmed after all.
    async function onNothingSent(error: unknown): Promise<void> {
      await active.result?.catch(() => {});
      if (findStored(id)?.mark !== active.record.mark) return;
      const refusal = Promise.reject(error);
      settle(active.record, refusal, await endingOf(refusal));
    }

    // The record blocks an equal send in other tabs. If the page closes with nothing submitted, that must end.
    function onPageHide(): void {
      if (!mayBeSubmitted) saveIfStillOwn(active.record, undefined);
    }

    const options = { ...given, signal: active.controller.signal, onStage };
    const work = isWallet
      ? sendInTurn(client, signer, payload, options, {
          earlierSends,
          isInstalled: store.isInstalled(signer.wallet),
          onNothingSent,
        })
      : (client as Client).send(signer, payload, options);
    globalThis.addEventListener?.("pagehide", onPageHide);
    active.result = finish(active, work).finally(() => globalThis.removeEventListener?.("pagehide", onPageHide));
    save(id, active.record);
    return active;
  }

  /** Adds a caller to a send. Any caller's signal aborts it for all of them. */
  function join(active: ActiveSend, options: WatchedOptions): Promise<Receipt> {
    const { signal, onStage } = options;
    const result = active.result as Promise<Receipt>;
    active.callers.push(options);
    if (options[WATCHER]?.isClick) active.openUntil ??= performance.now() + DOUBLE_CLICK_MS;
    if (active.stage) tell(onStage, ...active.stage);
    const abort = () => active.controller.abort(signal?.reason);
    const stopListening = () => signal?.removeEventListener("abort", abort);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    result.then(stopListening, stopListening);
    return result;
  }

  /** Signs a new transaction only if no equal send is active, has a receipt waiting, or is unconfirmed. */
  function send(signer: Signer, payload: Payload, options: WatchedOptions): Promise<Receipt> {
    // A misnamed `idempotencyKey` would make two payments look equal, so this comes before the id.
    checkSendOptions("send", options, signer, payload);
    const id = sendIdOf(signer.address, payload, options);
    const active = activeSends.get(id);

    // React cleans an effect up and runs it again. Only the end of the aborted send shows whether it has paid.
    const isAborting = active?.controller.signal.aborted;
    if (isAborting) return (active.result as Promise<Receipt>).catch(() => send(signer, payload, options));

    const lateReceipt = lateReceipts.take(id);
    if (lateReceipt) return lateReceipt;
    const unconfirmed = findStored(id);
    const earlierWatchers = (active || unconfirmed ? watchers.get(id) : undefined) ?? [];
    watchers.set(id, earlierWatchers.concat(options[WATCHER] ?? []));

    const joined = active ?? (unconfirmed ? recheck(unconfirmed) : start(id, signer, payload, options));
    const result = join(joined, options);
    if (!joined.isRecheck) return result;
    joined.repeatedResult ??= result.then(asAlreadyPaid);
    return joined.repeatedResult;
  }

  /** Whether this page is still signing or submitting it for a caller. Such a send is not shown as unconfirmed. */
  function isBeingSent(id: string): boolean {
    const active = activeSends.get(id);
    return !!active && !active.isRecheck;
  }

  return {
    send,
    resume,
    async recheck(id: string): Promise<Receipt> {
      const active = activeSends.get(id);
      if (active) return join(active, {});
      const record = findStored(id);
      if (!record) throw notUnconfirmedError();
      return join(recheck(record), {});
    },
    dismiss(id: string): void {
      if (memory.settled().some((settled) => settled.id === id)) {
        // The user has seen that it was paid, so an equal send is now on purpose.
        lateReceipts.drop(callIdOf(id));
        memory.saveSettled(id, undefined);
      }
      if (isBeingSent(id)) return;
      activeSends.get(id)?.controller.abort();
      save(id, undefined);
    },
    unconfirmed(): UnconfirmedSend[] {
      const records = memory.held().filter(({ id }) => !isBeingSent(id));
      return records.map(({ id, sender, hash, sentAt }) => ({ id, sender, hash, sentAt }));
    },
  };
}
