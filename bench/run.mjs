// Measures the built package beside its peers. Usage: npm run bench [-- job ...]
import { spawnSync } from "node:child_process";
import { cpus, platform } from "node:os";
import { join } from "node:path";

const JOBS = [
  "bundle",
  "import",
  "sign",
  "structs",
  "transaction",
  "arguments",
  "page",
  "transfers",
  "round-trips",
  "install",
  "shapes",
  "browser",
  "scaling",
  "memory-stream",
  "memory-reading",
  "deposits",
  "transaction-stream",
];

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !JOBS.includes(name));
if (unknown !== undefined) {
  console.error(`There is no job named "${unknown}". The jobs are: ${JOBS.join(", ")}`);
  process.exit(2);
}

console.log(`Node.js ${process.version} on ${platform()}, ${cpus().length} cores, ${cpus()[0]?.model}`);
// Each job has a process of its own, so that none inherits another's heap or compiled code.
const failed = (asked.length ? asked : JOBS).filter((name) => {
  const file = join(import.meta.dirname, "jobs", `${name}.mjs`);
  return spawnSync(process.execPath, ["--expose-gc", file], { stdio: "inherit" }).status !== 0;
});
console.log(failed.length ? `\nFailed or missed a target: ${failed.join(", ")}` : "\nEvery target is met.");
process.exitCode = failed.length ? 1 : 0;
