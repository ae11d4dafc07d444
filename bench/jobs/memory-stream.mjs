// Shows that a stream of transfers takes constant memory, and the same time for each, at ten times the length.
import { setTimeout as sleep } from "node:timers/promises";
import { inFreshProcess, median } from "../measure.mjs";
import { startNode } from "../node-process.mjs";
import { format, row, verdict } from "../report.mjs";
import { load } from "../sdk.mjs";

const { createClient, generateAccount, sendAll, transfer } = await load(".");

const LENGTHS = [10_000, 100_000];
const SAMPLE_EVERY = 500;
/** By now the tables of recent calls, which hold 10,000 each, are full and the code is compiled. */
const SETTLED = 20_000;
/** The heap varies with what is in flight, so each figure is the median of this many samples. */
const SAMPLES = 20;
/** Keeping as little as 15 bytes of each transfer would exceed this. */
const MAX_GROWTH_BYTES = 2 ** 20;
const TIME_TOLERANCE = 1.25;

async function measureStream(count) {
  const [payer, to] = [generateAccount(), generateAccount().address];
  const node = await startNode(payer.address, { keepVersions: 5000 });
  const aptos = createClient(node.url);
  function* transfers() {
    for (let i = 0; i < count; i++) yield transfer({ to, amount: 1n });
  }

  const liveBytes = [];
  let samplingMs = 0;
  function collect() {
    const before = performance.now();
    globalThis.gc();
    samplingMs += performance.now() - before;
  }
  async function onResult({ error }, { succeeded }) {
    if (error) throw error;
    if (succeeded % SAMPLE_EVERY && succeeded !== count) return;
    // The platform's fetch frees much in finalizers, which run between two collections.
    collect();
    await sleep(1);
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    liveBytes.push(heapUsed + arrayBuffers);
  }

  const startedAt = performance.now();
  await sendAll(aptos, payer, transfers(), { maxGas: 20_000, onResult });
  const seconds = (performance.now() - startedAt - samplingMs) / 1000;
  const paid = await aptos.getBalance(to);
  if (paid !== BigInt(count)) throw new Error(`${paid} of ${count} transfers arrived`);
  await node.stop();
  return { count, seconds, liveBytes };
}

const [, script, length] = process.argv;
if (length) {
  console.log(JSON.stringify(await measureStream(Number(length))));
} else {
  const [short, long] = LENGTHS.map((count) => inFreshProcess("--expose-gc", script, `${count}`));
  const peakOf = ({ count, liveBytes }) => [`${format(count)} items`, `${format(Math.max(...liveBytes) / 1e6)} MB`];
  row("Transfers through `sendAll`, at the peak", Object.fromEntries([short, long].map(peakOf)));
  const early = median(long.liveBytes.slice(SETTLED / SAMPLE_EVERY).slice(0, SAMPLES));
  const late = median(long.liveBytes.slice(-SAMPLES));
  const time = long.seconds / long.count / (short.seconds / short.count);
  verdict(
    `no growth after ${format(SETTLED)}: ${format(early / 1e6)} MB, then ${format(late / 1e6)} MB`,
    late - early <= MAX_GROWTH_BYTES,
  );
  verdict(`at most ${TIME_TOLERANCE} times the time for each: ${format(time)}`, time <= TIME_TOLERANCE);
}
