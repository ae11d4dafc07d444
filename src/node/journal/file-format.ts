import type { FileHandle } from "node:fs/promises";
import { crc32 } from "node:zlib";
import { fail } from "../../errors.js";
import { decodeRecord } from "../../sending/journal/record.js";
import type { Stamp } from "../../sending/journal/store.js";

// A header line, then a line for each change: the CRC-32 of its body in hex, a space, and the body.
// A body is a record, or the key that became free as a JSON string. The last line about a key counts.

const VERSION = 1;
export const HEADER = `aptos-sdk journal ${VERSION}\n`;
export const OWNER_ONLY = 0o600;
export const CHUNK_BYTES = 2 ** 20;
const NEWLINE = 10;

/** Where a line is in the file, without its line feed. */
export interface Span {
  offset: number;
  length: number;
}

/** What a file holds. `end` is where its whole lines end, and `missing` what must follow before another is added. */
export interface Contents {
  spans: Map<string, Span>;
  stamps: Map<string, Stamp>;
  end: number;
  missing: string;
}

const checksum = (body: string): string => crc32(body).toString(16).padStart(8, "0");

export function toLine(key: string, record: string | undefined): Buffer {
  const body = record ?? JSON.stringify(key);
  return Buffer.from(`${checksum(body)} ${body}\n`);
}

/** Returns `undefined` for a line whose checksum is wrong. */
export function bodyOf(line: Buffer): string | undefined {
  const text = line.toString().trim();
  const body = text.slice(9);
  return body && text.slice(0, 9) === `${checksum(body)} ` ? body : undefined;
}

export async function readSpan(handle: FileHandle, { offset, length }: Span): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, offset);
  return buffer.subarray(0, bytesRead);
}

/** Returns the offset of the first change, or 0 for a file that a crash left without a whole header. */
async function readHeader(handle: FileHandle, name: string): Promise<number> {
  const start = (await readSpan(handle, { offset: 0, length: 64 })).toString();
  if (start !== HEADER && HEADER.startsWith(start)) return 0;
  const [header, version] =
    /^\uFEFF?aptos-sdk journal (\d+)[ \t\r]*\n/.exec(start) ??
    fail("damaged_store", `${name} is not a journal, and was left as it is. Check the path`);
  if (Number(version) !== VERSION) {
    fail("unsupported", `${name} has format ${version}, which another aptos-sdk wrote. Upgrade the package`);
  }
  return Buffer.byteLength(header);
}

/** Calls `onLine` for each line that ends in a line feed, and returns the bytes after the last one. */
async function readLines(handle: FileHandle, from: number, onLine: (line: Buffer) => void): Promise<Buffer> {
  let parts: Buffer[] = [];
  for (let offset = from; ; ) {
    let chunk = await readSpan(handle, { offset, length: CHUNK_BYTES });
    if (!chunk.length) return Buffer.concat(parts);
    offset += chunk.length;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE)) {
      onLine(Buffer.concat([...parts, chunk.subarray(0, end)]));
      parts = [];
      chunk = chunk.subarray(end + 1);
    }
    parts.push(chunk);
  }
}

function freedKey(body: string): string | undefined {
  try {
    return body.startsWith('"') ? JSON.parse(body) : undefined;
  } catch {
    return undefined;
  }
}

/** Reads and checks a whole file. Only an unfinished last line may be damaged: its transaction was never sent. */
export async function readContents(handle: FileHandle, name: string): Promise<Contents> {
  const end = await readHeader(handle, name);
  const contents: Contents = { spans: new Map(), stamps: new Map(), end, missing: end ? "" : HEADER };
  if (!end) return contents;
  let number = 1;

  function apply(line: Buffer): void {
    const span = { offset: contents.end, length: line.length };
    const place = `Line ${++number} of ${name}`;
    contents.end += line.length + 1;
    const body = bodyOf(line);
    if (body === undefined) {
      if (!line.toString().trim()) return;
      fail("damaged_store", `${place} is damaged, so a payment could be forgotten. Restore the line from a backup`);
    }
    const freed = freedKey(body);
    if (freed === undefined) {
      const { key, state, hash } = decodeRecord(body, place);
      contents.spans.set(key, span);
      contents.stamps.set(key, { state, hash });
    } else {
      contents.spans.delete(freed);
      contents.stamps.delete(freed);
    }
  }

  const tail = await readLines(handle, end, apply);
  if (bodyOf(tail) === undefined) return contents;
  apply(tail);
  return { ...contents, end: contents.end - 1, missing: "\n" };
}
