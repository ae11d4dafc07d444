import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { AptosError, fail } from "../../errors.js";
import type { Shelf, Stamp } from "../../sending/journal/store.js";
import { syncFolder } from "../atomic-write.js";
import { fileError, showPath } from "../text-file.js";
import { bodyOf, HEADER, readContents, readSpan, type Span, toLine } from "./file-format.js";

export const OWNER_ONLY = 0o600;

/** An append-only file of records, of which only the positions are in memory. */
export interface Log extends Shelf {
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
  return { spans, stamps, size: end + missing.length };
}

/** Writes a new file with only these lines, and gives their new positions. */
async function copyLines(source: FileHandle, spans: Map<string, Span>, path: string) {
  const target = await open(path, "wx", OWNER_ONLY);
  try {
    const copied = new Map<string, Span>();
    let size = HEADER.length;
    await target.appendFile(HEADER);
    for (const [key, span] of spans) {
      await target.appendFile(await readSpan(source, { ...span, length: span.length + 1 }));
      copied.set(key, { ...span, offset: size });
      size += span.length + 1;
    }
    await target.sync();
    return { spans: copied, size };
  } finally {
    await target.close();
  }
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
  let batch: { changes: Change[]; written: Promise<void> } | undefined;
  let broken: AptosError | undefined;
  let isClosed = false;

  function check(): void {
    if (isClosed) fail("journal_error", `The journal ${name} is closed`);
    if (broken) throw broken;
  }

  /** Runs one file operation at a time. After a failure nobody knows what the disk holds, so all later ones fail. */
  function inTurn<T>(operation: () => Promise<T>): Promise<T> {
    const result = last.then(async () => {
      if (broken) throw broken;
      try {
        return await operation();
      } catch (error) {
        const { message } = fileError("use the journal", path, error);
        broken = new AptosError("journal_error", `${message}. Fix that, then close the journal and open it again`);
        throw broken;
      }
    });
    last = result.catch(() => {});
    return result;
  }

  async function append(changes: Change[]): Promise<void> {
    batch = undefined;
    await handle.appendFile(Buffer.concat(changes.map(({ line }) => line)));
    await handle.datasync();
    if ((await handle.stat()).nlink === 0) fail("file_error", `The journal ${name} was deleted or replaced`);
    for (const { key, line, frees } of changes) {
      if (frees) spans.delete(key);
      else spans.set(key, { offset: size, length: line.length - 1 });
      size += line.length;
    }
  }

  async function compact(): Promise<void> {
    let needed = HEADER.length;
    for (const { length } of spans.values()) needed += length + 1;
    if (needed === size) return;
    const temporary = `${path}.compacting`;
    await rm(temporary, { force: true });
    try {
      ({ spans, size } = await copyLines(handle, spans, temporary));
      // Windows cannot replace a file that is open.
      await handle.close();
      await rename(temporary, path);
    } finally {
      await rm(temporary, { force: true });
    }
    await syncFolder(dirname(path));
    handle = await open(path, "a+", OWNER_ONLY);
  }

  return {
    stamps,
    check,
    get: (key) =>
      inTurn(async () => {
        const span = spans.get(key);
        if (!span) return undefined;
        return bodyOf(await readSpan(handle, span)) ?? fail("file_error", `The journal ${name} was changed while open`);
      }),
    put(key, text) {
      // The changes that arrive while the disk is busy share one write and one sync.
      if (!batch) {
        const changes: Change[] = [];
        batch = { changes, written: inTurn(() => append(changes)) };
      }
      batch.changes.push({ key, line: toLine(key, text), frees: text === undefined });
      return batch.written;
    },
    async compact() {
      check();
      return inTurn(compact);
    },
    async close() {
      isClosed = true;
      await last;
      await handle.close();
    },
  };
}
