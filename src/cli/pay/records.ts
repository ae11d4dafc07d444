// A journal's entries do not say which payment a finished key made. Its records do, by a fingerprint.

import type { Hex, KeyJournal } from "../../index.js";
import { identifyCall } from "../../sending/journal/identity.js";
import { pagesOf } from "../../sending/journal/journal.js";
import { toIntent } from "../../transactions/build.js";
import { payloadOf, type Row, type Terms } from "./terms.js";

type Store = Parameters<typeof pagesOf>[0];
export type KeyRecord = NonNullable<Awaited<ReturnType<Store["read"]>>>;

/** Every journal that the command opens is one of this package, and so has a store. */
export const storeOf = (journal: KeyJournal): Store => journal.store?.() as Store;

/** The records of some keys or of all. They are read a page at a time. */
export async function* recordsOf(journal: KeyJournal, keys?: string[]): AsyncGenerator<KeyRecord> {
  for await (const page of pagesOf(storeOf(journal), keys)) yield* page;
}

export async function fingerprintOf(row: Row, { client: { connection }, payer, asset }: Terms): Promise<Hex> {
  const intent = toIntent(connection, payer, payloadOf(row, asset), {});
  return (await identifyCall({ intent, connection, signal: undefined })).fingerprint;
}
