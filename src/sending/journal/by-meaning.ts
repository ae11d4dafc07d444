// A keyed call whose payload differs at each attempt, as one with a random proof does.
import { outcomeOf } from "../../transactions/outcome.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { SignerInput } from "../../transactions/to-signer.js";
import type { Sender } from "../send.js";
import { CONTEXT, type OptionsInContext, type SendContext, type SendOptions } from "../send-options.js";
import type { JournalHooks } from "./hooks.js";

export interface MeantCall {
  /** Stands for the call in its key's fingerprint, and is never sent. It is the same at each attempt. */
  meaning(idempotencyKey: string): Payload;
  /**
   * Makes the payload to send. It is called only while the key has no live transaction, and before the call takes a
   * place in its account's queue, so it may send other calls first. It must not reject with an outcome of theirs.
   */
  makePayload(): Promise<Payload>;
}

/** Sends a call, and binds its idempotency key to what it means. An error of `makePayload` is a `rejected`'s cause. */
export async function sendByMeaning(
  client: Sender,
  signer: SignerInput,
  { meaning, makePayload }: MeantCall,
  options: SendOptions,
): Promise<Receipt> {
  // Only for this outcome does the journal look again whether another worker has paid the key meanwhile.
  const payloadOrRejection = () =>
    makePayload().catch((error) => {
      throw outcomeOf("rejected", error);
    });
  const { idempotencyKey } = options;
  if (idempotencyKey === undefined) return client.send(signer, await payloadOrRejection(), options);

  function sendWith(payload: Payload, runKeyed: NonNullable<SendContext["runKeyed"]>): Promise<Receipt> {
    const inContext: OptionsInContext = { ...options, [CONTEXT]: { runKeyed } };
    return client.send(signer, payload, inContext);
  }

  // The journal runs the meaning, and the queue gets the payload under that run's hooks.
  async function enqueue(hooks: JournalHooks): Promise<Receipt> {
    await hooks.ready;
    return sendWith(await payloadOrRejection(), (call) => call.enqueue(hooks));
  }
  return sendWith(meaning(idempotencyKey), (call, journal) => journal.run({ ...call, enqueue }));
}
