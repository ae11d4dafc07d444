// Keeps a dapp from making one payment twice: by a second click, an effect that runs again, a retry or a reload.
import type { Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { Hex } from "../../bcs/bytes.js";
import type { Client } from "../../client.js";
import { fail } from "../../errors.js";
import type { SendOptions } from "../../sending/send.js";
import { type OnStage, type SendStage, tell } from "../../sending/stages.js";
import { wait } from "../../sending/wait.js";
import { outcomeOf, type TransactionError } from "../../transactions/outcome.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { isConnectedWallet } from "../browser/connect.js";
import { sendWithWallet, strayOption, type WalletSendOptions } from "../browser/send.js";
import { offers } from "../browser/standard.js";
import { SUBMIT } from "../browser/submit.js";
import { sendIdOf } from "./identity.js";
import { createLateReceipts } from "./late-receipts.js";
import { HOLD_MS, type Memory, type StoredSend } from "./memory.js";
import type { UnconfirmedSend } from "./types.js";

/** One call that is under way, however many callers wait for it. */
interface Flight {
  readonly stop: AbortController;
  readonly listeners: Set<SendOptions["onStage"]>;
  /** It waits for an earlier call, and signs nothing. */
  readonly isRecheck: boolean;
  /** What it has stored, or what it follows. */
  record: StoredSend;
  /** Its caller was told `unknown`, and nobody has joined it since. */
  isOwed?: boolean;
  stage?: [stage: SendStage, hash?: Hex | undefined];
  result?: Promise<Receipt>;
}

const NO_HASH = "an equal call is open in another tab, or the wallet did not say what became of it";
const CHECK_WALLET = "Look at the account's activity, then dismiss the unconfirmed send";

export function createSends(
  client: Connected & Partial<Pick<Client, "send">>,
  memory: Memory,
  events: { onChange(): void; onReceipt(receipt: Receipt): void },
) {
  const flights = new Map<string, Flight>();
  const late = createLateReceipts();
  const find = (id: string) => memory.read().sends.find((send) => send.id === id);

  function store(id: string, send?: StoredSend): void {
    const others = memory.read().sends.filter((other) => other.id !== id);
    memory.write({ sends: send ? [...others, send] : others });
    events.onChange();
  }

  function begin(record: StoredSend, isRecheck: boolean): Flight {
    const flight = { stop: new AbortController(), listeners: new Set<SendOptions["onStage"]>(), isRecheck, record };
    flights.set(record.id, flight);
    return flight;
  }

  /** Changes what is stored of a flight, unless that was dismissed or is another payment's by now. */
  function replace({ record: { id, mark } }: Flight, send?: StoredSend): void {
    const stored = find(id);
    if (stored && stored.mark === mark) store(id, send);
    else events.onChange();
  }

  /** Only an outcome that is known lets go of what is stored. */
  async function land(flight: Flight, work: Promise<Receipt>) {
    // A wallet may never answer.
    const timer = setTimeout(() => flight.stop.abort(), HOLD_MS);
    const end = await work.then(
      (receipt) => ({ receipt }) as Partial<TransactionError>,
      (error) => Object(error) as Partial<TransactionError>,
    );
    clearTimeout(timer);
    const { record } = flight;
    const { hash = record.hash, pending = record.pending } = end;
    flights.delete(record.id);
    if (flight.isOwed && end.receipt?.success) late.keep(record.id, end.receipt);
    if (end.outcome !== "unknown") replace(flight);
    else if (flight.isRecheck) replace(flight, { ...record, hash, pending });
    else {
      store(record.id, { ...record, hash, pending, sentAt: Date.now() });
      watch(record.id, true);
    }
    if (end.receipt) events.onReceipt(end.receipt);
    return work;
  }

  function recheck(send: StoredSend): Flight {
    // Another tab may have stored it, and the user must see it to dismiss it.
    events.onChange();
    const target = send.pending ?? send.hash;
    if (!target) throw outcomeOf("unknown", NO_HASH, { advice: CHECK_WALLET });
    const flight = begin(send, true);
    flight.stage = ["submitted", send.hash];
    flight.result = land(flight, wait(client.connection, target, { signal: flight.stop.signal }));
    return flight;
  }

  function watch(id: string, isOwed = false): void {
    const send = find(id);
    if (send?.hash && !flights.has(id)) Object.assign(recheck(send), { isOwed }).result?.catch(() => {});
  }

  function start(id: string, signer: Signer, payload: Payload, given: SendOptions): Flight {
    const viaWallet = isConnectedWallet(signer) && !(client.send && strayOption(given));
    if (!viaWallet && !client.send) fail("unsupported", "Only a wallet can send with a read client. Use createClient");
    const walletSubmits = viaWallet && offers(signer.wallet, SUBMIT) && !given.feePayer;
    const sender = signer.address;
    const unsigned = (): StoredSend => ({ id, sender, sentAt: Date.now(), mark: Math.random() });
    const flight = begin(unsigned(), false);
    let mayBeOut = false;

    const onStage: OnStage = (stage, hash, signed) => {
      const isOver = flights.get(id) !== flight;
      // The user may approve a prompt after the call has given up on it.
      if (isOver && (flights.has(id) || stage !== "submitted" || !flight.stop.signal.aborted)) return;
      mayBeOut = !!hash || (stage === "signing" && walletSubmits);
      // After a reload this finds the payment under any hash, and can prove that it expired.
      const pending = signed ?? flight.record.pending;
      // A call that is signed anew must outlast another tab's proof that its last transaction expired.
      flight.record = hash ? { ...flight.record, hash, pending, sentAt: Date.now() } : unsigned();
      store(id, flight.record);
      flight.stage = [stage, hash];
      if (isOver) watch(id, true);
      else for (const listener of flight.listeners) tell(listener, stage, hash, signed);
    };

    const options = { ...given, signal: flight.stop.signal, onStage };
    const work = viaWallet
      ? sendWithWallet(client, signer, payload, options as WalletSendOptions)
      : (client as Client).send(signer, payload, options);
    // Other tabs are held back from the start, but a call that has sent nothing ends with its page.
    const onLeave = () => mayBeOut || replace(flight);
    globalThis.addEventListener?.("pagehide", onLeave);
    flight.result = land(flight, work).finally(() => globalThis.removeEventListener?.("pagehide", onLeave));
    store(id, flight.record);
    return flight;
  }

  function join(flight: Flight, { signal, onStage }: SendOptions): Promise<Receipt> {
    const result = flight.result as Promise<Receipt>;
    flight.isOwed = false;
    flight.listeners.add(onStage);
    if (flight.stage) tell(onStage, ...flight.stage);
    const abort = () => flight.stop.abort(signal?.reason);
    const stopListening = () => signal?.removeEventListener("abort", abort);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    result.then(stopListening, stopListening);
    return result;
  }

  /** Callers of one flight get the very same promise. */
  function send(signer: Signer, payload: Payload, options: SendOptions): Promise<Receipt> {
    const id = sendIdOf(signer.address, payload, options);
    const open = flights.get(id);
    // As when an effect is cleaned up and run again: its end says whether this one may go.
    if (open?.stop.signal.aborted) return (open.result as Promise<Receipt>).catch(() => send(signer, payload, options));
    const owed = late.take(id);
    if (owed) return owed;
    const earlier = find(id);
    return join(open ?? (earlier ? recheck(earlier) : start(id, signer, payload, options)), options);
  }

  return {
    send,
    async recheck(id: string): Promise<Receipt> {
      const flight = flights.get(id) ?? recheck(find(id) ?? fail("not_found", "This send is not unconfirmed any more"));
      return join(flight, {});
    },
    dismiss(id: string): void {
      const flight = flights.get(id);
      if (flight && !flight.isRecheck) return;
      flight?.stop.abort();
      store(id);
    },
    /** Follows what an earlier page left open. */
    resume(): void {
      for (const { id } of memory.read().sends) watch(id);
    },
    unconfirmed(): UnconfirmedSend[] {
      const left = memory.read().sends.filter(({ id }) => flights.get(id)?.isRecheck !== false);
      return left.map(({ id, sender, hash, sentAt }) => ({ id, sender, hash, sentAt }));
    },
  };
}
