// Shows that time and memory grow in proportion at ten times each job's size. memory-stream does so for sending.
import { deepStrictEqual } from "node:assert";
import { liveBytes, rates } from "../measure.mjs";
import { format, row, verdict } from "../report.mjs";
import { load, OURS } from "../sdk.mjs";
import { callEncoders } from "../workloads/call.mjs";
import { pageReaders } from "../workloads/page.mjs";
import { decodeStraight, encodeStraight } from "../workloads/straight-line.mjs";
import { signedByUs } from "../workloads/transfer.mjs";
import { contendersFor, otherShapes, structs } from "../workloads/values.mjs";

const { decodeTransaction, encodeTransaction, transferMany } = await load(".");

/** Past this, a job must grow no more than the same job does as straight-line code, give or take the noise. */
const MAX_TIME_GROWTH = 13;
const NOISE = 1.1;
const MAX_MEMORY_GROWTH = 12;
/** Enough results are kept to outweigh the heap's own drift. */
const MIN_KEPT_BYTES = 4e6;

const payout = (scale) =>
  transferMany({
    payments: Array.from({ length: 100 * scale }, (_, i) => ({ to: `${1000 + i}`.repeat(16), amount: i })),
  });

/** Each takes a scale, and gives a function that does the job at that size. */
const jobs = {
  "Sign a payout to 100": (scale) => signedByUs.bind(null, payout(scale)),
  "Encode it": async (scale) => encodeTransaction.bind(null, decodeTransaction(await signedByUs(payout(scale)))),
  "Decode it": async (scale) => decodeTransaction.bind(null, await signedByUs(payout(scale))),
  "Encode arguments from an ABI": (scale) => callEncoders(scale)[OURS],
  "Read a page of 100 transactions": (scale) => pageReaders(scale)[OURS],
};
const straightJobs = {};
const { tiny: _, ...sized } = otherShapes;
for (const shape of [structs, ...Object.values(sized)]) {
  jobs[`Encode ${shape.title}`] = (scale) => contendersFor(shape, scale).encoders[OURS];
  jobs[`Decode ${shape.title}`] = (scale) => contendersFor(shape, scale).decoders[OURS];
  const bytesAt = (scale) => contendersFor(shape, scale).encoders[OURS]();
  straightJobs[`Encode ${shape.title}`] = (scale) =>
    encodeStraight.bind(null, shape.calls.write, shape.make(scale), new Uint8Array(bytesAt(scale).length));
  straightJobs[`Decode ${shape.title}`] = (scale) => decodeStraight.bind(null, shape.calls.read, bytesAt(scale));
}

/** The memory that stays in use for each result: its own, and whatever the SDK holds on to. */
async function bytesKept(run) {
  const before = await liveBytes();
  for (const kept = []; ; ) {
    for (let more = 3 * kept.length + 1; more; more--) kept.push(await run());
    const bytes = (await liveBytes()) - before;
    if (bytes > MIN_KEPT_BYTES) return bytes / kept.length;
  }
}

for (const [name, prepare] of Object.entries(jobs)) {
  const runs = { small: await prepare(1), large: await prepare(10) };
  const straight = straightJobs[name] && {
    straightSmall: straightJobs[name](1),
    straightLarge: straightJobs[name](10),
  };
  if (straight) deepStrictEqual(straight.straightSmall(), runs.small());
  const { small, large, straightSmall, straightLarge } = await rates({ ...runs, ...straight });
  const time = small / large;
  const straightTime = straight ? straightSmall / straightLarge : 0;
  const smallBytes = await bytesKept(runs.small);
  const memory = (await bytesKept(runs.large)) / smallBytes;
  row(name, {
    Time: `${format(time)}×`,
    "Time of plain code": straight ? `${format(straightTime)}×` : "",
    Memory: `${format(memory)}×`,
  });
  verdict(
    `at most ${MAX_TIME_GROWTH}× in time, or as plain code, and ${MAX_MEMORY_GROWTH}× in memory`,
    time <= Math.max(MAX_TIME_GROWTH, straightTime * NOISE) && memory <= MAX_MEMORY_GROWTH,
  );
}
