import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Without the server a test skips and says so, or fails when CI_REQUIRE_TOOLS is set. */
export function needServer(context, isInstalled, name) {
  if (!isInstalled && process.env.CI_REQUIRE_TOOLS) throw new Error(`${name} is required, and is not installed`);
  context.skip(!isInstalled, `${name} is not installed`);
}

/** Waits until Redis or PostgreSQL is ready, and gives a function that stops it with a signal. */
export async function startServer(program, args, options) {
  const child = spawn(program, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "exit");
  let log = "";
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        log = log.slice(-4000) + chunk;
        if (/ready to accept connections/i.test(log)) resolve(undefined);
      });
    }
    exited.then(() => reject(new Error(`${program} did not start:\n${log}`)), reject);
  });
  return async (signal) => {
    child.kill(signal);
    await exited;
  };
}
