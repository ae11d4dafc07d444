// Node.js's modules are reached without an import, so that the rest of this entry point can be bundled for a browser.
import type { AddressInfo } from "node:net";
import { fail } from "../../errors.js";
import { type Kinds, kind, SIGNAL, TIMEOUT_MS, wholeNumberFrom } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abortable, abortedError, settlesWithin } from "../../internal/timers.js";
import { type Program, runProgram } from "./program.js";

/** How to start a local network. */
export interface LocalnetOptions {
  /** The Aptos CLI: its name or path, or a program with its first arguments, such as `["npx", "aptos"]`. Defaults to `aptos`. */
  command?: string | readonly string[] | undefined;
  /** Further arguments of `aptos node run-localnet`, such as `--with-indexer-api`. */
  args?: readonly string[] | undefined;
  /** The REST API's port, or 0 for any free one. Defaults to 8080. */
  port?: number | undefined;
  /** The faucet's port, or 0 for any free one. Defaults to 8081. */
  faucetPort?: number | undefined;
  /** How long it may take to start. Defaults to 180,000. */
  timeoutMs?: number | undefined;
  /** Cancels the start. It has no effect once the network is ready. */
  signal?: AbortSignal | undefined;
}

/** A real local network that is running. */
export interface Localnet {
  /** The REST API, ending in `/v1`. */
  readonly url: string;
  /** The faucet's URL. */
  readonly faucetUrl: string;
  /**
   * Stops the network, waits until it has ended, and deletes its chain. Calling it again does nothing more.
   *
   * @example
   * const localnet = await startLocalnet();
   * await localnet.stop();
   */
  stop(): Promise<void>;
}

const HOST = "127.0.0.1";
const DEFAULT_PORT = 8080;
const POLL_MS = 250;
/** The CLI's own check of each service takes up to 3 s. */
const PROBE_TIMEOUT_MS = 30_000;

const isTexts = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === "string");

function checkLocalnetOptions(options: LocalnetOptions): void {
  const kinds: Kinds<LocalnetOptions> = {
    command: kind("a program's name, or a list that starts with one", (value) => {
      const parts = [value].flat();
      return isTexts(parts) && !!parts[0];
    }),
    args: kind("an array of strings", isTexts),
    port: wholeNumberFrom(0, 65_535),
    faucetPort: wholeNumberFrom(0, 65_535),
    timeoutMs: TIMEOUT_MS,
    signal: SIGNAL,
  };
  checkOptions("startLocalnet", options, kinds, { aliases: { command: "bin(ary)?|cli(path)?|executable" } });
}

/** Returns these ports, with a free one for each 0. If one were in use, the tests could meet another chain there. */
async function freePorts(wanted: number[]): Promise<number[]> {
  const { createServer } = globalThis.process.getBuiltinModule("node:net");
  const held = wanted.map((port) => ({ port, server: createServer() }));
  try {
    for (const { port, server } of held) {
      await new Promise<void>((resolve, reject) => server.once("error", reject).listen(port, HOST, resolve)).catch(
        (error) => {
          const advice = "Stop the network that is running there, or choose another port";
          fail("network_error", `The local network cannot listen on port ${port} (${error.code}). ${advice}`, error);
        },
      );
    }
    return held.map(({ server }) => (server.address() as AddressInfo).port);
  } finally {
    await Promise.all(held.map(({ server }) => new Promise((resolve) => server.close(resolve))));
  }
}

/** The CLI serves a page that answers 200 once all its services are up. */
async function isReady(port: number): Promise<boolean> {
  try {
    const response = await fetch(`http://${HOST}:${port}/`, { signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) });
    await response.arrayBuffer();
    return response.ok;
  } catch {
    return false;
  }
}

/** Resolves when the network is ready. Throws if the program ends first. */
async function untilReady(program: Program, command: string, readyPort: number): Promise<void> {
  while (!(await settlesWithin(program.ended, POLL_MS))) if (await isReady(readyPort)) return;
  const error = await program.ended;
  if (error?.code === "ENOENT") {
    const install = 'Install it with "brew install aptos" or "npm install --global @aptos-labs/aptos-cli"';
    const advice = `${install} (see https://aptos.dev/build/cli), or pass its path as command`;
    fail("not_found", `The Aptos CLI was not found as "${command}". ${advice}`);
  }
  if (error) fail("file_error", `Cannot run "${command}" (${error.code}). Check that it is a program`, error);
  fail("network_error", `The local network ended before it was ready. The CLI printed:\n${program.output()}`);
}

/**
 * Starts `aptos node run-localnet` with a new chain in a temporary folder, and resolves when it is ready. Unlike the
 * test node, it runs Move code. It needs Node.js and the Aptos CLI, and only one can run on a machine at a time.
 *
 * Its API and faucet listen on 127.0.0.1. It keeps this process alive until you call `stop`, and is killed if this
 * process exits or is interrupted.
 *
 * @throws `AptosError` with the code `not_found` if the CLI is not installed, `network_error` if a port is in use or
 * the CLI ends early, and `timeout` after `timeoutMs`. Nothing is left running then.
 * @example
 * const { url, faucetUrl, stop } = await startLocalnet();
 * try {
 *   await createClient({ url, faucetUrl }).fund(alice, parseApt("1"));
 * } finally {
 *   await stop();
 * }
 */
export async function startLocalnet(options: LocalnetOptions = {}): Promise<Localnet> {
  checkLocalnetOptions(options);
  const fs = globalThis.process?.getBuiltinModule?.("node:fs") ?? fail("unsupported", "startLocalnet needs Node.js");
  const { join } = globalThis.process.getBuiltinModule("node:path");
  const { command = "aptos", args = [], timeoutMs = 180_000, signal } = options;
  const [name = "", ...firstArgs] = [command].flat();
  const [port, faucetPort, readyPort = 0] = await freePorts([
    options.port ?? DEFAULT_PORT,
    options.faucetPort ?? 8081,
    0,
  ]);
  if (signal?.aborted) throw abortedError(signal);

  const folder = fs.mkdtempSync(join(globalThis.process.getBuiltinModule("node:os").tmpdir(), "aptos-localnet-"));
  const flags = ["--test-dir", join(folder, "chain"), "--bind-to", HOST, "--assume-yes"];
  flags.push("--faucet-port", `${faucetPort}`, "--ready-server-listen-port", `${readyPort}`);
  if (port !== DEFAULT_PORT) {
    // The CLI has no flag for this port.
    const settings = join(folder, "node.yaml");
    fs.writeFileSync(settings, `api:\n  address: "${HOST}:${port}"\n`);
    flags.push("--test-config-override", settings);
  }
  const removeFolder = () => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  const program = runProgram(name, [...firstArgs, "node", "run-localnet", ...flags, ...args], removeFolder);

  try {
    const ready = abortable(untilReady(program, name, readyPort), signal);
    if (!(await settlesWithin(ready, timeoutMs))) {
      const problem = `The local network was not ready within ${timeoutMs} ms`;
      fail("timeout", `${problem}. Raise timeoutMs if the machine is slow. The CLI printed:\n${program.output()}`);
    }
    await ready;
  } catch (error) {
    await program.stop();
    throw error;
  }
  return { url: `http://${HOST}:${port}/v1`, faucetUrl: `http://${HOST}:${faucetPort}`, stop: program.stop };
}
