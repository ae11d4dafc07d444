import {
  createClient,
  createPool,
  generateAccount,
  memoryJournal,
  parseApt,
  rotateKey,
  sendAll,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, vi } from "vitest";
import { createJournal } from "../../src/sending/journal/journal.js";
import { memoryStore } from "../../src/sending/journal/store.js";
import { pause } from "../support/virtual-time.js";
import { endOf, FIXED, isSubmission, slow, tally } from "./ends.js";
import { FOREVER, range, SUBMISSIONS, scenario } from "./scenario.js";

const HALF_AN_HOUR = 1_800_000;
async function endsWithin(ms, start) {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), ms);
  const end = await endOf(start(stop.signal));
  clearTimeout(timer);
  return stop.signal.aborted ? "never ends" : end;
}

scenario("pool: members whose signer takes 12 s", async ({ node, aptos, alice, bob }) => {
  const other = generateAccount();
  node.fund(other, parseApt("1"));
  let asked = 0;
  const counted = (one) => ({
    ...one,
    secondsToSign: 300,
    authenticate: (m) => ++asked && slow(one, 12_000).authenticate(m),
  });
  const pool = createPool(aptos, [alice, other].map(counted));
  const end = await endsWithin(HALF_AN_HOUR, (signal) => pool.send(transfer({ to: bob, amount: 1 }), { signal }));
  await pause(12_000);
  expect(end, `${asked} signatures asked for`).toBe("confirmed");
});

scenario("pool: a node that never answers", async ({ alice, bob }) => {
  const aptos = createClient({ network: "local", fetch: () => new Promise(() => {}) });
  const pool = createPool(aptos, [alice, generateAccount()]);
  const end = await endsWithin(HALF_AN_HOUR, (signal) => pool.send(transfer({ to: bob, amount: 1 }), { signal }));
  await pause(200_000);
  expect(end).toMatch(/^rejected/);
});

scenario("offered: a batch that a gateway repeats after its commit", async ({ node, bob, payMany }) => {
  node.setRate(30);
  const repeat = (_, handle) =>
    handle()
      .then(() => pause(1500))
      .then(handle);
  node.inject(repeat, { on: "submitBatchTransactions" });
  const calls = range(300).map(() => payMany(1, FIXED));
  const ends = await tally(calls);
  expect({ ends, paid: node.getBalance(bob) }, `after ${performance.now()} ms`).toEqual({
    ends: { confirmed: 300 },
    paid: 300n,
  });
});

scenario("offered: the same with 15 calls that are simulated", async ({ node, bob, pay }) => {
  node.inject(
    (_, handle) =>
      handle()
        .then(() => pause(1500))
        .then(handle),
    { on: "submitBatchTransactions" },
  );
  const ends = await tally(range(15).map(() => pay()));
  expect({ ends, paid: node.getBalance(bob) }).toEqual({ ends: { confirmed: 15 }, paid: 15n });
});

scenario("stale trouble: a lost reply does not reject the next call while a person signs", async (s) => {
  const person = slow(s.alice, 8000, { secondsToSign: 300 });
  s.node.inject("lose-reply", { on: SUBMISSIONS });
  const ends = await tally(range(3).map(() => s.aptos.send(person, transfer({ to: s.bob, amount: 1 }))));
  await pause(8000);
  expect(ends).toEqual({ confirmed: 3 });
});

scenario("lost work: a resumed payout pays the one row that is left", async ({ node, alice, bob }) => {
  const store = memoryStore();
  let readMs = 0;
  const journal = createJournal({
    ...store,
    read: (key) => (readMs ? pause(readMs).then(() => store.read(key)) : store.read(key)),
  });
  const rows = range(500).map((i) => ({
    payload: transfer({ to: bob, amount: 1 }),
    idempotencyKey: `row ${i}`,
    ...FIXED,
  }));
  await sendAll(createClient({ network: "local", fetch: node.fetch, journal }), alice, rows.slice(1), {
    onResult() {},
  });
  readMs = 30;
  const aptos = createClient({
    network: "local",
    fetch: (url, init) => pause(150).then(() => node.fetch(url, init)),
    journal,
  });
  const errors = [];
  await sendAll(aptos, alice, rows, { concurrency: 3, onResult: ({ error }) => error && errors.push(error.message) });
  await pause(1000);
  expect(errors).toEqual([]);
});

/** The clock jumps while no timer runs, as after a sleep or a long stop of the process. */
function jumpingClock() {
  const real = performance.now.bind(performance);
  let offset = 0;
  const spy = vi.spyOn(performance, "now").mockImplementation(() => real() + offset);
  function jump(ms) {
    offset += ms;
  }
  return { jump, restore: () => spy.mockRestore() };
}

scenario("sleep: a backlog goes on after three minutes", async ({ node, bob, pay }) => {
  const clock = jumpingClock();
  node.setRate(30);
  const ends = tally(range(300).map(() => pay(1, FIXED)));
  await pause(1010);
  node.produceBlock();
  clock.jump(180_000);
  const result = { ends: await ends, paid: node.getBalance(bob) };
  clock.restore();
  expect(result).toEqual({ ends: { confirmed: 300 }, paid: 300n });
});

