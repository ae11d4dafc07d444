// One transaction can pay only one call, but a wallet may return the same one for two concurrent calls. MSafe has one
// reply for all its open requests, and a wallet that builds picks the same sequence number for both.
import { fail } from "../../errors.js";
import type { Wallet } from "./standard.js";

interface OpenCall {
  /** The hash or the sequence number that this call was given. */
  own?: string;
  /** What other calls have been given while this one was open. */
  readonly taken: Set<string | undefined>;
}

const openCalls = new WeakMap<Wallet, Set<OpenCall>>();

/** Runs a call, which gets a function to claim its hash or its sequence number with. */
export async function withClaim<T>(wallet: Wallet, run: (claim: (what: string) => void) => Promise<T>): Promise<T> {
  const calls = openCalls.get(wallet) ?? new Set();
  const call: OpenCall = { taken: new Set(Array.from(calls, ({ own }) => own)) };
  openCalls.set(wallet, calls.add(call));
  try {
    return await run((what) => {
      if (call.taken.has(what)) {
        fail("wallet_error", `${wallet.name} gave ${what} to another call too. It cannot handle two calls at once`);
      }
      call.own = what;
      for (const other of calls) other.taken.add(what);
    });
  } finally {
    calls.delete(call);
  }
}
