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
  /** Finishes the writes under way and releases the lock. A process may also just exit. */
  close(): Promise<void>;
}

export type FileStore = JournalStore & Pick<FileJournal, "close">;

/** Keeps a journal that nobody closes from the garbage collector, which treats an open file as a fault. */
const openLogs = new Set<Log>();

/** Makes the file if need be, and gives the name that every link to it shares. */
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
 * Opens or makes the journal at `path`, for `createClient({ journal })`. It fails with `locked` while a live process
 * has the file open, and with `damaged_store` for any damage other than a torn last record.
 */
export async function fileJournal(file: FilePath): Promise<FileJournal> {
  const store = await openFileStore(file);
  return { ...createJournal(store), close: store.close };
}