scenario("join: repeating a key does not turn a new signing into expired", async ({ node, alice, bob }) => {
  const aptos = createClient({ network: "local", fetch: node.fetch, journal: memoryJournal() });
  node.setRate(0);
  const pay = () => aptos.send(alice, transfer({ to: bob, amount: 1 }), { idempotencyKey: "a" });
  const ends = tally([pay(), pay()]);
  await pause(65_000);
  node.setRate(30);
  expect(await ends).toEqual({ confirmed: 2 });
});

scenario("list: a gateway that answers the account's list with 501", async ({ node, bob, pay }) => {
  node.inject({ status: 501, body: "Not Implemented" }, { on: "getAccountTransactions", times: FOREVER });
  const ends = await tally(range(5).map(() => pay()));
  expect({ ends, paid: node.getBalance(bob) }).toEqual({ ends: { confirmed: 5 }, paid: 5n });
});

scenario(
  "list: receipts that together pass maxReplyBytes",
  async ({ node, bob, pay }) => {
    node.holdBlocks();
    const ends = tally(range(30).map(() => pay(1, FIXED)));
    await pause(500);
    node.releaseBlocks();
    expect({ ends: await ends, paid: node.getBalance(bob) }).toEqual({ ends: { confirmed: 30 }, paid: 30n });
  },
  { maxReplyBytes: 20_000 },
);

scenario("failover: a first node that takes no submissions", async ({ node, alice, bob }) => {
  const body = { message: "Submit transaction is disabled on this endpoint", error_code: "api_disabled" };
  const fetch = async (url, init) =>
    url.includes("first") && isSubmission(url, init) ? Response.json(body, { status: 403 }) : node.fetch(url, init);
  const aptos = createClient({ url: ["http://first.invalid", "http://second.invalid"], fetch });
  expect(await endOf(aptos.send(alice, transfer({ to: bob, amount: 1 })))).toBe("confirmed");
});

scenario("archive: wait settles what the node has pruned", async ({ node, aptos, alice, bob }) => {
  const archive = createTestNode();
  archive.fund(alice, parseApt("100"));
  const signed = await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: 1 })), alice);
  const pending = await aptos.submit(signed);
  await createClient({ network: "local", fetch: archive.fetch }).submit(signed);
  for (const one of [node, archive]) one.advanceTime(1000);
  node.prune();
  const fetch = (url, init) => (url.includes("archive") ? archive : node).fetch(url, init);
  const client = createClient({ url: "http://node.invalid", archiveUrl: "http://archive.invalid", fetch });
  expect(archive.getBalance(bob)).toBe(1n);
  expect(await endOf(client.wait(pending))).toBe("confirmed");
});

scenario("rotation: goes after earlier calls of a client with a shared journal", async ({ node, alice, bob }) => {
  const aptos = createClient({ network: "local", fetch: node.fetch, journal: { ...memoryJournal(), shared: true } });
  node.setRate(30);
  const calls = range(150).map(() => aptos.send(alice, transfer({ to: bob, amount: 1 }), FIXED));
  expect(await tally([...calls, rotateKey(aptos, alice, generateAccount())])).toEqual({ confirmed: 151 });
});

scenario("wait takes a receipt and a journal's entry, by their hash", async ({ node, alice, bob }) => {
  const journal = memoryJournal();
  const aptos = createClient({ network: "local", fetch: node.fetch, journal });
  const receipt = await aptos.send(alice, transfer({ to: bob, amount: 1 }), { idempotencyKey: "a" });
  expect([await aptos.wait(receipt), await aptos.wait(await journal.get("a"))]).toEqual([receipt, receipt]);
});

scenario("a signer that refuses a request while it has another gets one at a time", async ({ aptos, alice, bob }) => {
  let isBusy = false;
  async function authenticate(message) {
    if (isBusy) throw new Error("The device is busy");
    isBusy = true;
    await pause(50);
    isBusy = false;
    return alice.authenticate(message);
  }
  const calls = range(20).map(() => aptos.send({ ...alice, authenticate }, transfer({ to: bob, amount: 1 })));
  expect(await tally(calls)).toEqual({ confirmed: 20 });
});

scenario("pool: an aborted call whose key another member holds is unknown", async ({ node, alice, bob }) => {
  const other = generateAccount();
  node.fund(other, parseApt("1"));
  const aptos = createClient({ network: "local", fetch: node.fetch, journal: memoryJournal() });
  const [payload, key] = [transfer({ to: bob, amount: 1 }), { idempotencyKey: "a" }];
  await aptos.send(other, payload, key);
  const stop = new AbortController();
  const abortOnConflict = { send: (...call) => aptos.send(...call).finally(() => stop.abort()) };
  const sent = createPool(abortOnConflict, [alice, other]).send(payload, { ...key, signal: stop.signal });
  expect([await endOf(sent), node.getBalance(bob)]).toEqual([expect.stringMatching(/^(unknown|confirmed)/), 1n]);
});

scenario("timers that fire late and out of order cost no call", async ({ node, pay }) => {
  const clock = jumpingClock();
  node.setRate(20);
  const ends = tally(range(150).map(() => pay(1, FIXED)));
  for (const lateMs of [3500, 1200, 3500, 1200]) {
    await pause(300);
    clock.jump(lateMs);
  }
  expect(await ends.finally(clock.restore)).toEqual({ confirmed: 150 });
});
