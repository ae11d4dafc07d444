import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { OURS } from "./sdk.mjs";

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 9);
const ROUND_MS = 100;
const WARM_UP_MS = 250;

/** BENCH_CLOCK=cpu leaves out the time that other programs take, for tuning on a busy machine. */
export const now = process.env.BENCH_CLOCK === "cpu" ? cpuMs : () => performance.now();

function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));

/** The median of each contender's samples. They take turns, so that a slow spell of the machine falls on all alike. */
export async function interleave(samplers, rounds = ROUNDS) {
  const samples = mapValues(samplers, () => []);
  for (let round = 0; round < rounds; round++) {
    for (const [name, sample] of Object.entries(samplers)) samples[name].push(await sample());
  }
  return mapValues(samples, median);
}

/** Holds each result while timing, so that the compiler cannot drop the work. */
let lastResult;

async function millisecondsFor(calls, run) {
  const start = now();
  for (let i = 0; i < calls; i++) {
    lastResult = run();
    if (lastResult instanceof Promise) lastResult = await lastResult;
  }
  lastResult = undefined;
  return now() - start;
}

/** Warms a function up, and gives a function that samples its calls a second. */
async function rateSampler(run) {
  let calls = 1;
  for (let spent = 0; spent < WARM_UP_MS; ) {
    const elapsed = await millisecondsFor(calls, run);
    spent += elapsed;
    calls = Math.ceil(calls * Math.min(4, ROUND_MS / elapsed));
  }
  return async () => (1000 * calls) / (await millisecondsFor(calls, run));
}

/** Each function's calls a second. */
export async function rates(contenders) {
  const samplers = {};
  for (const [name, run] of Object.entries(contenders)) samplers[name] = await rateSampler(run);
  return interleave(samplers);
}

/** Checks that all contenders give the same result, after `plain` has undone their own wrappers, and times them. */
export async function race(contenders, plain = (result) => result) {
  const expected = plain(await contenders[OURS](), OURS);
  for (const [name, run] of Object.entries(contenders)) {
    deepStrictEqual(plain(await run(), name), expected, `${name} and ${OURS} disagree`);
  }
  return rates(contenders);
}

/** Runs Node.js in this folder, and parses what it prints. */
export function inFreshProcess(...args) {
  const options = { cwd: import.meta.dirname, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  return JSON.parse(execFileSync(process.execPath, args, options));
}

/** The memory that survives a collection. It needs `--expose-gc`. */
export async function liveBytes() {
  // Buffers are freed, and finalizers run, between turns of the event loop.
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
