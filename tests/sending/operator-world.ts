// A congested chain, one shared journal, and processes that can be killed at any request or write.
import { accountFromPrivateKey, createClient } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { createJournal } from "../../src/sending/journal/journal.js";
import { decodeRecord, encodeRecord } from "../../src/sending/journal/record.js";
import { pause } from "../support/virtual-time.js";

const SUBMISSIONS = ["submitTransaction", "submitBatchTransactions"];
/** The lowest gas price that gets into a block while the chain is congested. */
const CONGESTED_PRICE = 150n;

/** What a process needs of a release of the SDK. */
export const THIS_RELEASE = { createClient, createJournal, encodeRecord, decodeRecord };

/** A store over rows of text, as in a database. Each release reads and writes them with its own code. */
export function storeOver(rows, { encodeRecord, decodeRecord }) {
  return {
    shared: true,
    read: (key) => rows.get(key) && decodeRecord(rows.get(key).text, key),
    swap(key, expected, next) {
      const row = rows.get(key);
      if (row?.state !== expected?.state || row?.hash !== expected?.hash) return "changed";
      if (next && [...rows].some(([other, { hash }]) => other !== key && hash === next.hash)) return "taken";
      if (next) rows.set(key, { state: next.state, hash: next.hash, text: encodeRecord(next) });
      else rows.delete(key);
      return "done";
    },
  };
}

export function createOperatorWorld(random, seed, hasEarlierWorkers) {
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const alice = accountFromPrivateKey(new Uint8Array(Uint32Array.of(seed, 9, 9, 9, 9, 9, 9, 9).buffer));
  const style = { faults: pick(0, 0.1, 0.3), storeMs: pick(0, 20, 400), kills: pick(0.2, 0.5) };
  let floor = pick(0n, CONGESTED_PRICE, CONGESTED_PRICE, CONGESTED_PRICE, 10_000n);
  const pageSize = pick(1, 100);
  const node = createTestNode({
    blockFilter: ({ gasPrice }) => gasPrice >= floor,
    accountIndex: random() < 0.7,
    maxTransactionsPageSize: pageSize,
    indexLagMs: pick(0, 0, 0, 500),
    waitByHashPollIntervalMs: 500,
  });
  node.fund(alice, 10n ** 11n);
  const rows = new Map();
  const late = [];

  const strike = (fault, share, on?) => node.inject(fault, { times: Infinity, on, when: () => random() < share });
  // A refusal frees its key. This one takes its time, so that an operator can act on the transaction meanwhile.
  const refuseSlowly = () => pause(random() * 4000).then(() => new Response("Forbidden", { status: 403 }));
  if (random() < 0.25) node.inject(refuseSlowly, { on: SUBMISSIONS });
  const faults = [
    strike("lose-request", style.faults / 6),
    strike("lose-reply", style.faults / 6),
    // With small pages, 0.2.0 can pay a rewrapped transaction again, whatever an operator does.
    strike("rewrap", hasEarlierWorkers && pageSize < 100 ? 0 : style.faults, SUBMISSIONS),
    strike(refuseSlowly, style.faults / 2, SUBMISSIONS),
    // A request that reaches the node long after its connection broke.
    strike(
      (_, handle) => {
        late.push(pause(random() * 5000).then(handle));
        throw new TypeError("fetch failed");
      },
      style.faults,
      SUBMISSIONS,
    ),
  ];

  /** A process with its own client. One that is killed stops at some step, before or after that takes effect. */
  function startProcess({ release = THIS_RELEASE, mayDie = true, wrapStore = (store) => store } = {}) {
    let stepsLeft = mayDie && random() < style.kills ? Math.floor(random() ** 2 * 30) : Infinity;
    const death = new AbortController();
    const submitted = [];
    async function step(act) {
      if (stepsLeft-- > 0) return act();
      if (!death.signal.aborted && random() < 0.5) await act();
      death.abort();
      throw new Error("The process is dead");
    }
    const own = storeOver(rows, release);
    const delay = () => mayDie && style.storeMs && pause(random() * style.storeMs);
    const slowly =
      (name) =>
      async (...args) => {
        await delay();
        const result = await step(() => own[name](...args));
        await delay();
        return result;
      };
    const journal = release.createJournal(wrapStore({ ...own, read: slowly("read"), swap: slowly("swap") }));
    function fetch(url, init) {
      if (init.method === "POST" && /\/transactions(\/batch)?$/.test(url)) submitted.push(url);
      return step(() => node.fetch(url, init));
    }
    const client = release.createClient({ network: "local", chainId: 4, fetch, journal });
    return { client, journal, signal: death.signal, submitted };
  }

  const events = [
    () => node.dropPending(),
    () => node.advanceTime(random() * 70),
    () => node.advanceTime(61),
    () => {
      floor = pick(0n, CONGESTED_PRICE);
    },
  ];

  return {
    pick,
    node,
    alice,
    style,
    startProcess,
    /** Makes trouble for a few seconds, then lets time pass quickly until `isOver`, so that nobody polls for long. */
    async disturb(isOver) {
      for (let count = pick(1, 2, 3); count > 0; count--) {
        await pause(random() * 1500);
        pick(...events)();
      }
      for (await pause(1000); !isOver(); await pause(2500)) {
        if (random() < 0.7) floor = 0n;
        if (random() < 0.7) node.advanceTime(61);
      }
    },
    /** Ends the faults, and gives whatever is still on its way its chance to commit. */
    async calmDown() {
      for (const remove of faults) remove();
      floor = 0n;
      await Promise.allSettled(late);
      node.configure({ indexLagMs: 0 });
      node.produceBlock();
      node.advanceTime(61);
    },
  };
}
