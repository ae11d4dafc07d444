import { realpath } from "node:fs/promises";
import { resolve } from "node:path";
import { type AptosError, type ErrorCode, fail } from "../../errors.js";
import { retry } from "../../internal/retry.js";
import { damaged, MAX_STORE_LENGTH } from "../../signers/key-store/format.js";
import type { KeyStorage } from "../../signers/key-store/storage.js";
import { writeFileAtomically } from "../atomic-write.js";
import { isLocked, lockFile, type Release } from "../journal/lock.js";
import { decodeText, type FilePath, fileError, pathOf, readFileBytes, showPath } from "../text-file.js";

const LOCK_TIMEOUT_MS = 10_000;

/** The result of `work`, or `undefined` when it fails with this code. */
function unless<T>(code: ErrorCode, work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: AptosError) => (error.code === code ? undefined : Promise.reject(error)));
}

async function readIfPresent(path: string): Promise<string | undefined> {
  const bytes = await unless("not_found", readFileBytes(path, MAX_STORE_LENGTH));
  return bytes && (decodeText(bytes) ?? damaged("it is not text"));
}

async function waitForLock(path: string): Promise<Release> {
  const release = await unless(
    "locked",
    retry(() => lockFile(path), { shouldRetry: isLocked, forMs: LOCK_TIMEOUT_MS }),
  );
  if (release) return release;
  fail("locked", `Another process keeps ${showPath(path)} locked, so nothing was changed. Try again later`);
}

async function replaceFile(path: string, expected: string, next: string): Promise<boolean> {
  // Writers that reach the file through different links must meet at the same lock.
  const release = await waitForLock(await realpath(path));
  try {
    if ((await readIfPresent(path)) !== expected) return false;
    await writeFileAtomically(path, next, { overwrite: true });
    return true;
  } finally {
    await release();
  }
}

async function createFile(path: string, text: string): Promise<boolean> {
  const created = writeFileAtomically(path, text).then(() => true);
  return (await unless("already_exists", created)) ?? false;
}

/**
 * Creates the storage for a key store in one file, with the mode 0600. Writes are atomic, and processes may share the
 * file. A write waits about 10 s for another process's lock, and then throws `locked`.
 *
 * @example
 * declare const password: string;
 * const keys = await openKeyStore(fileKeyStorage("keys.json"), password);
 */
export function fileKeyStorage(file: FilePath): KeyStorage {
  const path = resolve(pathOf(file));
  return {
    read: () => readIfPresent(path),
    async replace(expected, next) {
      try {
        return await (expected === undefined ? createFile(path, next) : replaceFile(path, expected, next));
      } catch (error) {
        throw fileError("write", path, error);
      }
    },
  };
}
