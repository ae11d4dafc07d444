import { AptosError, fail, refuse } from "../../errors.js";
import { settlesWithin } from "../../internal/timers.js";

const DEFAULT_TIMEOUT_MS = 10_000;
const MAX_TIMER_MS = 2 ** 31 - 1;

export type ServerCall = <T>(request: () => Promise<T>) => Promise<T>;

/** Gives a function that makes a request to a journal's server. Its failure or its silence is a `journal_error`. */
export function serverCaller(server: string, timeoutMs = DEFAULT_TIMEOUT_MS): ServerCall {
  if (!(timeoutMs > 0 && timeoutMs <= MAX_TIMER_MS)) refuse("a positive timeoutMs", timeoutMs);

  function giveUp(reason: string, cause?: unknown): never {
    fail("journal_error", `Cannot use the journal in ${server}: ${reason}. Repeat the call with the same key`, cause);
  }

  return async (request) => {
    const reply = (async () => request())();
    if (!(await settlesWithin(reply, timeoutMs))) giveUp(`no reply within ${timeoutMs} ms`);
    return reply.catch((error) => {
      if (error instanceof AptosError) throw error;
      const { message, code, command } = Object(error);
      // An error of ioredis carries its command, which may be the one with the password.
      giveUp(message || code, command ? undefined : error);
    });
  };
}
