// Runs the callback of `compose`, and holds it to one call at a time.
import { fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import type { Payload } from "../transactions/payload.js";
import type { CallList } from "./call-list.js";
import type { Call } from "./calls.js";

const IN_TURN = "Await every call before the next, as in a for...of loop, and not with Promise.all or forEach";

/**
 * Resolves with the calls that the callback makes.
 *
 * Two calls that overlap come from two lines of work, whose later calls would interleave as timing decides. That could
 * change who is paid, and would change the bytes under an idempotency key.
 */
export async function callsOfCallback(callback: (script: object) => unknown, list: CallList): Promise<Call[]> {
  let hasEnded = false;
  /** It is kept for the end, so that code which does not await a call gets no unhandled rejection from it. */
  let mistake: string | undefined;

  async function lateCall(): Promise<never> {
    const message = `script.call came after the end of its callback. ${IN_TURN}`;
    mistake ??= message;
    fail("invalid_argument", message);
  }

  function call(payload: Payload): Promise<unknown> {
    if (hasEnded) return lateCall();
    if (list.isBusy) mistake ??= `script.call came before the last call had ended. ${IN_TURN}`;
    return list.add(payload);
  }

  let returned: unknown;
  try {
    returned = await callback({ call, signer: (index: number) => list.signer(index) });
  } finally {
    hasEnded = true;
  }
  // Whatever waits for that call may be about to make another, which the script would then lack.
  if (list.isBusy) mistake ??= `The callback of compose ended before a script.call had. ${IN_TURN}`;
  if ([returned].flat().some((value) => "function" in fieldsOf(value))) {
    mistake ??= "compose would ignore the payload that its callback returns. Pass it to script.call";
  }
  const calls = await list.made();
  return mistake ? fail("invalid_argument", mistake) : calls;
}
