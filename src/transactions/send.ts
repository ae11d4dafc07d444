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
import { createQueue } from "./queue/enqueue.js";
import type { Receipt } from "./receipt.js";
import { checkSigner, signTransaction } from "./sign.js";
import { attemptOf, submit } from "./submit.js";
import { wait } from "./wait.js";

/** The options of `send`. */
export interface SendOptions extends TransactionOptions {
  /** Pays for gas in the sender's place. */
  feePayer?: Signer | undefined;
  secondarySigners?: readonly Signer[] | undefined;
  /** Makes the call happen once, however often it is made with this key. It needs the client's `journal`. */
  idempotencyKey?: string | undefined;
}

export type Send = (signer: Signer, payload: Payload, options?: SendOptions) => Promise<Receipt>;

export function createSend(connection: Connection, journal: Journal | undefined): Send {
  const enqueue = createQueue(connection);

  return async (signer, payload, given) => {
    const options = { ...given };
    if (journal?.shared) options.orderless ??= options.sequenceNumber === undefined;
    const { feePayer, secondarySigners = [], idempotencyKey: key, signal } = options;
    const signers = [signer, ...secondarySigners, ...(feePayer ? [feePayer] : [])].map(checkSigner);
    if (key !== undefined && !journal) fail("invalid_argument", "idempotencyKey needs createClient({ journal })");
    const sender = address(signer);
    function nothingSent(error: unknown): never {
      throw isTransient(error) || signal?.aborted ? outcomeOf("rejected", error) : error;
    }
    const intent = toIntent(connection, sender, payload, options).catch(nothingSent);

    /** A caller who picks the number or the nonce has taken ordering and replacement upon themselves. */
    async function sendAsGiven(hooks?: JournalHooks): Promise<Receipt> {
      await hooks?.ready;
      const built = await build(connection, sender, (await intent).call, options).catch(nothingSent);
      const signed = await abortable(signTransaction(built, ...signers), signal).catch(nothingSent);
      await hooks?.record(attemptOf(signed));
      return wait(connection, await submit(connection, signed, options), options);
    }

    const queue = (hooks?: JournalHooks) => enqueue(sender, isOrderless(options), intent, { signers, signal, hooks });
    const start = (options.sequenceNumber ?? options.nonce) === undefined ? queue : sendAsGiven;
    return journal && key !== undefined ? journal.run({ key, connection, signal, intent, enqueue: start }) : start();
  };
}
