// Keeps a dapp from making one payment twice: by a second click, an effect that runs again, a retry or a reload.
import type { Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { Hex } from "../../bcs/bytes.js";
import type { Client } from "../../client.js";
import { fail } from "../../errors.js";
import type { SendOptions } from "../../sending/send.js";
import { type SendStage, tell } from "../../sending/stages.js";
import { wait } from "../../sending/wait.js";
import { outcomeOf, type PendingRecord, type TransactionError } from "../../transactions/outcome.js";
import { type Payload, toPayload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { isConnectedWallet } from "../browser/connect.js";
import { sendWithWallet, strayOption, type WalletSendOptions } from "../browser/send.js";
import { offers } from "../browser/standard.js";
import { SUBMIT } from "../browser/submit.js";
import { digestOf, toKey } from "./identity.js";
import { HOLD_MS, type Memory, type StoredSend } from "./memory.js";
import type { UnconfirmedSend } from "./types.js";

/** One call that is under way, however many callers wait for it. */
interface Flight {
  readonly stop: AbortController;
  readonly listeners: Set<SendOptions["onStage"]>;
  /** It waits for an earlier call, and signs nothing. */
  readonly isRecheck: boolean;
  stage?: [stage: SendStage, hash?: Hex | undefined];
  result?: Promise<Receipt>;
}

const NO_HASH = "the wallet did not say what became of an equal call";
const CHECK_WALLET = "Look at the account's activity, then dismiss the unconfirmed send";

/** With another fee or sponsor it is still the same payment. With another key, slot or signers it is not. */
function idOf(sender: string, payload: Payload, options: SendOptions): string {
  const { abi, params, argsForm, args = [], typeArgs = [], ...call } = toPayload(payload);
  const { idempotencyKey, sequenceNumber, nonce, secondarySigners } = options;
  return digestOf(
    toKey([sender, { ...call, args, typeArgs }, idempotencyKey, sequenceNumber, nonce, secondarySigners]),
  );
}

export function createSends(
  client: Connected & Partial<Pick<Client, "send">>,
  memory: Memory,
  events: { onChange(): void; onReceipt(receipt: Receipt): void },
) {
  const flights = new Map<string, Flight>();
  const find = (id: string) => memory.read().sends.find((send) => send.id === id);

  function store(id: string, send?: StoredSend): void {
    const others = memory.read().sends.filter((other) => other.id !== id);
    memory.write({ sends: send ? [...others, send] : others });
    events.onChange();
  }

  function begin(id: string, isRecheck: boolean): Flight {
    const flight = { stop: new AbortController(), listeners: new Set<SendOptions["onStage"]>(), isRecheck };
    flights.set(id, flight);
    return flight;
  }

  /** Only an outcome that is known lets go of what is stored. */
  async function land(flight: Flight, { id, sender }: Pick<StoredSend, "id" | "sender">, work: Promise<Receipt>) {
    // A wallet may never answer.
    const timer = setTimeout(() => flight.stop.abort(), HOLD_MS);
    const end = await work.then(
      (receipt) => ({ receipt }) as Partial<TransactionError>,
      (error) => Object(error) as Partial<TransactionError>,
    );
    clearTimeout(timer);
    flights.delete(id);
    const before = find(id);
    if (end.outcome !== "unknown") store(id);
    else if (before || !flight.isRecheck) {
      const { hash = before?.hash, pending = before?.pending } = end;
      store(id, { id, sender, hash, pending, sentAt: (flight.isRecheck && before?.sentAt) || Date.now() });
      if (!flight.isRecheck) watch(id);
    }
    if (end.receipt) events.onReceipt(end.receipt);
    return work;
  }

  function recheck(send: StoredSend): Flight {
    const { id, hash, pending } = send;
    const target = pending ?? hash;
    if (!target) throw outcomeOf("unknown", NO_HASH, { advice: CHECK_WALLET });
    const flight = begin(id, true);
    flight.stage = ["submitted", hash];
    flight.result = land(flight, send, wait(client.connection, target, { signal: flight.stop.signal }));
    return flight;
  }

  function watch(id: string): void {
    const send = find(id);
    if (send?.hash && !flights.has(id)) recheck(send).result?.catch(() => {});
  }

  function start(id: string, signer: Signer, payload: Payload, given: SendOptions): Flight {
    const viaWallet = isConnectedWallet(signer) && !(client.send && strayOption(given));
    if (!viaWallet && !client.send) fail("unsupported", "Only a wallet can send with a read client. Use createClient");
    const walletSubmits = viaWallet && offers(signer.wallet, SUBMIT) && !given.feePayer;
    const sender = signer.address;
    const flight = begin(id, false);

    let pending: PendingRecord | undefined;

    function onStage(stage: SendStage, hash?: Hex, signed?: PendingRecord): void {
      // After a reload this finds the payment under any hash, and can prove that it expired.
      pending = signed ?? pending;
      const isOver = flights.get(id) !== flight;
      // The user may approve a prompt after the call has given up on it.
      if (isOver && (flights.has(id) || stage !== "submitted" || !flight.stop.signal.aborted)) return;
      if (hash || (stage === "signing" && walletSubmits)) store(id, { id, sender, hash, pending, sentAt: Date.now() });
      flight.stage = [stage, hash];
      if (isOver) watch(id);
      else for (const listener of flight.listeners) tell(listener, stage, hash, signed);
    }

    const options = { ...given, signal: flight.stop.signal, onStage };
    const work = viaWallet
      ? sendWithWallet(client, signer, payload, options as WalletSendOptions)
      : (client as Client).send(signer, payload, options);
    flight.result = land(flight, { id, sender }, work);
    return flight;
  }

  function join(flight: Flight, { signal, onStage }: SendOptions): Promise<Receipt> {
    const result = flight.result as Promise<Receipt>;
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
    const id = idOf(signer.address, payload, options);
    const open = flights.get(id);
    // As when an effect is cleaned up and run again: its end says whether this one may go.
    if (open?.stop.signal.aborted) return (open.result as Promise<Receipt>).catch(() => send(signer, payload, options));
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
