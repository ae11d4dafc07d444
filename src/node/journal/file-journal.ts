import { mkdir, open, realpath, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { fail } from "../../errors.js";
import { createJournal, type KeyJournal } from "../../sending/journal/journal.js";
import { type JournalStore, localStore } from "../../sending/journal/store.js";
import { type FilePath, fileError, pathOf, showPath } from "../text-file.js";
import { OWNER_ONLY } from "./file-format.js";
import { lockFile } from "./lock.js";
import { type Log, openLog } from "./log.js";

/** A journal in a file, which one process has open at a time. */
export interface FileJournal extends KeyJournal {
  /**
   * Finishes the writes under way and releases the lock. After that, a send with an idempotency key throws
   * `journal_error`. A process may also just exit.
   *
   * @example
   * const payouts = await fileJournal("/var/lib/shop/payouts.journal");
   * await payouts.close();
   */
  close(): Promise<void>;
}

export type FileStore = JournalStore & Pick<FileJournal, "close">;

/** Keeps a journal that nobody closes from the garbage collector, which treats an open file as a fault. */
const openLogs = new Set<Log>();

/** Makes the file if need be, and returns the name that every link to it shares. */
async function realFile(path: string): Promise<string> {
  const stats = await stat(path).catch(() => undefined);
  if (stats && !stats.isFile()) fail("file_error", `Cannot open the journal ${showPath(path)}: it is not a file`);
  await mkdir(dirname(path), { recursive: true });
  await (await open(path, "a", OWNER_ONLY)).close();
  return realpath(path);
}

async function lockAndOpen(path: string): Promise<FileStore> {
  const release = await lockFile(path);
  const log = await openLog(path).catch(async (error) => {
    await release();
    throw error;
  });
  openLogs.add(log);
  let closing: Promise<void> | undefined;
  return {
    ...localStore(log, log.stamps),
    compact: log.compact,
    close() {
      openLogs.delete(log);
      closing ??= log.close().finally(release);
      return closing;
    },
  };
}

export async function openFileStore(file: FilePath): Promise<FileStore> {
  const path = pathOf(file);
  try {
    return await lockAndOpen(await realFile(path));
  } catch (error) {
    throw fileError("open the journal", path, error);
  }
}

/**
 * Opens the journal in a file, for `createClient({ journal })`. It creates the file and its folder if they are missing,
 * and locks the file until `close` or the end of the process.
 *
 * Keep the file on a disk that outlives the process. A journal that is lost, or restored from an old backup, has
 * forgotten its idempotency keys, and would pay them again.
 *
 * @throws `AptosError` with the code `locked` while a running process has the file open, `damaged_store` for any damage
 *   other than an unfinished last line, or `file_error` if the file cannot be opened.
 * @example
 * const payouts = await fileJournal("/var/lib/shop/payouts.journal");
 * const client = createClient({ network: "testnet", journal: payouts });
 * await client.send(alice, transfer({ to: bob, amount: parseApt("1") }), { idempotencyKey: "invoice-1042" });
 */
export async function fileJournal(file: FilePath): Promise<FileJournal> {
  const store = await openFileStore(file);
  return { ...createJournal(store), close: store.close };
}
