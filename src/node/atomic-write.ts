import { randomBytes } from "node:crypto";
import { link, open, realpath, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fail } from "../errors.js";
import { retry } from "../internal/retry.js";
import { type FilePath, fileError, pathOf, showPath, systemCode } from "./text-file.js";

export interface AtomicWriteOptions {
  /** Defaults to 0o600, for the owner alone. */
  mode?: number | undefined;
  /** Replaces a file that is there. Without it, that is an `already_exists` error. */
  overwrite?: boolean | undefined;
}

/** What Windows reports while a virus scanner, an indexer or a backup has a file open, often just after a write. */
const BUSY_CODES = ["EPERM", "EACCES", "EBUSY"];
const BUSY_TIMEOUT_MS = 3000;

/** Runs a file operation, and retries it for a few seconds while another program has the file open. */
export function retryWhileBusy<T>(operation: () => Promise<T>): Promise<T> {
  const isBusy = (error: unknown) => BUSY_CODES.includes(systemCode(error) ?? "");
  return retry(operation, { shouldRetry: isBusy, forMs: BUSY_TIMEOUT_MS });
}

/** Makes a new name in a folder survive a power cut. Windows and some file systems cannot do this. */
export async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, "r").catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}

async function writeNew(path: string, data: string | Uint8Array, mode: number): Promise<void> {
  const handle = await open(path, "wx", mode);
  try {
    await handle.writeFile(data);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Unlike a rename, a link fails when the name is taken. */
async function publishNew(temporary: string, path: string, mode: number): Promise<void> {
  try {
    await link(temporary, path);
  } catch (error) {
    if (systemCode(error) === "EEXIST") throw error;
    // FAT and some network drives have no links. There, an empty file claims the name first.
    await writeNew(path, "", mode);
    await retryWhileBusy(() => rename(temporary, path));
  }
}

/** Writes a whole file or nothing: after a crash the path holds the old content or the new. */
export async function writeFileAtomically(
  file: FilePath,
  data: string | Uint8Array,
  { mode = 0o600, overwrite = false }: AtomicWriteOptions = {},
): Promise<void> {
  const given = pathOf(file);
  // A rename would replace a symbolic link itself, and leave the file behind it stale.
  const path = overwrite ? await realpath(given).catch(() => given) : given;
  const temporary = join(dirname(path), `.${randomBytes(8).toString("hex")}.tmp`);
  try {
    await writeNew(temporary, data, mode);
    await (overwrite ? retryWhileBusy(() => rename(temporary, path)) : publishNew(temporary, path, mode));
    await syncFolder(dirname(path));
  } catch (error) {
    if (systemCode(error) === "EEXIST")
      fail("already_exists", `${showPath(given)} already exists, and was left as it is`);
    throw fileError("write", given, error);
  } finally {
    await rm(temporary, { force: true }).catch(() => {});
  }
}
