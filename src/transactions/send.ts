import type { Signer } from "../account/signer.js";
import type { Connection } from "../api/connection.js";
import { abortable } from "../api/timing.js";
import { isTransient } from "../api/transport.js";
import { address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { build, isOrderless, type TransactionOptions, toIntent } from "./build.js";
import type { Journal, JournalHooks } from "./journal.js";
import { outcomeOf } from "./outcome.js";
import type { Payload } from "./payload.js";
import { abandon, type Call, type Lane, reject } from "./queue/lane.js";
import { run } from "./queue/run.js";
import type { Receipt } from "./receipt.js";
import { checkSigner, signTransaction } from "./sign.js";
import { attemptOf, submit } from "./submit.js";
import { wait } from "./wait.js";

export type { Attempt, Journal, JournalHooks, KeyedCall } from "./journal.js";

/** Beyond this many accounts, an idle one's sequence number is forgotten and read again when needed. */
const MAX_IDLE_LANES = 10_000;

export interface SendOptions extends TransactionOptions {
  /** Pays for gas in the sender's place. */
  feePayer?: Signer | undefined;
  secondarySigners?: readonly Signer[] | undefined;
  /** Makes the call happen once, however often it is made with this key. It needs the client's `journal`. */
  idempotencyKey?: string | undefined;
}

export type Send = (signer: Signer, payload: Payload, options?: SendOptions) => Promise<Receipt>;

export function createSend(connection: Connection, journal: Journal | undefined): Send {
  const lanes = new Map<string, Lane>();
  let calls = 0;

  return async (signer, payload, given) => {
    const shared = journal?.shared;
    const options = { ...given, orderless: given?.orderless ?? (shared && given?.sequenceNumber === undefined) };
    const { feePayer, secondarySigners = [], idempotencyKey: key, signal } = options;
    const signers = [signer, ...secondarySigners, ...(feePayer ? [feePayer] : [])].map(checkSigner);
    if (key !== undefined && !journal) fail("invalid_argument", "idempotencyKey needs createClient({ journal })");
    const sender = address(signer);
    const intent = toIntent(connection, sender, payload, options).catch((error) => {
      throw isTransient(error) || signal?.aborted ? outcomeOf("rejected", error) : error;
    });
    // With a journal, its failure is met only later.
    intent.catch(() => {});

    /** A caller who picks the number or the nonce has taken ordering and replacement upon themselves. */
    async function sendAsGiven(hooks?: JournalHooks): Promise<Receipt> {
      const earlier = await hooks?.ready;
      if (earlier) return earlier;
      const built = await build(connection, sender, (await intent).call, options);
      const signed = await abortable(signTransaction(built, ...signers), signal);
      await hooks?.record(attemptOf(signed));
      return wait(connection, await submit(connection, signed, options), options);
    }

    function enqueue(hooks?: JournalHooks): Promise<Receipt> {
      const orderless = isOrderless(options);
      const name = sender + orderless;
      const lane: Lane = lanes.get(name) ?? {
        ...{ connection, sender, orderless, waiting: [], flights: [] },
        ...{ open: 0, chainTime: 0, lastCommittedId: 0, progressAt: 0, checkAt: 0, fillAt: 0 },
      };
      lanes.set(name, lane);
      const call = { id: ++calls, signers, signal, hooks, shared: hooks && shared, tries: 0 } as Call;
      const result = new Promise<Receipt>((resolve) => {
        call.settle = (outcome) => {
          call.done = true;
          if (!--lane.open && !lane.flights.length && lanes.size > MAX_IDLE_LANES) lanes.delete(name);
          resolve(outcome);
        };
      });
      lane.open++;
      lane.waiting.push(call);

      async function prepare(): Promise<void> {
        const earlier = hooks && (await hooks.ready);
        if (earlier) return call.settle(earlier);
        call.intent = await intent;
        if (!signal) return;
        abortable(result, signal).catch((error) => {
          if (call.done) return;
          abandon(lane, call, error);
          run(lane);
        });
      }
      prepare()
        .catch((error) => reject(call, error))
        .then(() => {
          // A call behind others changes nothing for the loop, which will come to it.
          if (call.done || !lane.waker || lane.waiting[0] === call) run(lane);
        });
      return result;
    }

    const start = (options.sequenceNumber ?? options.nonce) === undefined ? enqueue : sendAsGiven;
    return journal && key !== undefined ? journal.run({ key, connection, signal, intent, enqueue: start }) : start();
  };
}
