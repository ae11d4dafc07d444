import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdir, readdir, rm, symlink } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fail, hasCode } from "../../errors.js";
import { retry } from "../../internal/retry.js";
import { showPath, systemCode } from "../text-file.js";

// The lock is a listening socket, which the system closes when its process dies. No process id or clock is trusted.

/** macOS allows 103 bytes, and a longer path is cut short without an error. */
const MAX_SOCKET_PATH_BYTES = 100;
const SOCKET_NAME = /^[\da-f]{12}$/;
/** Two processes that start at the same moment can both back off, so the first failure proves nothing. */
const RETRIES = 2;

export type Release = () => Promise<void>;

const randomName = (): string => randomBytes(6).toString("hex");

async function listen(path: string): Promise<Release> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen({ path, exclusive: true }), "listening");
  return () => new Promise((resolve) => server.close(() => resolve()));
}

async function isAlive(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, "connect");
    return true;
  } catch (error) {
    return !["ECONNREFUSED", "ENOENT", "ENOTSOCK"].includes(systemCode(error) ?? "");
  } finally {
    socket.destroy();
  }
}

/**
 * Each contender listens in the folder, and then looks for others, so two can never both miss each other.
 * `shortcut` names the same folder in few enough bytes for a socket.
 */
async function contend(folder: string, shortcut: string): Promise<Release | undefined> {
  const own = randomName();
  const close = await listen(join(shortcut, own));
  const release = () => close().then(() => rm(join(folder, own), { force: true }));
  let isHeld = false;
  try {
    for (const name of await readdir(folder)) {
      if (name === own || !SOCKET_NAME.test(name)) continue;
      if (await isAlive(join(shortcut, name))) return undefined;
      await rm(join(folder, name), { force: true });
    }
    // A rival may have taken our socket for a dead one in the instant before it listened.
    isHeld = (await readdir(folder)).includes(own);
    return isHeld ? release : undefined;
  } finally {
    if (!isHeld) await release();
  }
}

async function lockBySocket(file: string): Promise<Release | undefined> {
  const folder = `${file}.lock`;
  await mkdir(folder, { recursive: true, mode: 0o700 });
  if (Buffer.byteLength(join(folder, randomName())) <= MAX_SOCKET_PATH_BYTES) return contend(folder, folder);
  const shortcut = join(tmpdir(), randomName());
  if (Buffer.byteLength(join(shortcut, randomName())) > MAX_SOCKET_PATH_BYTES) {
    fail("file_error", `Cannot lock ${showPath(file)}: its path and TMPDIR are both too long. Shorten one of them`);
  }
  await symlink(folder, shortcut);
  return contend(folder, shortcut).finally(() => rm(shortcut, { force: true }));
}

/** Windows lets one process at a time serve a pipe's name. */
function lockByPipe(file: string): Promise<Release | undefined> {
  const name = createHash("sha256").update(file.toLowerCase()).digest("hex");
  return listen(`\\\\.\\pipe\\aptos-sdk-journal-${name}`).catch((error) =>
    systemCode(error) === "EADDRINUSE" ? undefined : Promise.reject(error),
  );
}

export const isLocked = (error: unknown): boolean => hasCode(error, "locked");

async function tryLock(file: string): Promise<Release> {
  const release = await (process.platform === "win32" ? lockByPipe(file) : lockBySocket(file));
  if (release) return release;
  fail(
    "locked",
    `The journal ${showPath(file)} is locked: a running process has it open. Close it there, or share keys through postgresJournal or redisJournal`,
  );
}

/** Takes the lock of the file at a real path, or throws `locked`. */
export function lockFile(file: string): Promise<Release> {
  return retry(() => tryLock(file), { shouldRetry: isLocked, retries: RETRIES });
}
