// A copy of a journal's file without the lines that no longer count, made while that file grows.
import { type FileHandle, open, rm } from "node:fs/promises";
import { fail } from "../../errors.js";
import { showPath } from "../text-file.js";
import { CHUNK_BYTES, HEADER, OWNER_ONLY, readSpan, type Span } from "./file-format.js";

/** On some file systems one file's sync waits for another's, so the copy never has more than this to sync. */
const MAX_UNSYNCED_BYTES = 8 * CHUNK_BYTES;

export interface Source {
  handle: FileHandle;
  path: string;
  /** The lines that count, among those before `end`. */
  lines: Span[];
  end: number;
  /** Throws when the work should stop. */
  check(): void;
}

export interface Copy {
  /** Copies the lines that counted at the start. */
  copyLines(): Promise<void>;
  /** Copies all that has been added since, up to `end`. */
  catchUp(end: number): Promise<void>;
  /** How many bytes that would be. */
  lagBehind(end: number): number;
  /** Changes the spans that count now to their places in the copy, and returns its size. */
  relocate(current: Iterable<Span>): number;
  close(): Promise<void>;
}

export const copyPathOf = (path: string): string => `${path}.compacting`;

/** Splits lines that are in the file's order into groups that one read can fetch. */
function* nearbyGroups(lines: Span[]): Generator<Span[]> {
  let group: Span[] = [];
  for (const line of lines) {
    if (group[0] && line.offset + line.length > group[0].offset + CHUNK_BYTES) {
      yield group;
      group = [];
    }
    group.push(line);
  }
  if (group.length) yield group;
}

export async function startCopy({ handle, path, lines, end, check }: Source): Promise<Copy> {
  await rm(copyPathOf(path), { force: true });
  const target = await open(copyPathOf(path), "wx", OWNER_ONLY);
  let copiedUpTo = end;
  let size = 0;
  let syncedSize = 0;

  async function read(offset: number, until: number): Promise<Buffer> {
    check();
    const bytes = await readSpan(handle, { offset, length: until - offset });
    return bytes.length === until - offset ? bytes : fail("file_error", `${showPath(path)} was changed while open`);
  }

  async function sync(): Promise<void> {
    await target.sync();
    syncedSize = size;
  }

  async function write(bytes: Buffer): Promise<void> {
    await target.appendFile(bytes);
    size += bytes.length;
    if (size - syncedSize >= MAX_UNSYNCED_BYTES) await sync();
  }

  return {
    async copyLines() {
      await write(Buffer.from(HEADER));
      for (const group of nearbyGroups(lines.sort((a, b) => a.offset - b.offset))) {
        const [first, last] = [group[0], group.at(-1)] as [Span, Span];
        const bytes = await read(first.offset, last.offset + last.length + 1);
        const parts = group.map(({ offset, length }) => bytes.subarray(offset - first.offset).subarray(0, length + 1));
        await write(Buffer.concat(parts));
      }
      await sync();
    },
    async catchUp(newEnd) {
      while (copiedUpTo < newEnd) {
        const until = Math.min(newEnd, copiedUpTo + CHUNK_BYTES);
        await write(await read(copiedUpTo, until));
        copiedUpTo = until;
      }
      await sync();
    },
    lagBehind: (newEnd) => newEnd - copiedUpTo,
    relocate(current) {
      for (const span of current) if (span.offset >= end) span.offset += size - copiedUpTo;
      let offset = HEADER.length;
      for (const line of lines) {
        line.offset = offset;
        offset += line.length + 1;
      }
      return size;
    },
    close: () => target.close(),
  };
}
