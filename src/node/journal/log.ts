import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { AptosError, fail } from "../../errors.js";
import type { Stamp, TextStorage } from "../../sending/journal/store.js";
import { retryWhileBusy, syncFolder } from "../atomic-write.js";
import { fileError, showPath } from "../text-file.js";
import { type Copy, copyPathOf, startCopy } from "./compaction.js";
import { bodyOf, CHUNK_BYTES, HEADER, OWNER_ONLY, readContents, readSpan, toLine } from "./file-format.js";

/** How often a copy tries to catch up with a file that grows, before writes wait for it. */
const MAX_CATCH_UPS = 8;

/** An append-only file of records, of which only the positions are in memory. */
export interface Log extends TextStorage {
  /** What the file held when it was opened. */
  stamps: Map<string, Stamp>;
  compact(): Promise<void>;
  close(): Promise<void>;
}

interface Change {
  key: string;
  line: Buffer;
  frees: boolean;
}

/** Reads the file, and drops what a crash left of a last line. */
async function recover(handle: FileHandle, path: string) {
  const { spans, stamps, end, missing } = await readContents(handle, showPath(path));
  // Windows cannot truncate through a handle that appends.
  const writable = await open(path, "r+");
  await writable.truncate(end).finally(() => writable.close());
  await handle.appendFile(missing);
  // A killed process may have left lines that were written and never synced.
  await handle.sync();
  await syncFolder(dirname(path));
  await rm(copyPathOf(path), { force: true }).catch(() => {});
  return { spans, stamps, size: end + missing.length };
}

/** Opens a file whose lock the caller holds. */
export async function openLog(path: string): Promise<Log> {
  const name = showPath(path);
  let handle = await open(path, "a+", OWNER_ONLY);
  let { spans, size, stamps } = await recover(handle, path).catch(async (error) => {
    await handle.close();
    throw error;
  });
  let last: Promise<unknown> = Promise.resolve();
  let compacting: Promise<unknown> = Promise.resolve();
  let batch: { changes: Change[]; written: Promise<void> } | undefined;
  let broken: AptosError | undefined;
  let isClosed = false;

  function check(): void {
    if (isClosed) fail("journal_error", `The journal ${name} is closed`);
    if (broken) throw broken;
  }

  /** After a failure nobody knows what the disk holds, so all later operations fail. */
  function markBroken(error: unknown): never {
    const { message } = fileError("use the journal", path, error);
    broken ??= new AptosError("journal_error", `${message}. Fix that, then close the journal and open it again`);
    throw broken;
  }

  /** Runs one file operation at a time. */
  function inTurn<T>(operation: () => Promise<T>): Promise<T> {
    const result = last.then(() => (broken ? Promise.reject(broken) : operation().catch(markBroken)));
    last = result.catch(() => {});
    return result;
  }

  async function checkStillThere(): Promise<void> {
    if ((await handle.stat()).nlink === 0) fail("file_error", `The journal ${name} was deleted or replaced`);
  }

  async function read(key: string): Promise<string | undefined> {
    const span = spans.get(key);
    if (!span) return undefined;
    return bodyOf(await readSpan(handle, span)) ?? fail("file_error", `The journal ${name} was changed while open`);
  }

  async function append(changes: Change[]): Promise<void> {
    batch = undefined;
    await handle.appendFile(Buffer.concat(changes.map(({ line }) => line)));
    await handle.datasync();
    await checkStillThere();
    for (const { key, line, frees } of changes) {
      if (frees) spans.delete(key);
      else spans.set(key, { offset: size, length: line.length - 1 });
      size += line.length;
    }
  }

  /** Puts a copy in the file's place. If that fails and leaves the file unharmed, it returns the error. */
  async function replaceWith(copy: Copy): Promise<unknown> {
    await checkStillThere();
    try {
      await copy.catchUp(size);
      await copy.close();
    } catch (error) {
      return error;
    }
    // Windows cannot replace a file that is open. Closing waits for the reads under way.
    await handle.close();
    let failure: unknown;
    try {
      await retryWhileBusy(() => rename(copyPathOf(path), path));
      size = copy.relocate(spans.values());
    } catch (error) {
      failure = error;
    }
    await syncFolder(dirname(path));
    handle = await retryWhileBusy(() => open(path, "a+", OWNER_ONLY));
    // A network drive can report the failure of a rename that took place.
    if ((await handle.stat()).size !== size) fail("file_error", `The journal ${name} was changed while open`);
    return failure;
  }

  /** Copies the lines that count while writes go on. They wait only for the last few lines and the change of files. */
  async function compact(): Promise<void> {
    check();
    let needed = HEADER.length;
    for (const { length } of spans.values()) needed += length + 1;
    if (needed === size) return;
    let copy: Copy | undefined;
    try {
      copy = await startCopy({ handle, path, lines: [...spans.values()], end: size, check });
      await copy.copyLines();
      for (let rounds = 0; rounds < MAX_CATCH_UPS && copy.lagBehind(size) > CHUNK_BYTES; rounds++) {
        await copy.catchUp(size);
      }
      const failure = await inTurn(replaceWith.bind(null, copy));
      if (failure) throw failure;
    } catch (error) {
      check();
      const { message } = fileError("rewrite the journal", path, error);
      fail("journal_error", `${message}. It works as before, and is no smaller`);
    } finally {
      await copy?.close().catch(() => {});
      await rm(copyPathOf(path), { force: true }).catch(() => {});
    }
  }

  return {
    stamps,
    check,
    async get(key) {
      // A read begins in its turn, and holds nothing up after that.
      const { text } = await inTurn(async () => ({ text: read(key).catch(markBroken) }));
      return text;
    },
    put(key, text) {
      // The changes that arrive while the disk is busy share one write and one sync.
      if (!batch) {
        const changes: Change[] = [];
        batch = { changes, written: inTurn(() => append(changes)) };
      }
      batch.changes.push({ key, line: toLine(key, text), frees: text === undefined });
      return batch.written;
    },
    compact() {
      const result = compacting.then(compact);
      compacting = result.catch(() => {});
      return result;
    },
    async close() {
      isClosed = true;
      await compacting;
      await last;
      await handle.close();
    },
  };
}
