import { createClient, followDeposits, primaryStoreAddress } from "aptos-sdk";
import { expect, test } from "vitest";
import { step } from "../support/recordings.js";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { addressOf, handedOver, moved, removed, store as storeWrites, TOKEN, transaction } from "./made-up.js";

const SEEDS = Number(process.env.FUZZ_RUNS ?? 30);
const VERSIONS = 80;
const PEOPLE = ["a1", "a2", "a3", "a4", "a5"].map(addressOf);
const WATCHED = PEOPLE.slice(0, 3);
const ASSETS = ["0xa", TOKEN];
const PRIMARIES = PEOPLE.flatMap((owner) =>
  ASSETS.map((asset) => ({ address: primaryStoreAddress(owner, asset), owner, asset, balance: 1000 })),
);
const hexOf = (number) => `0x${number.toString(16).padStart(64, "0")}`;

/** A chain of random moves among stores. `gains` comes from its balances alone: what each watched holding grew by. */
function makeChain(random) {
  const oneOf = (items) => items[Math.floor(random() * items.length)];
  const primaries = structuredClone(PRIMARIES);
  const others = [];
  const all = () => [...primaries, ...others];
  const holdings = () =>
    WATCHED.flatMap((owner) =>
      ASSETS.map((asset) => [
        `${owner} ${asset}`,
        all().reduce((sum, store) => (store.owner === owner && store.asset === asset ? sum + store.balance : sum), 0),
      ]),
    );
  let made = 1000;
  let events;
  let touched;

  function pay(from, amount = Math.ceil(random() * from.balance)) {
    const to = oneOf(all().filter(({ asset }) => asset === from.asset));
    if (!amount) return;
    from.balance -= amount;
    to.balance += amount;
    events.push(moved(from.address, -amount), moved(to.address, amount));
    touched.add(from).add(to);
  }
  const moves = [
    () => pay(oneOf(all())),
    () => pay(oneOf(all())),
    () => others.push({ address: hexOf(made++), owner: oneOf(PEOPLE), asset: oneOf(ASSETS), balance: 0 }),
    (store = oneOf(others), to = oneOf(PEOPLE)) => {
      if (!store || store.owner === to) return;
      events.push(handedOver(store.address, store.owner, to));
      touched.add(Object.assign(store, { owner: to }));
    },
    (store = oneOf(others)) => {
      if (!store || random() < 0.6) return;
      others.splice(others.indexOf(store), 1);
      pay(store, store.balance);
      events.push(removed(store.address, store.owner, store.asset));
      touched.delete(store);
    },
  ];

  const gains = {};
  const transactions = Array.from({ length: VERSIONS }, (_, version) => {
    const fields = { version: `${version}`, hash: hexOf(version), success: random() > 0.1 };
    if (random() < 0.2) return { ...fields, type: "block_epilogue_transaction", changes: [] };
    [events, touched] = [[], new Set()];
    const before = holdings();
    for (let count = fields.success ? random() * 6 : 0; count > 0; count--) oneOf(moves)();
    for (const [i, [holding, total]] of holdings().entries()) {
      if (total > before[i][1]) gains[`${version} ${holding}`] = BigInt(total - before[i][1]);
    }
    const writes = [...touched].map(({ address, owner, asset, balance }) =>
      storeWrites(address, owner, asset, balance),
    );
    return transaction(events, writes, fields);
  });
  return { transactions, gains };
}

const PAST_THE_TIP = step("reading", "ledger range past the tip").response.json;
const FAULTS = [
  () => Promise.reject(new TypeError("fetch failed")),
  () => new Promise(() => {}),
  () => new Response("upstream", { status: 502 }),
  () => new Response("slow down", { status: 429, headers: { "retry-after": "1" } }),
  () => Response.json(PAST_THE_TIP, { status: 400 }),
  () => Response.json([]),
  (page) => Response.json(page.slice(0, 1)),
  (page) => Response.json(page.slice(1)),
  (page) => Response.json(page.toSpliced(1, 1)),
  (page) => Response.json([page[0], ...page]),
  (page) => Response.json(page.toReversed()),
  (page) => Response.json(page.map((json, i) => (i === page.length - 1 ? { ...json, events: null } : json))),
  (page) => new Response(JSON.stringify(page).slice(0, 200)),
];

/** The chain grows with time, and replies overtake each other. */
function flakyFetch(transactions, random) {
  return async (url) => {
    await pause(random() * 100);
    const newest = Math.min(VERSIONS - 1, 30 + Math.floor(performance.now() / 400));
    const { searchParams } = new URL(url);
    if (!searchParams.has("start")) {
      return Response.json({ chain_id: 4, ledger_version: `${newest}`, oldest_ledger_version: "0" });
    }
    const [start, limit] = ["start", "limit"].map((name) => Number(searchParams.get(name)));
    if (start > newest) return Response.json(PAST_THE_TIP, { status: 400 });
    const page = transactions.slice(start, Math.min(start + limit, newest + 1));
    if (random() < 0.25) return FAULTS[Math.floor(random() * FAULTS.length)](page);
    return Response.json(page, { headers: random() < 0.5 ? { "x-aptos-ledger-version": `${newest}` } : {} });
  };
}

/** Stores each batch whole or not at all, and is killed, aborted or defeated by the node at random. */
async function creditAll(fetch, random) {
  const books = { position: "0", credits: [], runs: 0 };
  while (books.position !== `4:${VERSIONS}:0`) {
    books.runs++;
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), random() * 8000);
    const options = { owners: WATCHED, from: books.position, to: VERSIONS - 1, signal: controller.signal };
    const tuning = { pageSize: 1 + Math.floor(random() * 9), retryForMs: random() < 0.3 ? 0 : 60_000 };
    try {
      const aptos = createClient({ network: "local", fetch, retries: Math.floor(random() * 2), timeoutMs: 1000 });
      for await (const { deposits, position, unattributed } of followDeposits(aptos, { ...options, ...tuning })) {
        expect(unattributed).toEqual([]);
        if (random() < 0.1) break;
        books.credits.push(...deposits);
        books.position = position;
      }
    } catch (error) {
      if (!/^(aborted|network_error|timeout|api_error|rate_limited|invalid_reply)$/.test(error.code)) throw error;
    }
    clearTimeout(timer);
  }
  return books;
}

test("through faults and restarts, what is credited is what the balances grew by", { timeout: 3_600_000 }, async () => {
  let [runs, marked] = [0, 0];
  for (let seed = 0; seed < SEEDS; seed++) {
    await inVirtualTime(async (random) => {
      const { transactions, gains } = makeChain(random);
      const books = await creditAll(flakyFetch(transactions, random), random);
      const credited = {};
      for (const { version, owner, asset, amount, store, isPrimaryStore } of books.credits) {
        credited[`${version} ${owner} ${asset}`] = (credited[`${version} ${owner} ${asset}`] ?? 0n) + amount;
        expect(isPrimaryStore).toBe(PRIMARIES.some(({ address }) => address === store));
        marked += Number(!isPrimaryStore);
      }
      expect(credited, `seed ${seed}`).toEqual(gains);
      expect(new Set(books.credits.map(({ id }) => id)).size).toBe(books.credits.length);
      runs += books.runs;
    }, seed);
  }
  expect(runs).toBeGreaterThan(3 * SEEDS);
  expect(marked).toBeGreaterThan(SEEDS);
});
