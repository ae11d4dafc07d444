import { AptosError, fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { settlesWithin } from "../../internal/timers.js";

export const DEFAULT_TIMEOUT_MS = 10_000;

export type ServerCall = <T>(request: () => Promise<T>) => Promise<T>;

/** Returns a function that makes a request to a journal's server. Its failure or its silence is a `journal_error`. */
export function serverCaller(server: string, timeoutMs: number): ServerCall {
  function giveUp(reason: string, cause?: unknown): never {
    fail("journal_error", `Cannot use the journal in ${server}: ${reason}. Repeat the call with the same key`, cause);
  }

  return async (request) => {
    const reply = (async () => request())();
    if (!(await settlesWithin(reply, timeoutMs))) giveUp(`no reply within ${timeoutMs} ms`);
    return reply.catch((error) => {
      if (error instanceof AptosError) throw error;
      const { message, code, command } = fieldsOf(error);
      // An error of ioredis carries its command, which may be the one with the password.
      giveUp(String(message || code), command ? undefined : error);
    });
  };
}
