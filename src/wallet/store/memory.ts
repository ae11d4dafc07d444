import { unlessItThrows } from "../../internal/unless-it-throws.js";
import type { PendingRecord } from "../../transactions/outcome.js";
import type { UnconfirmedSend, WalletStoreOptions } from "./types.js";

const FORMAT = 1;
const MAX_SENDS = 50;
/**
 * How long a send that the chain cannot prove dead blocks an equal one. It is longer than a prompt stays open and a
 * wallet's transaction lives.
 */
export const HOLD_MS = 600_000;
/** A send whose slot is known is kept until the chain settles it. This limit is for a network that was reset. */
const PROVABLE_HOLD_MS = 86_400_000;

export interface StoredSend extends UnconfirmedSend {
  readonly pending?: PendingRecord | undefined;
  /** A random number for each signing. It tells this payment from an equal one that another tab has made since. */
  readonly mark?: number | undefined;
}

export interface Remembered {
  /** The name of the wallet to reconnect. */
  readonly wallet?: string | undefined;
  readonly sends: readonly StoredSend[];
}

/**
 * The store's records in storage, which outlast a reload. It is read again each time, so that a page sees what another
 * tab has written.
 */
export interface Memory {
  read(): Remembered;
  write(change: Partial<Remembered>): void;
}

function isHeld(send: StoredSend): boolean {
  const holdMs = send?.pending?.sender ? PROVABLE_HOLD_MS : HOLD_MS;
  return typeof send?.id === "string" && Math.abs(Date.now() - send.sentAt) < holdMs;
}

export function createMemory(key: string, given: WalletStoreOptions["storage"]): Memory {
  let last: Remembered = { sends: [] };
  /** Storage that is forbidden, full or written by a later release is left alone. */
  let isUsable = true;
  const storage = () => (isUsable ? (given ?? unlessItThrows(() => window.localStorage)) : undefined);

  function read(): Remembered {
    const stored = unlessItThrows(() => JSON.parse(storage()?.getItem(key) as string));
    if (stored?.format > FORMAT) isUsable = false;
    else if (Array.isArray(stored?.sends)) last = { wallet: stored.wallet, sends: stored.sends };
    return { ...last, sends: last.sends.filter(isHeld).slice(-MAX_SENDS) };
  }

  return {
    read,
    write(change) {
      last = { ...read(), ...change };
      try {
        storage()?.setItem(key, JSON.stringify({ format: FORMAT, ...last }));
      } catch {
        isUsable = false;
      }
    },
  };
}
