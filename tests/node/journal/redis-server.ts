import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { freePort, startServer } from "./servers.js";

export const hasRedis = spawnSync("redis-server", ["--version"]).status === 0;

/** Starts a server on loopback, with the persistence that the journal's guarantee needs. */
export async function startRedis(folder) {
  mkdirSync(folder, { recursive: true });
  const port = await freePort();
  const settings = { port, bind: "127.0.0.1", dir: folder, appendonly: "yes", appendfsync: "always" };
  const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]);
  const stop = await startServer("redis-server", args);
  return { url: `redis://127.0.0.1:${port}`, kill: () => stop("SIGKILL") };
}
