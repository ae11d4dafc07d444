import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { beforeAll, inject } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
export const manifest = readJson(root, "package.json");

/** What users import: `aptos-sdk`, `aptos-sdk/bcs` and so on. */
export const ENTRIES = Object.keys(manifest.exports)
  .filter((path) => path !== "./package.json")
  .map((path) => `aptos-sdk${path.slice(1)}`);
export const BROWSER_ENTRIES = ENTRIES.filter((entry) => entry !== "aptos-sdk/node");

/** Building and installing take as long as the machine and the registry do. */
export const INSTALL_TIMEOUT = 900_000;

const folder = inject("packageFolder");
export const tarball = join(folder, `${manifest.name}-${manifest.version}.tgz`);
/** A user's project: the scripts of ./consumer, with the tarball installed. */
export const project = join(folder, "project");
export const installed = join(project, "node_modules", manifest.name);

/** Runs a program to its own end and gives what it printed. A failure's message holds all its output. */
export function run(program, args, { env, ...options } = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const settings = { cwd: project, env: { ...process.env, ...env }, timeout: INSTALL_TIMEOUT, ...options };
    execFile(program, args, settings, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout.trim()),
    );
  });
}

export const node = (args, options) => run(process.execPath, args, options);

export function npm(args, cwd) {
  if (process.platform !== "win32") return run("npm", args, { cwd });
  return run(`npm ${args.map((arg) => `"${arg}"`).join(" ")}`, [], { cwd, shell: true });
}

/** Copies the checkout as it is now, without what a clone would lack. */
export function copyCheckout(to) {
  const filter = (path) => !["node_modules", ".git", "dist", "coverage"].includes(basename(path));
  cpSync(root, to, { recursive: true, filter: (path) => path === root || filter(path) });
}

/** Makes a user's project in `at`, and installs the package there from a tarball's path or a git URL. */
export async function install(source, at) {
  cpSync(new URL("consumer", import.meta.url), at, { recursive: true });
  writeFileSync(join(at, "package.json"), JSON.stringify({ private: true }));
  await npm(["install", "--prefer-offline", "--no-audit", "--no-fund", source], at);
}

async function packAndInstall() {
  const checkout = join(folder, "checkout");
  copyCheckout(checkout);
  symlinkSync(join(root, "node_modules"), join(checkout, "node_modules"), "junction");
  mkdirSync(join(checkout, "dist"));
  writeFileSync(join(checkout, "dist", "left-over.txt"), "from an earlier build");
  await npm(["pack", "--pack-destination", folder], checkout);
  await install(tarball, project);
  // Only some programs install these. One folder up, they are found and are no part of what the install brought.
  for (const peer of [...Object.keys(manifest.peerDependencies), "@types/react"]) {
    mkdirSync(join(folder, "node_modules", peer, ".."), { recursive: true });
    symlinkSync(realpathSync(join(root, "node_modules", peer)), join(folder, "node_modules", peer), "junction");
  }
}

/** Readies `tarball` and `project`. The first test file to ask does the work, and the others wait for it. */
export function usePackedPackage() {
  const failed = join(folder, "failed");
  const ready = join(folder, "ready");
  beforeAll(async () => {
    if (claim(join(folder, "claimed"))) {
      await packAndInstall().catch((error) => writeFileSync(failed, error.message));
      writeFileSync(ready, "");
    }
    while (!existsSync(ready)) await sleep(100);
    if (existsSync(failed)) throw new Error(readFileSync(failed, "utf8"));
  }, INSTALL_TIMEOUT);
}

function claim(path) {
  try {
    mkdirSync(path);
    return true;
  } catch (error) {
    if (error.code !== "EEXIST") throw error;
    return false;
  }
}
