import { createClient, followEvents, followTransactions, generateAccount, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { collect } from "../support/collect.js";
import { settle, useFakeTime } from "../support/fake-time.js";
import { PROBE, responseOf, step } from "../support/recordings.js";

useFakeTime();

// A block's start, a call of counter::add with three events, and the block's end.
const BLOCK = step("reading", "ledger range").response.json.slice(0, 3);
const SENDER = BLOCK[1].sender;
const PAST_THE_TIP = step("reading", "ledger range past the tip");

/** A node that repeats the recorded block. Each of `faults` answers one request for a page in its place. */
function startChain(tip, { headers = true } = {}) {
  const chain = { tip, oldest: 0, chainId: 4, clamp: 100, faults: [], pageRequests: 0 };
  const page = (start, limit) =>
    Array.from({ length: Math.min(limit, chain.clamp, chain.tip + 1 - start) }, (_, i) => ({
      ...BLOCK[(start + i) % 3],
      changes: [],
      version: `${start + i}`,
    }));
  chain.reply = (json, status = 200) => {
    const ledger = {
      "x-aptos-chain-id": chain.chainId,
      "x-aptos-ledger-version": chain.tip,
      "x-aptos-ledger-oldest-version": chain.oldest,
    };
    return Response.json(json, { status, headers: headers ? ledger : {} });
  };
  async function fetch(url) {
    const { pathname, searchParams } = new URL(url);
    if (pathname === "/v1")
      return chain.reply({
        chain_id: chain.chainId,
        ledger_version: `${chain.tip}`,
        oldest_ledger_version: `${chain.oldest}`,
      });
    chain.pageRequests++;
    const [start, limit] = ["start", "limit"].map((name) => Number(searchParams.get(name)));
    const fault = chain.faults.shift();
    if (fault) return fault(page(start, limit), chain);
    if (start < chain.oldest)
      return chain.reply({ message: `Transaction at version ${start} is pruned`, error_code: "internal_error" }, 500);
    return start > chain.tip ? chain.reply(PAST_THE_TIP.response.json, 400) : chain.reply(page(start, limit));
  }
  return Object.assign(chain, { client: createClient({ network: "local", fetch, retries: 0 }) });
}

const FAULTS = {
  none: undefined,
  dropped: () => Promise.reject(new TypeError("fetch failed")),
  unavailable: () => new Response("upstream", { status: 503 }),
  limited: () => new Response("slow down", { status: 429, headers: { "retry-after": "2" } }),
  lagging: () => responseOf(PAST_THE_TIP),
  empty: () => Response.json([]),
  short: (page) => Response.json(page.slice(0, 1)),
  gap: (page) => Response.json(page.toSpliced(1, 1)),
  repeat: (page) => Response.json([page[0], ...page]),
  cut: (page) => new Response(JSON.stringify(page).slice(0, 50)),
};
const versionsOf = (items) => items.map(({ version }) => Number(version));
const placesOf = (events) => events.map(({ version, index }) => `${version}.${index}`);

test("transactions are receipts, and events know their place", async () => {
  const { client } = startChain(2);
  expect(await collect(followTransactions(client, { from: 0, to: 2 }))).toMatchObject([
    { version: 1n, hash: BLOCK[1].hash, function: `${PROBE}::counter::add`, fee: 4100n, position: "4:2:0" },
  ]);
  const events = await collect(followEvents(client, { from: 0n, to: "2" }));
  expect(events[0]).toMatchObject({ type: "0x1::block::NewBlockEvent", sender: null });
  expect(events[2]).toEqual({
    type: `${PROBE}::counter::Counted`,
    data: { owner: SENDER, value: "6" },
    version: 1n,
    index: 1,
    hash: BLOCK[1].hash,
    sender: SENDER,
    timestamp: 1797835548753491n,
    position: "4:1:2",
  });
});

test("no event is missed or repeated across any faults and restarts", async () => {
  const expected = [0, 3, 6, 9, 12].flatMap((at) => [`${at}.0`, `${at + 1}.0`, `${at + 1}.1`, `${at + 1}.2`]);
  const faults = fc.array(fc.constantFrom(...Object.keys(FAULTS)));
  const property = fc.asyncProperty(
    faults,
    fc.array(fc.integer({ min: 1, max: 5 })),
    fc.integer({ min: 1, max: 7 }),
    async (names, runs, pageSize) => {
      const chain = startChain(14);
      chain.faults = names.map((name) => FAULTS[name]);
      const seen = [];
      for (const count of [...runs, undefined]) {
        const from = JSON.parse(JSON.stringify(seen.at(-1)?.position ?? 0));
        seen.push(...(await settle(collect(followEvents(chain.client, { from, to: 14, pageSize }), count))));
      }
      expect(placesOf(seen)).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 150 });
});

test.each([true, false])("a node's lower page limit loses nothing (headers: %s)", async (headers) => {
  const chain = Object.assign(startChain(299, { headers }), { clamp: 7 });
  const [first] = await collect(followTransactions(chain.client, { from: 0 }), 1);
  const rest = await settle(
    collect(followTransactions(chain.client, { from: `\uFEFF${first.position}\r\n`, to: 299 })),
  );
  expect(versionsOf([first, ...rest])).toEqual(Array.from({ length: 100 }, (_, i) => 3 * i + 1));
});

test("by default it starts at the time of the call, and polls at the tip", async () => {
  const chain = startChain(5);
  const transactions = followTransactions(chain.client, { pollMs: 1000 });
  chain.tip = 8;
  expect((await transactions.next()).value.version).toBe(7n);
  setTimeout(() => Object.assign(chain, { tip: 11 }), 3500);
  expect((await settle(transactions.next())).value.version).toBe(10n);
  expect(chain.pageRequests).toBe(5);
});

test.each([
  [{ eventType: `0x${PROBE.slice(4)}::counter::Counted` }, ["1.1"]],
  [{ eventType: `${PROBE}::counter` }, ["1.0", "1.1"]],
  [{ eventType: ["0x1", `${PROBE}::counter::Stepped`] }, ["0.0", "1.0", "1.2"]],
  [{ eventType: `${PROBE}::counter::Count` }, []],
  [{ sender: { address: SENDER }, eventType: "0x1" }, ["1.2"]],
  [{ sender: ["0x1", "0x2"] }, []],
  [{ function: `${PROBE}::counter::add` }, ["1.0", "1.1", "1.2"]],
  [{ function: "0x1::aptos_account" }, []],
])("the filter %j", async (filter, places) => {
  const options = { ...filter, from: 0, to: 2 };
  const { client } = startChain(2);
  expect(placesOf(await collect(followEvents(client, options)))).toEqual(places);
  expect(versionsOf(await collect(followTransactions(client, options)))).toEqual(places.length ? [1] : []);
});

test("a generic event matches by its name or its instance, and a multisig call by its inner function", async () => {
  const events = ["u8", "0x0a::b::C"].map((inner) => ({ type: `0x7::m::E<u8, ${inner}>`, data: {} }));
  const page = [{ ...step("multisig", "execute: result").response.json, version: "0", events }];
  const matching = (filter) => {
    const chain = Object.assign(startChain(0), { faults: [() => Response.json(page)] });
    return collect(followEvents(chain.client, { ...filter, from: 0, to: 0 })).then(placesOf);
  };
  expect(await matching({ eventType: "0x7::m::E", function: "0x1::aptos_account::transfer" })).toEqual(["0.0", "0.1"]);
  expect(await matching({ eventType: "0x07::m::E<u8,0xa::b::C>" })).toEqual(["0.1"]);
});

test("progress is told only once what came before it is handled", async () => {
  const log = [];
  const options = { from: 0, to: 5, pageSize: 3, onProgress: (position) => log.push(position) };
  for await (const { version } of followTransactions(startChain(5).client, options)) log.push(version);
  expect(log).toEqual(["4:0:0", 1n, "4:3:0", 4n, "4:6:0"]);
});

test("pruned history is an error that names both versions, at the start or on the way", async () => {
  const chain = Object.assign(startChain(99), { oldest: 10 });
  const pruned = (version, oldest) => ({
    code: "pruned",
    message: expect.stringContaining(`version ${version} and begins at ${oldest}`),
  });
  await expect(followEvents(chain.client, { from: 9 }).next()).rejects.toMatchObject(pruned(9, 10));
  const events = followEvents(chain.client, { from: 12, pageSize: 1 });
  await events.next();
  chain.oldest = 50;
  await expect(events.next()).rejects.toMatchObject(pruned(13, 50));

  chain.faults.push((page) => Object.assign(chain, { oldest: 61 }).reply(page.slice(1)));
  await expect(followEvents(chain.client, { from: 60 }).next()).rejects.toMatchObject(pruned(60, 61));
});

test("a position of another chain, or a reset on the way, is an error", async () => {
  const chain = startChain(0);
  await expect(followEvents(chain.client, { from: "1:0:0" }).next()).rejects.toMatchObject({ code: "wrong_network" });
  const events = followEvents(chain.client, { from: 0 });
  await events.next();
  chain.chainId = 5;
  expect(await settle(events.next())).toMatchObject({ code: "wrong_network" });
});

test("it gives up on a lasting outage, and at once on a refusal", async () => {
  const chain = Object.assign(startChain(5), { faults: Array(99).fill(FAULTS.unavailable) });
  expect(await settle(followEvents(chain.client, { from: 0, retryForMs: 10_000 }).next())).toMatchObject({
    status: 503,
  });
  expect(performance.now()).toBeGreaterThanOrEqual(10_000);
  chain.faults = [() => new Response("no key", { status: 401 })];
  await expect(followEvents(chain.client, { from: 0 }).next()).rejects.toMatchObject({ status: 401 });
});

test.each([followEvents, followTransactions])(
  "%o stops when aborted, in a page or at the tip, and leaves no timer",
  async (follow) => {
    for (const from of [0, 9]) {
      const controller = new AbortController();
      const items = follow(startChain(8).client, { from, signal: controller.signal });
      setTimeout(() => controller.abort(), 1200);
      if (!from) await items.next().then(() => vi.advanceTimersByTime(1200));
      expect(await settle(items.next())).toMatchObject({ code: "aborted" });
      expect(vi.getTimerCount()).toBe(0);
    }
  },
);

test.each([
  { from: "latest" },
  { from: -1 },
  { from: null },
  { to: 1.5 },
  { pageSize: 101 },
  { pollMs: -1 },
  { retryForMs: Number.NaN },
  { sender: [] },
  { sender: "0x12" },
  { eventType: "Deposit" },
  { function: "coin::transfer" },
])("%j is refused", (options) => {
  expect(() => followEvents(startChain(0).client, options)).toThrow(/expected|must be/);
});

test.each([
  ...["fromVersion", "start", "starting_version", "since", "cursor", "position", "version"].map((name) => [
    name,
    "from",
  ]),
  ["endVersion", "to"],
  ["fromAddress", "sender"],
  ["eventTypes", "eventType"],
  ["type", "eventType"],
])("the option %s is an error that names %s", (name, option) => {
  for (const follow of [followEvents, followTransactions]) {
    expect(() => follow(startChain(0).client, { [name]: "5" })).toThrow(new RegExp(`Use ${option}$`));
  }
});

test("with default options it outlasts a gateway's rate window of 300 s", async () => {
  const chain = startChain(5);
  const limited = (page) =>
    performance.now() < 300_000 ? new Response("Rate limit exceeded", { status: 429 }) : chain.reply(page);
  chain.faults = Array(999).fill(limited);
  expect(versionsOf(await settle(collect(followTransactions(chain.client, { from: 0, to: 5 }))))).toEqual([1, 4]);
  expect(performance.now()).toBeGreaterThanOrEqual(300_000);
});

test("short pages whose headers are hidden are not taken for the end of the chain", async () => {
  const chain = Object.assign(startChain(0, { headers: false }), { clamp: 2 });
  const transactions = followTransactions(chain.client, { from: 0, to: 29 });
  await vi.advanceTimersByTimeAsync(0);
  chain.tip = 29;
  expect(await settle(collect(transactions))).toHaveLength(10);
  expect(performance.now()).toBe(0);
});

test.each([
  ["a gap", (page) => page.toSpliced(1, 1)],
  ["a damaged transaction", (page) => page.map((json) => ({ ...json, events: null }))],
])("a node whose pages have %s is left for the next", async (_, damage) => {
  const node = createTestNode();
  node.fund(generateAccount(), 1n);
  async function fetch(url, init) {
    const reply = await node.fetch(url, init);
    return /first.*start=/.test(url) ? Response.json(damage(await reply.json()), { headers: reply.headers }) : reply;
  }
  const range = { from: 0, to: node.version, retryForMs: 0 };
  const eventsFrom = (url) => settle(collect(followEvents(createClient({ url, fetch }), range)));
  expect(await eventsFrom("http://first.test")).toMatchObject({ code: "invalid_reply" });
  expect(await eventsFrom(["http://first.test", "http://second.test"])).toEqual(await eventsFrom("http://second.test"));
});

test("a page above the reply limit is read in smaller ones", async () => {
  const node = createTestNode();
  const payer = generateAccount();
  node.fund(payer, 10n ** 10n);
  const aptos = createClient({ network: "local", fetch: node.fetch });
  await settle(Promise.all(Array.from({ length: 20 }, () => aptos.send(payer, transfer({ to: "0xb", amount: 1 })))));
  const versionsWithin = async (maxReplyBytes) => {
    const client = createClient({ network: "local", fetch: node.fetch, maxReplyBytes });
    return (await collect(followTransactions(client, { from: 0, to: node.version }))).map(({ version }) => version);
  };
  const all = node.committed().map(({ version }) => version);
  expect([all.length, await settle(versionsWithin(20_000))]).toEqual([20, all]);
  expect(await settle(versionsWithin(1500))).toMatchObject({ code: "limit_exceeded" });
});
