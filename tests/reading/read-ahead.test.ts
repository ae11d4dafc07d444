import { createClient, followEvents } from "aptos-sdk";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { step } from "../support/recordings.js";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { emitted, transaction } from "./made-up.js";

const ROUND_TRIP_MS = 100;
const PAST_THE_TIP = step("reading", "ledger range past the tip").response.json;
const TICK = transaction([emitted("m::Tick", {})], []);

/** A node behind a fixed delay. `refuse` may answer a request for a page in its place. */
function startNode(newest, { refuse = (_) => undefined, padding = "" } = {}) {
  const node = { newest, requests: [], inFlight: 0, mostInFlight: 0 };
  async function fetch(url, { signal }) {
    const { searchParams } = new URL(url);
    if (!searchParams.has("start")) {
      await pause(ROUND_TRIP_MS);
      return Response.json({ chain_id: 4, ledger_version: `${node.newest}`, oldest_ledger_version: "0" });
    }
    const [start, limit] = ["start", "limit"].map((name) => Number(searchParams.get(name)));
    const request = { start, signal, at: performance.now() };
    node.requests.push(request);
    const refusal = refuse(node);
    request.isRefused = !!refusal;
    if (!refusal) node.mostInFlight = Math.max(node.mostInFlight, ++node.inFlight);
    await pause(ROUND_TRIP_MS);
    if (refusal) return refusal;
    node.inFlight--;
    if (start > node.newest) return Response.json(PAST_THE_TIP, { status: 400 });
    const length = Math.min(limit, node.newest + 1 - start);
    const page = Array.from({ length }, (_, i) => ({ ...TICK, version: `${start + i}` }));
    return new Response(JSON.stringify(page) + padding, { headers: { "x-aptos-ledger-version": `${node.newest}` } });
  }
  return Object.assign(node, { client: createClient({ network: "local", fetch }) });
}

async function expectAll(events, count) {
  const versions = (await collect(events, count)).map(({ version }) => Number(version));
  expect(versions).toEqual(Array.from({ length: count }, (_, i) => i));
}
const tooMany = (headers = {}) => new Response("slow down", { status: 429, headers });

test("catching up reads over 500 versions a round trip, and each page once", () =>
  inVirtualTime(async () => {
    const node = startNode(4949);
    await expectAll(followEvents(node.client, { from: 0 }), 4950);
    expect(4950 / (performance.now() / ROUND_TRIP_MS)).toBeGreaterThan(500);
    expect(node.requests.map(({ start }) => start)).toEqual(Array.from({ length: 50 }, (_, i) => 100 * i));
  }));

test("at the end of the chain there is one request for each poll, and none beyond `to`", () =>
  inVirtualTime(async () => {
    const node = startNode(349);
    setTimeout(() => Object.assign(node, { newest: 9999 }), 3000);
    await expectAll(followEvents(node.client, { from: 0, to: 599, pollMs: 1000 }), 600);
    expect(node.requests.map(({ start }) => start)).toEqual([0, 100, 200, 300, 350, 350, 350, 450, 550]);
  }));

test("a slow reader holds the requests back, and leaving cancels those that are out", () =>
  inVirtualTime(async () => {
    const node = startNode(99_999);
    const events = followEvents(node.client, { from: 0, pageSize: 1 });
    await events.next();
    await events.next();
    await pause(60_000);
    expect(node.requests).toHaveLength(33);
    await events.next();
    await events.return();
    await pause(1);
    expect(node.requests.at(-1).signal.aborted).toBe(true);
  }));

test("large pages are fetched fewer at a time", () =>
  inVirtualTime(async () => {
    const node = startNode(99, { padding: " ".repeat(12 * 2 ** 20) });
    await expectAll(followEvents(node.client, { from: 0, to: 3, pageSize: 1 }), 4);
    expect(node.mostInFlight).toBe(2);
  }));

test("it settles near what a gateway allows", () =>
  inVirtualTime(async () => {
    const node = startNode(299, { refuse: ({ inFlight }) => (inFlight >= 4 ? tooMany() : undefined) });
    await expectAll(followEvents(node.client, { from: 0, pageSize: 1 }), 300);
    expect(node.requests.filter(({ isRefused }) => isRefused).length).toBeLessThan(60);
    expect(performance.now() / ROUND_TRIP_MS).toBeLessThan(200);
  }));

test("nothing is asked during a Retry-After, and the pace recovers", () =>
  inVirtualTime(async () => {
    const refuse = ({ requests }) => (requests.length === 3 ? tooMany({ "retry-after": "5" }) : undefined);
    const node = startNode(299, { refuse });
    await expectAll(followEvents(node.client, { from: 0, pageSize: 1 }), 300);
    const refusedAt = node.requests[2].at + ROUND_TRIP_MS;
    expect(node.requests.filter(({ at }) => at > refusedAt && at < refusedAt + 5000)).toEqual([]);
    expect(node.requests).toHaveLength(301);
    expect(performance.now()).toBeLessThan(refusedAt + 5000 + 30 * ROUND_TRIP_MS);
  }));
