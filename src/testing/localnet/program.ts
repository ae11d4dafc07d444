// Runs a program so that it can be stopped with all that it starts. The CLI from npm is a script around the real one.
import type { ChildProcess } from "node:child_process";
import { settlesWithin } from "../../internal/timers.js";

/** How long a program has to shut down by itself. The CLI may have containers to stop. */
const GRACE_MS = 15_000;
const MAX_OUTPUT = 2000;
const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface Program {
  /** Resolves when it has ended, with the system's error if it could not be started. */
  readonly ended: Promise<NodeJS.ErrnoException | undefined>;
  /** The end of what it has printed. */
  output(): string;
  stop(): Promise<void>;
}

/** Runs `last` if this process ends. Returns the function that cancels that. */
function onProcessEnd(last: () => void): () => void {
  // Some bundlers add a polyfill for a bare `process`, and this entry point also runs in browsers.
  const { process } = globalThis;
  function onSignal(signal: NodeJS.Signals): void {
    cancel();
    last();
    // A listener turns off the signal's default, which is to end the process.
    if (!process.listenerCount(signal)) process.kill(process.pid, signal);
  }
  function cancel(): void {
    process.off("exit", last);
    for (const signal of ENDING_SIGNALS) process.off(signal, onSignal);
  }
  process.on("exit", last);
  for (const signal of ENDING_SIGNALS) process.on(signal, onSignal);
  return cancel;
}

/** `cleanUp` runs once the program has been stopped, also when that is because this process ends. */
export function runProgram(command: string, args: string[], cleanUp: () => void): Program {
  const { process } = globalThis;
  const { spawn, spawnSync } = process.getBuiltinModule("node:child_process");
  const isWindows = process.platform === "win32";
  let child: ChildProcess;
  try {
    // `detached` gives it a process group of its own, which can be signalled as a whole.
    child = spawn(command, args, { detached: !isWindows, stdio: ["ignore", "pipe", "pipe"], windowsHide: true });
  } catch (error) {
    // Only the commonest failures to start come as an event.
    return { ended: Promise.resolve(error as Error), output: () => "", stop: async () => cleanUp() };
  }
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding("utf8").on("data", (text: string) => {
      output = (output + text).slice(-MAX_OUTPUT);
    });
  }
  let hasEnded = false;
  // "close" comes when every process that shares its output has ended.
  const ended = new Promise<Error | undefined>((resolve) =>
    child.on("error", resolve).on("close", () => resolve(undefined)),
  );
  ended.then(() => {
    hasEnded = true;
  });

  function send(signal: NodeJS.Signals): void {
    // The id of a process that has ended may be another's by now.
    if (hasEnded || !child.pid) return;
    try {
      if (isWindows) spawnSync("taskkill", ["/pid", `${child.pid}`, "/t", "/f"]);
      else process.kill(-child.pid, signal);
    } catch {
      // It has just ended.
    }
  }
  const cancel = onProcessEnd(() => {
    send("SIGKILL");
    cleanUp();
  });

  async function stop(): Promise<void> {
    send("SIGINT");
    if (!(await settlesWithin(ended, GRACE_MS))) send("SIGKILL");
    await settlesWithin(ended, GRACE_MS);
    cancel();
    cleanUp();
  }
  let stopping: Promise<void> | undefined;
  return { ended, output: () => output.trim(), stop: () => (stopping ??= stop()) };
}
