// The option `--out`, where it names a new file.
import { lstat, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { fail } from "../errors.js";
import { fileError, showPath } from "../node/text-file.js";

/** Finds a bad path early, so that nobody signs, or waits for a long read, only to lose the result. */
export async function checkOutPath(path: string): Promise<void> {
  const exists = await lstat(path).catch(() => undefined);
  if (exists) fail("already_exists", `${showPath(path)} already exists, and was left as it is. Choose another --out`);
  await stat(dirname(path)).catch((error) => Promise.reject(fileError("write", path, error)));
}
