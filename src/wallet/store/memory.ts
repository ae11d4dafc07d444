// The store's records in storage, which outlast a reload. They are read again each time, so that a page sees what
// another tab has written.
import { type Fields, fieldsOf } from "../../guards.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import type { PendingRecord } from "../../transactions/outcome.js";
import type { SettledSend, UnconfirmedSend, WalletStoreOptions } from "./types.js";

const FORMAT = 1;
const MAX_SENDS = 50;
/**
 * How long a send that the chain cannot prove dead blocks an equal one. It is longer than a prompt stays open and a
 * wallet's transaction lives.
 */
export const HOLD_MS = 600_000;
/** A send whose slot is known is kept until the chain settles it. This limit is for a network that was reset. */
const PROVABLE_HOLD_MS = 86_400_000;
/** How long a user who comes back is still told of a send. */
const REPORT_MS = 7 * 86_400_000;
const OUTCOMES = ["succeeded", "failed", "expired", "rejected", "unknown"];

export interface StoredSend extends UnconfirmedSend {
  readonly pending?: PendingRecord | undefined;
  /** A random number for each signing. It tells this payment from an equal one that another tab has made since. */
  readonly mark?: number | undefined;
}

export interface Memory {
  /** The name of the wallet to reconnect. */
  wallet(): string | undefined;
  setWallet(name: string | undefined): void;
  /** Notes that the user has declined a prompt to reconnect, and returns how many they have declined in a row. */
  countDeclinedPrompt(): number;
  /** The open and unconfirmed sends, each of which blocks an equal one. */
  held(): StoredSend[];
  /** The unconfirmed sends that are too old to block anything, and that the user has yet to be told of. */
  lapsed(): StoredSend[];
  /** Stores a record under an id. With no record, it deletes what is there. */
  saveSend(id: string, record?: StoredSend): void;
  settled(): SettledSend[];
  /** Stores an outcome under an id. With none, it deletes what is there. */
  saveSettled(id: string, send?: SettledSend): void;
}

const isYounger = (send: UnconfirmedSend, ms: number) => Math.abs(Date.now() - send.sentAt) < ms;
const isHeld = (send: StoredSend) => isYounger(send, send.pending?.sender ? PROVABLE_HOLD_MS : HOLD_MS);

function recentOf<Send extends UnconfirmedSend>(list: unknown): Send[] {
  const sends: Send[] = Array.isArray(list) ? list : [];
  return sends.filter((send) => typeof send?.id === "string" && isYounger(send, REPORT_MS)).slice(-MAX_SENDS);
}

function replacing<Send extends UnconfirmedSend>(sends: Send[], id: string, send: Send | undefined): Send[] {
  const others = sends.filter((other) => other.id !== id);
  return send ? [...others, send] : others;
}

/** One item of storage, which holds a JSON object with a list under `listName`. */
function openItem(key: string, listName: string, given: WalletStoreOptions["storage"]) {
  let last: Fields = { [listName]: [] };
  /** Storage that is forbidden, full or written by a later release is left alone. */
  let isUsable = true;
  const storage = () => (isUsable ? (given ?? unlessItThrows(() => window.localStorage)) : undefined);

  function read(): Fields {
    const { format, ...stored } = fieldsOf(unlessItThrows(() => JSON.parse(storage()?.getItem(key) as string)));
    if (Number(format) > FORMAT) isUsable = false;
    else if (Array.isArray(stored[listName])) last = stored;
    return last;
  }

  function write(change: Fields): void {
    last = { ...read(), ...change };
    try {
      storage()?.setItem(key, JSON.stringify({ format: FORMAT, ...last }));
    } catch {
      isUsable = false;
    }
  }
  return { read, write };
}

export function createMemory(key: string, storage: WalletStoreOptions["storage"]): Memory {
  const main = openItem(key, "sends", storage);
  // An item of its own, since a tab that runs an earlier release shares the first, and drops what it does not know.
  const notes = openItem(`${key}:notes`, "settled", storage);
  const sends = () => recentOf<StoredSend>(main.read().sends);
  const settled = () => recentOf<SettledSend>(notes.read().settled).filter(({ outcome }) => OUTCOMES.includes(outcome));
  const declinedPrompts = () => Number(notes.read().declinedPrompts) || 0;

  return {
    wallet: () => main.read().wallet as string | undefined,
    setWallet(wallet) {
      main.write({ wallet, sends: sends() });
      if (declinedPrompts()) notes.write({ declinedPrompts: 0 });
    },
    countDeclinedPrompt() {
      const count = declinedPrompts() + 1;
      notes.write({ declinedPrompts: count });
      return count;
    },
    held: () => sends().filter(isHeld),
    lapsed: () => sends().filter((send) => !isHeld(send)),
    saveSend: (id, record) => main.write({ sends: replacing(sends(), id, record) }),
    settled,
    saveSettled: (id, send) => notes.write({ settled: replacing(settled(), id, send) }),
  };
}
