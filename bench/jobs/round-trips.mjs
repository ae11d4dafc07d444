// Users wait for the network. Each job runs on the test node behind a fixed delay, and is timed in units of that delay.
import { strictEqual } from "node:assert";
import { inFreshProcess, mapValues } from "../measure.mjs";
import { startNode } from "../node-process.mjs";
import { format, report, verdict } from "../report.mjs";
import { load, OFFICIAL, OURS } from "../sdk.mjs";
import { officialAccount, officialTransfer, RECIPIENT, SEED, sendWithWorker } from "../workloads/transfer.mjs";

const { accountFromPrivateKey, createClient, followTransactions, transfer } = await load(".");
const { Aptos, AptosConfig, Network } = await import(OFFICIAL);

/** Long beside the processor's share of a round trip. */
const DELAY_MS = 400;
const SIGNATURE_MS = 100;
const VERSIONS = 5000;
const PAGE = 100;
const payer = accountFromPrivateKey(SEED);
const payment = transfer({ to: RECIPIENT, amount: 1n });

const official = (url) => new Aptos(new AptosConfig({ network: Network.LOCAL, fullnode: url }));
const many = (count, send) => Promise.all(Array.from({ length: count }, send));

/** What `send` does: the official SDK's own guide simulates before it submits. */
async function sendOfficially(aptos) {
  const transaction = await aptos.transaction.build.simple({
    sender: payer.address,
    data: officialTransfer(RECIPIENT, 1n),
  });
  await aptos.transaction.simulate.simple({ transaction, signerPublicKey: officialAccount.publicKey });
  const { hash } = await aptos.signAndSubmitTransaction({ signer: officialAccount, transaction });
  await aptos.waitForTransaction({ transactionHash: hash });
}

const slowSigner = {
  address: payer.address,
  authenticate: (message) =>
    new Promise((resolve) => setTimeout(resolve, SIGNATURE_MS)).then(() => payer.authenticate(message)),
};

/** The official worker takes only signers that answer at once, so a slow one has to block. */
const blockingSigner = Object.create(officialAccount, {
  signTransactionWithAuthenticator: {
    value(transaction) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, SIGNATURE_MS);
      return officialAccount.signTransactionWithAuthenticator(transaction);
    },
  },
});

/** Each contender gets the node's URL, does what comes before the timing, and gives the work to be timed. */
const JOBS = {
  "A new client's first send": {
    payments: 1,
    most: 4,
    [OURS]: (url) => () => createClient(url).send(payer, payment),
    [OFFICIAL]: (url) => () => sendOfficially(official(url)),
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
      const aptos = official(url);
      await sendOfficially(aptos);
      return () => sendOfficially(aptos);
    },
  },
  "1,000 concurrent sends with no options": {
    payments: 1000,
    most: 80,
    [OURS]:
      (url, aptos = createClient(url)) =>
      () =>
        many(1000, () => aptos.send(payer, payment)),
    [OFFICIAL]: (url) => () => sendWithWorker(url, 1000),
  },
  "100 sends with maxGas, when a signature takes 100 ms": {
    payments: 100,
    most: 20,
    unit: "signatures",
    [OURS]:
      (url, aptos = createClient(url)) =>
      () =>
        many(100, () => aptos.send(slowSigner, payment, { maxGas: 20_000 })),
    [OFFICIAL]: (url) => () => sendWithWorker(url, 100, { maxGasAmount: 20_000 }, blockingSigner),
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
      (url, aptos = official(url)) =>
      async () => {
        for (let offset = 1; offset <= VERSIONS; offset += PAGE)
          await aptos.getTransactions({ options: { offset, limit: PAGE } });
      },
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
  for (const [title, { most, unit = "trips", versions }] of Object.entries(JOBS)) {
    const results = Object.fromEntries([OURS, OFFICIAL].map((name) => [name, inFreshProcess(script, title, name)]));
    const figures = (key) => mapValues(results, (result) => result[key]);
    const { time } = results[OURS];
    report(title, unit, figures("time"));
    // What is left over a whole number is the processor's time.
    const reached = versions ? `${format(versions / time)} versions a trip` : format(time);
    verdict(`at most ${most} ${unit}: ${reached}`, (versions ? time : Math.floor(time)) <= most);
    report("  Requests for it", "requests", figures("requests"));
  }
}
