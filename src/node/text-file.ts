import { constants, type Stats } from "node:fs";
import { open, stat } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { AptosError, fail, refuse } from "../errors.js";

/** A file's path, or its `file:` URL. */
export type FilePath = string | URL;

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  ENAMETOOLONG: "the path is too long",
};

const MAX_SHOWN_PATH = 1024;
/** A key or a phrase that was passed in place of a path. */
const SECRET = /-priv-(0x)?[\da-f]{8}|(^|\W)(0x)?[\da-f]{60,}\W*$|[\w+/]{43}=\s*$|(\s+\p{L}+){11}/iu;
/** A URL with a password that was passed in place of a path. The group is what comes before it, with the scheme. */
const URL_WITH_PASSWORD = /^(.*?\w\w:)[\\/].*(?:@|password=)/is;

/** Checks a path, and returns it as a string. */
export function pathOf(path: FilePath): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  return typeof path === "string" && path && !path.includes("\0") ? path : refuse("a file's path", path);
}

/** Names a path in a message. */
export function showPath(path: string): string {
  if (path.length > MAX_SHOWN_PATH) return `a path of ${path.length} characters`;
  const [, start] = URL_WITH_PASSWORD.exec(path) ?? [];
  if (start) return `${showPath(start)}/... (the rest may hold a password, so it is not shown)`;
  return SECRET.test(path) ? "the given path (it looks like a secret, so it is not shown)" : path;
}

/** The `code` of an error from the operating system, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Explains a failed file operation. The system's own error is left out, since it quotes the path whatever it is. */
export function fileError(action: string, path: string, error: unknown): AptosError {
  if (error instanceof AptosError) return error;
  const code = systemCode(error) ?? "an unknown error";
  const message = `Cannot ${action} ${showPath(path)}: ${REASONS[code] ?? code}`;
  return new AptosError(code === "ENOENT" ? "not_found" : "file_error", message);
}

function checkReadable(stats: Stats, path: string, maxBytes: number): void {
  const lead = `Cannot read ${showPath(path)}`;
  if (!stats.isFile()) {
    fail(
      "file_error",
      `${lead}: it is ${stats.isDirectory() ? "a folder" : "a device, a pipe or a socket"}, not a file`,
    );
  }
  if (stats.size > maxBytes)
    fail("limit_exceeded", `${lead}: it has ${stats.size} bytes, and the limit is ${maxBytes}`);
}

/** Reads a regular file. A missing one is `not_found`, a larger one `limit_exceeded`, any other fault `file_error`. */
export async function readFileBytes(file: FilePath, maxBytes: number): Promise<Uint8Array> {
  const path = pathOf(file);
  try {
    // Merely opening a device or a pipe can block or have effects, so look first, and again at what was opened.
    checkReadable(await stat(path), path, maxBytes);
    const handle = await open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    try {
      checkReadable(await handle.stat(), path, maxBytes);
      return await handle.readFile();
    } finally {
      await handle.close();
    }
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const firstZero = bytes.indexOf(0);
  return firstZero < 0 ? "utf-8" : firstZero % 2 ? "utf-16le" : "utf-16be";
}

/** Up to 65,536 characters, and the rest of a line end that they cut. */
const PIECE = /.{1,65536}\r{0,2}\n?/gs;

/** Goes piece by piece, since one replacement of millions of line ends takes many times the text's memory. */
export function withPlainLineEnds(text: string): string {
  return text.replace(PIECE, (piece) => piece.split(/\r\r\n|\r\n?/).join("\n"));
}

/** Decodes UTF-8 or UTF-16, with no byte-order mark and `\n` for line ends. Returns `undefined` for other bytes. */
export function decodeText(bytes: Uint8Array): string | undefined {
  try {
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
    return text.includes("\0") ? undefined : withPlainLineEnds(text.replace(/^\uFEFF+/, ""));
  } catch {
    return undefined;
  }
}

/** Reads a text file however an editor or a shell saved it. It fails as `readFileBytes` does. */
export async function readTextFile(file: FilePath, maxBytes: number): Promise<string> {
  return (
    decodeText(await readFileBytes(file, maxBytes)) ??
    fail("file_error", `Cannot read ${showPath(pathOf(file))}: it is not UTF-8 or UTF-16 text. Save it as UTF-8`)
  );
}
