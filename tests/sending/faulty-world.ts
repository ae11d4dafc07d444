import {
  accountFromPrivateKey,
  createClient,
  decodeTransaction,
  encodeTransaction,
  memoryJournal,
  multiEd25519Account,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { vi } from "vitest";
import { decode } from "../../src/bcs/codec.js";
import { vector } from "../../src/bcs/containers.js";
import { readTransaction } from "../../src/transactions/decode.js";
import { drawNodeSettings, hasObstacle } from "../support/node-settings.js";
import { pause } from "../support/virtual-time.js";
import { FOREVER, SUBMISSIONS } from "./scenario.js";

const SIGNED_TRANSACTION = { "content-type": "application/x.aptos.signed_transaction+bcs" };

function accountsFor(keys) {
  const accountOf = (n) => accountFromPrivateKey(new Uint8Array(Uint32Array.of(keys, n, 1, 1, 1, 1, 1, 1).buffer));
  const [alice, nextKey, sponsor, otherSponsor, bob, ...members] = [1, 2, 3, 4, 5, 6, 7, 8].map(accountOf);
  const groupOf = (signing) =>
    multiEd25519Account({
      members: members.map((one, i) => (signing.includes(i) ? one : one.publicKey)),
      threshold: 2,
    });
  return { alice, nextKey, sponsor, otherSponsor, bob, groupOf };
}

function injectRequestFaults(node, random, rate) {
  const strike = (fault, options = {}) =>
    node.inject(fault, { times: FOREVER, when: () => random() < rate / 7, ...options });
  return [
    strike("lose-request"),
    strike("lose-reply"),
    strike({ status: 429 }),
    strike({ status: 429, handled: true }, { on: SUBMISSIONS }),
    strike({ status: 502, body: "<html>Bad gateway</html>" }),
    strike(
      { status: 504, handled: true },
      { when: ({ url }) => !url.pathname.endsWith("simulate") && random() < rate / 7 },
    ),
    strike({ delayMs: 1500 }),
    // A gateway that repeats a request, at once or much later, and passes on only the second answer.
    strike((_, handle) => handle().then(() => pause(random() ** 3 * 15_000).then(handle)), { on: SUBMISSIONS }),
    // A request that reaches the node long after its connection broke.
    strike(
      (_, handle) => {
        pause(random() * 20_000).then(handle);
        throw new TypeError("fetch failed");
      },
      { on: SUBMISSIONS },
    ),
  ];
}

/** A chain, its accounts, and all that can go wrong between them and a client. */
export function createFaultyWorld(random, keys) {
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const rarely = (share) => random() < share;
  const { alice, nextKey, sponsor, otherSponsor, bob, groupOf } = accountsFor(keys);
  const style = {
    unit: pick(1000n, 1_000_000n),
    funds: pick(10n ** 10n, 10n ** 10n, 30_000_000n),
    rate: pick(3, 30, FOREVER),
    faults: pick(0, 0.1, 0.3),
    orderless: pick(0, 0, 0.3, 1),
    fixedGas: pick(0, 0.5, 1),
    sponsored: pick(0, 0, 0.3),
    keyed: pick(0, 0.5, 1),
    twins: pick(0, 0.3, 1),
    clients: pick(1, 1, 2),
    isGroup: rarely(0.1),
    slowSigners: rarely(0.15),
    rotates: rarely(0.1),
    isPruned: rarely(0.05),
    isReset: rarely(0.05),
  };
  // Many nodes keep their defaults, and the index of an account's transactions is off by default.
  const { keepVersions, ...settings } = { accountIndex: !rarely(0.3), ...(rarely(0.7) && drawNodeSettings(random)) };
  // Without these, a node cannot always show what became of a transaction.
  const hidesEvidence = ["transactionSummaries", "aptosHeaders", "jsonOutput", "bcsOutput"];
  style.lacksEvidence = style.isPruned || !!keepVersions || hidesEvidence.some((name) => settings[name] === false);
  // Some nodes cannot take a payment, or cannot show one. There an outcome need only be true.
  style.isCapable = !hasObstacle(settings) && !style.lacksEvidence;
  const first = style.isGroup ? groupOf([0, 1]) : alice;
  const rotated = accountFromPrivateKey(nextKey.exportPrivateKey(), { address: first.address });
  let current = first;
  const nodes = [];
  const histories = [];
  const faults = [];
  const journal = memoryJournal();
  let wrongChain;
  let hidesReset = false;

  function startChain(chainId) {
    const node = createTestNode({ chainId, ...settings });
    node.fund(first, style.funds);
    for (const payer of [sponsor, otherSponsor]) node.fund(payer, 10n ** 9n);
    node.setRate(style.rate);
    faults.push(...injectRequestFaults(node, random, style.faults));
    nodes.push(node);
    histories.push(new Map());
  }
  startChain(4);
  const node = () => nodes.at(-1);

  /** The same payment under another hash, in each way that the chain allows. */
  async function twinOf(transaction) {
    const { feePayer, gasPrice } = transaction;
    const signAgain = (changes, signer) =>
      signTransaction({ ...transaction, ...changes }, signer, ...(feePayer ? [sponsor] : []));
    const signer = style.isGroup ? groupOf([1, 2]) : first;
    const ways = [
      () => ({ ...transaction, singleSender: true }),
      // Other members, or a signature that is not deterministic.
      () => signAgain({}, signer),
      () => signAgain({ gasPrice: gasPrice < 100n ? gasPrice : gasPrice + 1n }, signer),
    ];
    if (!feePayer) return pick(...ways)();
    const open = await signTransaction({ ...transaction, feePayer: { address: "0x0" } }, signer);
    return signTransaction(open, pick(sponsor, otherSponsor));
  }

  async function fetch(url, init) {
    // The node's own pruner would also hide the receipts from the judge.
    if (keepVersions && node().version > keepVersions) prune(node().version - BigInt(keepVersions));
    const target = wrongChain && random() < 0.7 ? wrongChain : node();
    const [route, batch] = /\/transactions(\/batch)?$/.exec(url) ?? [];
    if (route && init.method === "POST" && random() < style.twins) {
      const sent = batch ? decode(vector({ read: readTransaction }), init.body) : [decodeTransaction(init.body)];
      // A twin is made only of what is valid as it is, since its maker holds no other key than the sender's.
      for (const transaction of sent.filter(({ gasPrice }) => gasPrice >= 100n && !style.rotates)) {
        const body = encodeTransaction(await twinOf(transaction));
        const request = { method: "POST", headers: SIGNED_TRANSACTION, body };
        // The original follows its twin, unless the relay keeps it back.
        const reply = await target.fetch("http://node/v1/transactions", request).catch(() => undefined);
        if (!batch && reply?.ok && rarely(0.5)) return reply;
      }
    }
    if (style.rotates && route && random() < style.twins) node().inject("rewrap", { on: SUBMISSIONS });
    return target.fetch(url, init);
  }

  /** Pruning hides receipts from the judge too, so it notes them first. */
  function committed() {
    return nodes.flatMap((chain, i) => {
      for (const receipt of chain.committed(first)) histories[i].set(receipt.version, { ...receipt, chain: i });
      return [...histories[i].values()];
    });
  }

  function lasting(ms, start, stop) {
    return async () => {
      const chain = node();
      const started = start(chain);
      await pause(random() * ms);
      stop(chain, started);
    };
  }
  const rival = createClient({ network: "local", fetch: (url, init) => node().fetch(url, init) });
  const disturbances = [
    () => node().dropPending(() => random() < 0.5),
    () => node().advanceTime(random() * 70),
    () => node().setGasPrice(100 + Math.floor(random() * 100)),
    () => vi.setSystemTime(Date.now() + (random() - 0.5) * 1e9),
    () => rival.send(current, transfer({ to: sponsor, amount: 1 })).catch(() => {}),
    lasting(
      8000,
      (chain) => chain.holdBlocks(),
      (chain) => chain.releaseBlocks(),
    ),
    lasting(
      50_000,
      (chain) => chain.setRate(0),
      (chain) => chain.setRate(30),
    ),
    lasting(
      6000,
      (chain) => chain.setMempoolCapacity(Math.floor(random() * 6)),
      (chain) => chain.setMempoolCapacity(settings.mempoolCapacity ?? 1e6),
    ),
    lasting(
      6000,
      (chain) =>
        chain.inject(
          { laggingAt: chain.version },
          { times: 1000, when: ({ method }) => method === "GET" && random() < 0.6 },
        ),
      (_, remove) => remove(),
    ),
  ];
  // The URL leads to another network for a while, whose clock is past every expiry.
  const visitWrongChain = lasting(
    3000,
    (chain) => {
      wrongChain = createTestNode({ chainId: 2, time: chain.time + 300 });
    },
    () => {
      wrongChain = undefined;
    },
  );
  function prune(before) {
    committed();
    node().prune(before);
  }
  function reset() {
    node().holdBlocks();
    const chainId = pick(4, 5);
    hidesReset = chainId === 4 && (style.isPruned || !!keepVersions);
    startChain(chainId);
  }

  const slowly = (signer, ms) => ({
    ...signer,
    authenticate: (message) => pause(ms).then(() => signer.authenticate(message)),
  });
  const silently = (signer) => ({ ...signer, authenticate: () => new Promise(() => {}) });
  function withDelays(signer) {
    if (!style.slowSigners) return signer;
    return rarely(0.05) ? silently(signer) : slowly(signer, pick(100, 1500, 1500, 20_000) * random());
  }

  return {
    random,
    pick,
    style,
    settings: { ...settings, keepVersions },
    bob,
    committed,
    hidesReset: () => hidesReset,
    clientOptions: { network: "local", fetch, journal, chainId: style.isReset ? undefined : 4 },
    calmClient: () => createClient({ network: "local", fetch: node().fetch, journal }),
    signer: () => withDelays(current),
    sponsor: () => withDelays(sponsor),
    received: () => nodes.reduce((sum, chain) => sum + chain.getBalance(bob), 0n),
    rotate(send) {
      const rotation = send(current, nextKey).catch(() => {});
      current = rotated;
      return rotation;
    },
    disturb() {
      const events = Array.from({ length: pick(1, 3, 7) }, () => pick(...disturbances));
      if (style.isPruned) events.push(() => prune());
      if (style.isReset) events.push(reset);
      else if (rarely(0.1)) events.push(visitWrongChain);
      return events.map((event) => pause(random() ** 2 * 5000).then(event));
    },
    /** Ends the faults, and gives whatever is still on its way its chance to commit. */
    async calmDown() {
      for (const remove of faults) remove();
      await pause(21_000);
      node().produceBlock();
    },
  };
}
