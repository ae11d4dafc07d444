import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The releases that cannot cancel a key, by their commits: 0.2.0, and the last state of main before that was added. */
export const EARLIER_COMMITS = ["e9f9be3", "78e185b"];

const EXPORTS = `
  export { createClient } from "./src/index.ts";
  export { fileJournal, postgresJournal, redisJournal } from "./src/node/journal/index.ts";
  export { createJournal } from "./src/sending/journal/journal.ts";
  export { decodeRecord, encodeRecord } from "./src/sending/journal/record.ts";`;

/** A shallow clone or a copy of the source has no history to take them from. */
export const hasEarlierReleases = () =>
  EARLIER_COMMITS.every((commit) => spawnSync("git", ["cat-file", "-e", commit], { cwd: ROOT }).status === 0);

/** Bundles a commit's own source in a new `folder`, and imports it. */
export function loadRelease(commit, folder) {
  mkdirSync(folder);
  const input = execFileSync("git", ["archive", commit, "src"], { cwd: ROOT, maxBuffer: 2 ** 26 });
  execFileSync("tar", ["-x"], { cwd: folder, input });
  const outfile = join(folder, "release.mjs");
  buildSync({
    stdin: { contents: EXPORTS, resolveDir: folder },
    nodePaths: [join(ROOT, "node_modules")],
    bundle: true,
    platform: "node",
    format: "esm",
    logLevel: "error",
    outfile,
  });
  return import(pathToFileURL(outfile).href);
}
