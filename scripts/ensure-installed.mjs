// Usage: node scripts/ensure-installed.mjs [folder]. Installs dependencies, unless the locked versions are there.
import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

const folder = resolve(import.meta.dirname, "..", process.argv[2] ?? "");
const readJson = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined);

const { packages } = readJson(join(folder, "package-lock.json"));
const names = Object.keys({ ...packages[""].dependencies, ...packages[""].devDependencies });
const isInstalled = (name) => {
  const path = `node_modules/${name}`;
  return readJson(join(folder, path, "package.json"))?.version === packages[path].version;
};

// A linked node_modules belongs to another checkout, and `npm ci` would empty it.
const isLinked = lstatSync(join(folder, "node_modules"), { throwIfNoEntry: false })?.isSymbolicLink();

if (!isLinked && !names.every(isInstalled)) {
  console.error("Installing dependencies…");
  // The last flags undo what an outer `npm pack --dry-run` or a production setting would pass down.
  const command = "npm ci --ignore-scripts --no-audit --no-fund --include=dev --no-dry-run";
  process.exitCode = spawnSync(command, { cwd: folder, shell: true, stdio: ["ignore", 2, 2] }).status ?? 1;
}
