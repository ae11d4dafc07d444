import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll, onTestFinished } from "vitest";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

/** Gives a function that makes new paths in a folder, which is removed after the file's tests. */
export function temporaryPaths() {
  const folder = mkdtempSync(join(tmpdir(), "journal-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  let count = 0;
  return (name = "journal") => join(folder, `${count++}-${name}`);
}

/** Bundles a script of this repository with the SDK's source, and gives the bundle's path. */
export async function bundle(script, newPath) {
  const outfile = newPath(`${basename(script)}.mjs`);
  const js = 'import { createRequire as __require_ } from "node:module"; const require = __require_(import.meta.url);';
  await build({
    absWorkingDir: ROOT,
    entryPoints: [script],
    alias: Object.fromEntries(
      ["", "/node", "/testing"].map((entry) => [`aptos-sdk${entry}`, `./src${entry}/index.ts`]),
    ),
    nodePaths: [join(ROOT, "node_modules")],
    bundle: true,
    platform: "node",
    format: "esm",
    banner: { js },
    logLevel: "error",
    outfile,
  });
  return outfile;
}

/** Runs a bundle. `ended` gives its exit code, which is null after a kill, and all that it printed. */
export function run(script, ...args) {
  const child = spawn(process.execPath, [script, ...args]);
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      output += chunk;
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code, output }));
  return { child, ended, kill: () => child.kill("SIGKILL") };
}

/** Seeded whole numbers below a limit. */
export function randomNumbers(seed) {
  let state = Math.imul(seed, 2654435761) >>> 0;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

/** The seeds of the tests that kill processes. CRASH_RUNS asks for more. */
export const CRASH_SEEDS = Array.from({ length: Number(process.env.CRASH_RUNS ?? 1) }, (_, i) => i + 1);
