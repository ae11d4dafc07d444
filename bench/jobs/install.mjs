// What each package brings into an empty project. It installs from the registry, or from npm's cache.
import { execSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { mapValues } from "../measure.mjs";
import { report, verdict } from "../report.mjs";
import { LEGACY, OFFICIAL, OURS, PACKAGES, packageFolder } from "../sdk.mjs";

const scratch = mkdtempSync(join(tmpdir(), "aptos-sdk-install-"));
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const npm = (command, cwd) => execSync(`npm ${command} --ignore-scripts --loglevel=error`, { cwd, encoding: "utf8" });

function install(version, name) {
  const project = mkdtempSync(join(scratch, "project-"));
  writeFileSync(join(project, "package.json"), JSON.stringify({ dependencies: { [PACKAGES[name]]: version } }));
  npm("install --prefer-offline --no-audit --no-fund", project);
  const modules = join(project, "node_modules");
  const sizes = readdirSync(modules, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((file) => statSync(join(file.parentPath, file.name)).size);
  return {
    packages: Object.keys(readJson(join(modules, ".package-lock.json")).packages).length,
    megabytes: sizes.reduce((total, size) => total + size) / 1e6,
  };
}

try {
  const tarball = npm(`pack "${packageFolder}"`, scratch).trim().split("\n").at(-1);
  const peers = readJson(new URL("../package.json", import.meta.url)).dependencies;
  const versions = {
    [OURS]: `file:${join(scratch, tarball)}`,
    [OFFICIAL]: peers[PACKAGES[OFFICIAL]],
    [LEGACY]: peers[PACKAGES[LEGACY]],
  };
  const installed = mapValues(versions, install);
  const packages = mapValues(installed, (result) => result.packages);
  report("Packages installed", "", packages);
  verdict(`at most 14 packages: ${packages[OURS]}`, packages[OURS] <= 14);
  const megabytes = mapValues(installed, (result) => result.megabytes);
  report("Size of their files", "MB", megabytes, { target: 1, over: OFFICIAL });
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
