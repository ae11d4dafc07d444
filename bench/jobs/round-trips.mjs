// Users wait for the network. Each job runs on the test node behind a fixed delay, and is timed in units of that delay.
import { strictEqual } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { inFreshProcess, mapValues } from "../measure.mjs";
import { startNode } from "../node-process.mjs";
import { format, row, verdict } from "../report.mjs";
import { load, OFFICIAL, OFFICIAL_WORKER, OURS } from "../sdk.mjs";
import {
  inParallel,
  officialAccount,
  officialClient,
  officialTransfer,
  RECIPIENT,
  SEED,
  sendByHand,
  sendWithWorker,
} from "../workloads/transfer.mjs";

const { accountFromPrivateKey, createClient, followTransactions, transfer } = await load(".");

/** Long beside the processor's share of a round trip. */
const DELAY_MS = 400;
const SIGNATURE_MS = 100;
const VERSIONS = 5000;
const PAGE = 100;
/** The most that `followTransactions` asks for at once. */
const PAGES_AT_ONCE = 32;
const payer = accountFromPrivateKey(SEED);
const payment = transfer({ to: RECIPIENT, amount: 1n });

const many = (count, send) => Promise.all(Array.from({ length: count }, send));

/** What `send` does: it simulates before it submits, unless it is given a gas limit. */
async function sendOfficially(aptos, maxGasAmount) {
  const transaction = await aptos.transaction.build.simple({
    sender: payer.address,
    data: officialTransfer(RECIPIENT, 1n),
    options: { maxGasAmount },
  });
  if (!maxGasAmount)
    await aptos.transaction.simulate.simple({ transaction, signerPublicKey: officialAccount.publicKey });
  const { hash } = await aptos.signAndSubmitTransaction({ signer: officialAccount, transaction });
  await aptos.waitForTransaction({ transactionHash: hash });
}

const slowSigner = {
  address: payer.address,
  authenticate: (message) => sleep(SIGNATURE_MS).then(() => payer.authenticate(message)),
};

/** Each contender gets the node's URL, does what comes before the timing, and gives the work to be timed. */
const JOBS = {
  "A new client's first send": {
    payments: 1,
    most: 4,
    [OURS]: (url) => () => createClient(url).send(payer, payment),
    [OFFICIAL]: (url) => () => sendOfficially(officialClient(url)),
  },
  "Its next send": {
    payments: 2,
    most: 3,
    async [OURS](url) {
      const aptos = createClient(url);
      await aptos.send(payer, payment);
      return () => aptos.send(payer, payment);
    },
    async [OFFICIAL](url) {
      const aptos = officialClient(url);
      await sendOfficially(aptos);
      return () => sendOfficially(aptos);
    },
  },
  "Its next send, with a gas limit and no simulation": {
    payments: 2,
    async [OURS](url) {
      const aptos = createClient(url);
      await aptos.send(payer, payment, { maxGas: 20_000 });
      return () => aptos.send(payer, payment, { maxGas: 20_000 });
    },
    async [OFFICIAL](url) {
      const aptos = officialClient(url);
      await sendOfficially(aptos, 20_000);
      return () => sendOfficially(aptos, 20_000);
    },
  },
  "1,000 concurrent sends with no options": {
    payments: 1000,
    most: 80,
    [OURS]:
      (url, aptos = createClient(url)) =>
      () =>
        many(1000, () => aptos.send(payer, payment)),
    [OFFICIAL]: (url) => () => sendByHand(url, 1000),
    [OFFICIAL_WORKER]: (url) => () => sendWithWorker(url, 1000),
  },
  "100 sends with a gas limit, when a signature takes 100 ms": {
    payments: 100,
    most: 20,
    unit: "signatures",
    [OURS]:
      (url, aptos = createClient(url)) =>
      () =>
        many(100, () => aptos.send(slowSigner, payment, { maxGas: 20_000 })),
    [OFFICIAL]: (url) => () => sendByHand(url, 100, { maxGasAmount: 20_000 }, () => sleep(SIGNATURE_MS)),
  },
  "Catching up over 5,000 versions": {
    payments: 0,
    most: VERSIONS / 500,
    versions: VERSIONS,
    [OURS]: (url) => async () => {
      let last;
      for await (const batch of followTransactions(createClient(url), { from: 1n, to: VERSIONS })) last = batch;
      strictEqual(typeof last, "object");
    },
    [OFFICIAL]:
      (url, aptos = officialClient(url)) =>
      () =>
        inParallel(VERSIONS / PAGE, PAGES_AT_ONCE, (index) =>
          aptos.getTransactions({ options: { offset: 1 + index * PAGE, limit: PAGE } }),
        ),
  },
};

async function measure({ payments, unit, versions, ...contenders }, name) {
  const node = await startNode(payer.address, { delayMs: unit ? 0 : DELAY_MS, versions });
  // The first request of a process loads its HTTP client, which is no round trip.
  await fetch(node.url).then((reply) => reply.text());
  const work = await contenders[name](node.url);
  const before = await node.requests();
  const start = performance.now();
  await work();
  const time = (performance.now() - start) / (unit ? SIGNATURE_MS : DELAY_MS);
  const requests = (await node.requests()) - before;
  if (payments) strictEqual(await createClient(node.url).getBalance(RECIPIENT), BigInt(payments));
  await node.stop();
  return { time, requests };
}

const [, script, title, name] = process.argv;
if (title) {
  // The official worker leaves timers behind.
  process.stdout.write(JSON.stringify(await measure(JOBS[title], name)), () => process.exit());
} else {
  for (const [title, job] of Object.entries(JOBS)) {
    const { most, unit = "trips", versions } = job;
    const names = [OURS, OFFICIAL, OFFICIAL_WORKER].filter((name) => name in job);
    const results = Object.fromEntries(names.map((name) => [name, inFreshProcess(script, title, name)]));
    const describe = ({ time, requests }) => `${format(time)} ${unit}, ${format(requests)} requests`;
    row(title, mapValues(results, describe));
    // What is left over a whole number is the processor's time.
    const { time } = results[OURS];
    const reached = versions ? `${format(versions / time)} versions a trip` : format(time);
    if (most) verdict(`at most ${most} ${unit}: ${reached}`, (versions ? time : Math.floor(time)) <= most);
  }
}
