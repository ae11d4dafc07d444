// Confirms transfers from one account through the test node. Each contender and each node has a process of its own.
import { strictEqual } from "node:assert";
import { inFreshProcess, mapValues } from "../measure.mjs";
import { startNode } from "../node-process.mjs";
import { report } from "../report.mjs";
import { load, OFFICIAL, OFFICIAL_WORKER, OURS } from "../sdk.mjs";
import { RECIPIENT, SEED, sendByHand, sendWithWorker } from "../workloads/transfer.mjs";

const { accountFromPrivateKey, createClient, transfer } = await load(".");

const COUNT = 10_000;
/** The official contenders never simulate, so all are given their gas. */
const [MAX_GAS, GAS_PRICE] = [20_000, 100];
const payer = accountFromPrivateKey(SEED);

function sendAllWith(options, url) {
  const aptos = createClient(url);
  return Promise.all(
    Array.from({ length: COUNT }, () => aptos.send(payer, transfer({ to: RECIPIENT, amount: 1n }), options)),
  );
}

const contenders = {
  [OURS]: (url) => sendAllWith({ maxGas: MAX_GAS, gasPrice: GAS_PRICE }, url),
  [OFFICIAL]: (url) => sendByHand(url, COUNT, { maxGasAmount: MAX_GAS, gasUnitPrice: GAS_PRICE }),
  [OFFICIAL_WORKER]: (url) => sendWithWorker(url, COUNT, { maxGasAmount: MAX_GAS, gasUnitPrice: GAS_PRICE }),
};

async function measure(send) {
  const node = await startNode(payer.address);
  const start = performance.now();
  await send(node.url);
  const seconds = (performance.now() - start) / 1000;
  strictEqual(await createClient(node.url).getBalance(RECIPIENT), BigInt(COUNT));
  // One request was for that balance.
  return { seconds, requests: (await node.stop()) - 1 };
}

const [, script, name] = process.argv;
if (name) {
  // The worker leaves timers behind.
  process.stdout.write(JSON.stringify(await measure(contenders[name])), () => process.exit());
} else {
  const results = mapValues(contenders, (_, name) => inFreshProcess(script, name));
  const figures = (key) => mapValues(results, (result) => result[key]);
  report("Confirm 10,000 transfers", "s", figures("seconds"), { target: 1 });
  report("Requests for them", "", figures("requests"), { target: 10 });
}
