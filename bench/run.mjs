// Measures the built package beside its peers. Usage: npm run bench [-- [--write] job ...]
// With --write, the figures replace those on the performance page.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, platform, tmpdir } from "node:os";
import { join } from "node:path";
import { MISSED_A_TARGET } from "./report.mjs";
import { version } from "./sdk.mjs";
import { fillTables } from "./tables.mjs";

const PAGE = new URL("../docs/project/performance.md", import.meta.url);

const JOBS = [
  "bundle",
  "import",
  "sign",
  "structs",
  "transaction",
  "arguments",
  "compose",
  "confidential",
  "page",
  "transfers",
  "round-trips",
  "install",
  "shapes",
  "browser",
  "scaling",
  "memory-stream",
  "memory-reading",
  "telemetry",
  "deposits",
  "transaction-stream",
];

const shouldWrite = process.argv.includes("--write");
const asked = process.argv.slice(2).filter((argument) => argument !== "--write");
const unknown = asked.find((name) => !JOBS.includes(name));
if (unknown !== undefined) {
  console.error(`There is no job named "${unknown}". The jobs are: ${JOBS.join(", ")}`);
  process.exit(2);
}

/** Runs a job in a process of its own, so that it inherits no other's heap or compiled code. */
function runJob(name) {
  const folder = mkdtempSync(join(tmpdir(), "aptos-sdk-bench-"));
  const env = { ...process.env, BENCH_ROWS: join(folder, "rows.jsonl") };
  writeFileSync(env.BENCH_ROWS, "");
  const file = join(import.meta.dirname, "jobs", `${name}.mjs`);
  const { status } = spawnSync(process.execPath, ["--expose-gc", file], { stdio: "inherit", env });
  const lines = readFileSync(env.BENCH_ROWS, "utf8").split("\n").filter(Boolean);
  rmSync(folder, { recursive: true });
  return { status, rows: lines.map((line) => JSON.parse(line)) };
}

function write(rows) {
  if (shouldWrite) writeFileSync(PAGE, fillTables(readFileSync(PAGE, "utf8"), rows));
}

const machine = `Node.js ${process.version} on ${platform()}, ${cpus().length} cores, ${cpus()[0]?.model.trim()}`;
console.log(machine);
const rowsByJob = new Map();
const [missed, failed] = [[], []];
for (const name of asked.length ? asked : JOBS) {
  const { status, rows } = runJob(name);
  if (status === MISSED_A_TARGET) missed.push(name);
  else if (status !== 0) failed.push(name);
  if (rows.length && !failed.includes(name)) write(rowsByJob.set(name, rows));
}
if (!asked.length) write(new Map([["machine", [{ title: `Version ${version}`, cells: { On: machine } }]]]));

if (missed.length) console.log(`\nMissed a target: ${missed.join(", ")}`);
if (failed.length) console.log(`\nFailed: ${failed.join(", ")}`);
if (missed.length || failed.length) process.exitCode = 1;
else console.log("\nEvery target is met.");
