// Compares the memory and time of a short and a long stream of transfers. Build the package first.
//
//   node bench/memory-stream.mjs [short = 10000] [long = 100000]
//
// Each stream and each test node has a process of its own, so neither's memory counts as the other's.
import { fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import { createClient, generateAccount, parseApt, sendAll, transfer } from "aptos-sdk";

const SAMPLES = 20;
/** The heap varies by about this share from sample to sample, with what is in flight. */
const MEMORY_TOLERANCE = 1.1;
const TIME_TOLERANCE = 1.25;

async function serveNode(payer) {
  const { createTestNode } = await import("aptos-sdk/testing");
  const node = createTestNode({ keepVersions: 5000 });
  node.fund(payer, parseApt("100000"));
  process.send((await node.listen({ keepAlive: true })).url);
  process.on("disconnect", () => process.exit());
}

function start(role, argument) {
  const child = fork(fileURLToPath(import.meta.url), [role, argument], { execArgv: ["--expose-gc"] });
  return new Promise((resolve, reject) => {
    child.once("message", (message) => resolve({ child, message }));
    child.once("exit", (code) => reject(new Error(`The ${role} process ended with code ${code}`)));
  });
}

async function measureStream(count) {
  const [payer, to] = [generateAccount(), generateAccount().address];
  const { child, message: url } = await start("node", payer.address);
  const aptos = createClient(url);
  function* transfers() {
    for (let i = 0; i < count; i++) yield transfer({ to, amount: 1n });
  }

  let liveBytes = 0;
  let samplingMs = 0;
  function onResult({ error }, { succeeded }) {
    if (error) throw error;
    if (succeeded % Math.ceil(count / SAMPLES)) return;
    const before = performance.now();
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    liveBytes = Math.max(liveBytes, heapUsed + arrayBuffers);
    samplingMs += performance.now() - before;
  }

  const startedAt = performance.now();
  await sendAll(aptos, payer, transfers(), { maxGas: 20_000, onResult });
  const seconds = (performance.now() - startedAt - samplingMs) / 1000;
  const paid = await aptos.getBalance(to);
  if (paid !== BigInt(count)) throw new Error(`${paid} of ${count} transfers arrived`);
  child.disconnect();
  const peakRssBytes = process.resourceUsage().maxRSS * 1024;
  process.send({ count, seconds, liveBytes, peakRssBytes }, () => process.disconnect());
}

async function compare(sizes) {
  if (!sizes.every((size) => /^[1-9]\d*$/.test(size))) throw new Error("Usage: memory-stream.mjs [short] [long]");
  const runs = [];
  for (const size of sizes) runs.push((await start("stream", size)).message);
  const megabytes = (bytes) => Number((bytes / 1e6).toFixed(1));
  console.table(
    runs.map(({ count, seconds, liveBytes, peakRssBytes }) => ({
      transfers: count,
      seconds: Number(seconds.toFixed(1)),
      "per second": Math.round(count / seconds),
      "most live memory, MB": megabytes(liveBytes),
      "peak RSS, MB": megabytes(peakRssBytes),
    })),
  );
  const [short, long] = runs;
  const memory = long.liveBytes / short.liveBytes;
  const time = long.seconds / long.count / (short.seconds / short.count);
  console.log(`Live memory: ${memory.toFixed(2)} times that of the short stream (limit ${MEMORY_TOLERANCE})`);
  console.log(`Time for each transfer: ${time.toFixed(2)} times (limit ${TIME_TOLERANCE})`);
  if (memory > MEMORY_TOLERANCE || time > TIME_TOLERANCE) process.exitCode = 1;
}

const [first = "10000", second = "100000"] = process.argv.slice(2);
if (first === "node") await serveNode(second);
else if (first === "stream") await measureStream(Number(second));
else await compare([first, second]);
