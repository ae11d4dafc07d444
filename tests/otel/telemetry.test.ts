import { context, metrics, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { createPool, createReadClient, followDeposits, followEvents, memoryJournal, signTransaction } from "aptos-sdk";
import { openTelemetry } from "aptos-sdk/otel";
import { describe, expect, onTestFinished, test } from "vitest";
import { FIXED, outcomes } from "../sending/ends.js";
import { createWorld, range, SUBMITS } from "../sending/world.js";
import { collect } from "../support/collect.js";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { inVirtualTime, pause } from "../support/virtual-time.js";

const virtualTest = (name, work) => test(name, () => inVirtualTime(work));

function listening(options = {}) {
  const world = createWorld(memoryJournal());
  const events = [];
  const onEvent = (event) => events.push(event);
  const of = (...types) => events.filter(({ type }) => types.includes(type));
  return { ...world, events, of, onEvent, aptos: world.client({ onEvent, ...options }) };
}

describe("onEvent", () => {
  virtualTest("tells each request with its duration, and each retry, where the logger is told", async () => {
    const lines = [];
    const logger = { debug: (message, { status }) => lines.push([message, status]) };
    const { node, aptos, alice, events } = listening({ debug: true, logger });
    node.inject({ status: 503 });
    node.inject({ delayMs: 250 });
    await aptos.getBalance(alice);
    const url = `http://127.0.0.1:8080/v1/accounts/${alice.address}/balance/0x1::aptos_coin::AptosCoin`;
    const about = { operation: "getAccountBalance", method: "GET", url };
    expect(events).toEqual([
      { type: "request", ...about },
      { type: "response", ...about, durationMs: expect.any(Number), status: 503, error: "api_error" },
      { type: "retry", operation: "getAccountBalance", delayMs: expect.any(Number), error: "api_error" },
      { type: "request", ...about },
      { type: "response", ...about, durationMs: expect.any(Number), status: 200 },
    ]);
    expect(events[1].durationMs + events[4].durationMs).toBe(250);
    const logged = events.filter(({ url }) => url).map(({ type, status }) => [`aptos-sdk ${type}`, status]);
    expect(lines).toEqual(logged);
  });

  virtualTest("tells of a move to another node, and of the return", async () => {
    const { node, alice, of, onEvent } = listening();
    let isDown = true;
    const fetch = (url, init) =>
      isDown && url.includes("first") ? Promise.reject(new TypeError("fetch failed")) : node.fetch(url, init);
    const reader = createReadClient({ url: ["http://first.test", "http://second.test"], fetch, onEvent });
    await Promise.all([reader.getBalance(alice), reader.getBalance("0x1")]);
    isDown = false;
    for (const _ of range(3)) await pause(6000).then(() => reader.getBalance(alice));
    const [first, second] = ["http://first.test/v1", "http://second.test/v1"];
    expect(of("failover")).toEqual([
      { type: "failover", from: first, to: second, reason: "network_error" },
      { type: "failover", from: second, to: first, reason: "recovered" },
    ]);
  });

  virtualTest("tells a send's stages with its key, as onStage is told", async () => {
    const { node, aptos, alice, pay, events } = listening();
    const stages = [];
    node.inject("lose-request", { on: SUBMITS });
    const onStage = (stage, hash) => stages.push({ type: "stage", stage, hash });
    const { hash, version, fee } = await aptos.send(alice, pay(1n), { idempotencyKey: "k", onStage });
    const about = { callId: events[0].callId, method: "send", sender: alice.address, idempotencyKey: "k" };
    expect(stages.map(({ stage }) => stage)).toEqual(["simulating", "signing", "submitting", "submitted"]);
    expect(events.filter(({ callId }) => callId)).toEqual(
      [
        { type: "callStart" },
        ...stages.slice(0, 3),
        { type: "submittedAgain", hash },
        stages[3],
        { type: "callEnd", durationMs: performance.now(), outcome: "succeeded", hash, version, fee },
      ].map((event) => ({ ...about, ...event })),
    );
  });

  virtualTest("tells why a call was signed again", async () => {
    const { node, aptos, client, alice, pay, of, interrupted } = listening();
    const swallowOne = () => node.inject({ status: 202, body: {} }, { on: "submitTransaction" });
    swallowOne();
    const expiring = aptos.send(alice, pay(1n));
    await pause(500);
    node.advanceTime(120);
    const first = await expiring;

    swallowOne();
    const losing = aptos.send(alice, pay(2n));
    await pause(500);
    await client().send(alice, pay(3n));
    const second = await losing;

    await interrupted(pay(4n), { delivered: false, idempotencyKey: "k" });
    node.advanceTime(120);
    const third = await aptos.send(alice, pay(4n), { idempotencyKey: "k" });
    expect(of("signedAgain").map(({ reason, hash }) => [reason, hash])).toEqual([
      ["expired", first.hash],
      ["replaced", second.hash],
      ["resumed", third.hash],
    ]);
  });

  virtualTest("tells how submit, wait and calls that do not succeed have ended", async () => {
    const { aptos, alice, pay, of } = listening();
    await aptos.wait(await aptos.submit(await signTransaction(await aptos.build(alice, pay(1n)), alice)));
    await outcomes([aptos.send(alice, pay(10n ** 18n))]);
    await outcomes([aptos.send(alice, pay(10n ** 18n), FIXED)]);
    await outcomes([aptos.send(alice, pay(-1n))]);
    expect(of("callEnd").map(({ method, outcome, reason }) => [method, outcome, reason])).toEqual([
      ["submit", "accepted", undefined],
      ["wait", "succeeded", undefined],
      ["send", "rejected", "EINSUFFICIENT_BALANCE"],
      ["send", "failed", "EINSUFFICIENT_BALANCE"],
      ["send", "error", "invalid_argument"],
    ]);
    expect(of("submittedAgain", "signedAgain")).toEqual([]);
  });

  virtualTest("tells a follower's lag, and its errors until it gives up", async () => {
    const { node, client, alice, pay, of, onEvent } = listening();
    const { version, timestamp } = await client().send(alice, pay(1n));
    await client().send(alice, pay(1n));
    await pause(5000);
    const aptos = client({ onEvent, retries: 0 });
    await collect(followEvents(aptos, { from: version, to: version }));
    const position = `4:${version + 1n}:0`;
    const lagMs = Date.now() - Number(timestamp / 1000n);
    const versionsBehind = node.version - version;
    expect(of("followProgress")).toEqual([
      { type: "followProgress", follower: "followEvents", position, version, versionsBehind, lagMs },
    ]);

    node.inject({ status: 429 }, { on: "getTransactions", times: Infinity });
    await errorOf(collect(followDeposits(aptos, { owners: [alice], from: position, retryForMs: 500 })));
    const errors = of("followError");
    expect(errors.map(({ delayMs }) => delayMs > 0)).toEqual(errors.map((_, i) => i < errors.length - 1));
    expect(errors.length).toBeGreaterThan(2);
    for (const error of errors)
      expect(error).toMatchObject({ follower: "followDeposits", position, error: "rate_limited" });
  });

  virtualTest("tells of an event that a follower cannot decode", async () => {
    const { aptos, alice, pay, of } = listening();
    const { version } = await aptos.send(alice, pay(1n));
    const fields = [{ name: "amount", type: "bool" }];
    const structs = [
      { name: "Deposit", is_event: true, abilities: ["drop", "store"], generic_type_params: [], fields },
    ];
    const abi = { address: "0x1", name: "fungible_asset", exposed_functions: [], structs };
    const error = await errorOf(
      collect(followEvents(aptos, { abi, eventType: "0x1::fungible_asset::Deposit", from: version, to: version })),
    );
    expect(of("followError")).toEqual([{ type: "followError", follower: "followEvents", error: error.code }]);
  });

  test.each([
    ["throws", () => JSON.parse("{")],
    ["rejects", () => Promise.reject(new Error("No collector"))],
    ["never settles", () => new Promise(() => {})],
    ["changes its events", (event) => Object.assign(event, { hash: "0x0", idempotencyKey: "other", position: "" })],
  ])("a hook that %s breaks nothing", (_, hook) =>
    inVirtualTime(async () => {
      const { node, client, alice, bob, pay, paid } = createWorld(memoryJournal());
      const aptos = client({
        onEvent: hook,
        debug: true,
        logger: { debug: (_, details) => hook(details.headers ? {} : details) },
      });
      node.inject({ status: 503 });
      node.inject("lose-reply", { on: SUBMITS });
      const send = (key) => aptos.send(alice, pay(1n), { idempotencyKey: key });
      const receipts = await Promise.all(["a", "b", "a"].map(send));
      const batches = await collect(followDeposits(aptos, { owners: [bob], from: 0, to: receipts[1].version }));
      expect([paid(), batches.flatMap(({ deposits }) => deposits).length]).toEqual([2n, 2]);
    }),
  );

  virtualTest("no event holds a secret, whoever echoes it", async () => {
    const { node, client, alice, pay, events, onEvent } = listening();
    const jwt = "eyJhbGciOiJSUzI1NiJ9.eyJzdWIiOiJhbGljZSJ9.c2lnbmF0dXJl";
    const secrets = [
      "in-the-user",
      "in-the-path",
      "in-the-query",
      "in-the-header",
      "in-api-key",
      "ADDED_BY_FETCH",
      jwt,
    ];
    const all = [...secrets, alice.exportPrivateKey().slice(-64)];
    const faults = [
      () => Promise.reject(new TypeError(`fetch failed for ${all}`)),
      () => Response.json({ message: `${all}`, error_code: "ADDED_BY_FETCH" }, { status: 500 }),
    ];
    const fetch = (url, init) => faults.shift()?.() ?? node.fetch(url.replace("/in-the-path", ""), init);
    const urlOf = (host) => `http://me:in-the-user@${host}/in-the-path/v1?key=in-the-query`;
    const access = { apiKey: "in-api-key", headers: { "x-key": "in-the-header" } };
    const aptos = client({ url: [urlOf("first.test"), urlOf("second.test")], ...access, fetch, onEvent });
    const { version } = await aptos.send(alice, pay(1n), { idempotencyKey: "k" });
    await collect(followEvents(aptos, { from: version, to: version }));
    for (const thrown of [Object.assign(new Error(`${all}`), { code: jwt }), new Error("ADDED_BY_FETCH"), `${all}`]) {
      const signer = { ...alice, authenticate: () => Promise.reject(thrown) };
      await outcomes([aptos.send(signer, pay(1n)), createPool(aptos, [signer]).send(pay(1n))]);
    }
    expect(new Set(events.map(({ type }) => type)).size).toBeGreaterThanOrEqual(7);
    const shown = everythingShownOf(events.map((event) => Object.values(event).map(String)));
    expect(all.filter((secret) => shown.includes(secret))).toEqual([]);
    // Nor can one hide in an object, such as a signature in a body or a token in an error's cause.
    expect(events.flatMap(Object.values).filter((value) => typeof value === "object")).toEqual([]);
  });
});

describe("aptos-sdk/otel", () => {
  class Reader extends MetricReader {
    async onShutdown() {}
    async onForceFlush() {}
  }

  function startOpenTelemetry() {
    const [exporter, reader] = [new InMemorySpanExporter(), new Reader()];
    trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
    metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    onTestFinished(() => {
      for (const api of [trace, metrics, context]) api.disable();
    });
    const spans = () => exporter.getFinishedSpans();
    const childrenOf = (parent) =>
      spans().filter((span) => span.parentSpanContext?.spanId === parent.spanContext().spanId);
    const within = (name, work) =>
      trace.getTracer("test").startActiveSpan(name, (span) => work().finally(() => span.end()));
    async function points(name) {
      const { scopeMetrics } = (await reader.collect()).resourceMetrics;
      return scopeMetrics.flatMap(({ metrics }) => metrics).find(({ descriptor }) => descriptor.name === name)
        .dataPoints;
    }
    return { spans, childrenOf, within, points };
  }

  test("puts each call under its own caller's span, though the queue submits them in batches", async () => {
    const { node, client, alice, pay } = createWorld(memoryJournal());
    // A client at module scope is made before the SDK is started.
    const aptos = client({ onEvent: openTelemetry() });
    const { spans, childrenOf, within, points } = startOpenTelemetry();
    const job = (i) => within(`job ${i}`, () => aptos.send(alice, pay(1n), { idempotencyKey: `k${i}` }));
    const receipts = await Promise.all(range(12).map(job));
    expect(node.requestCounts().submitBatchTransactions).toBeGreaterThan(0);

    const jobs = range(12).map((i) => spans().find(({ name }) => name === `job ${i}`));
    for (const [i, { hash, version, fee }] of receipts.entries()) {
      const [send, ...more] = childrenOf(jobs[i]).filter(({ name }) => name === "aptos.send");
      expect([send.status.code, more]).toEqual([SpanStatusCode.UNSET, []]);
      expect(send.attributes).toStrictEqual({
        "aptos.sender": alice.address,
        "aptos.idempotency_key": `k${i}`,
        "aptos.outcome": "succeeded",
        "aptos.transaction.hash": hash,
        "aptos.transaction.version": `${version}`,
        "aptos.transaction.fee": `${fee}`,
      });
      const stages = ["simulating", "signing", "submitting", "submitted"];
      expect(childrenOf(send).map(({ name }) => name)).toEqual(stages.map((stage) => `aptos.${stage}`));
    }

    const requests = jobs.flatMap(childrenOf).filter(({ kind }) => kind === SpanKind.CLIENT);
    const served = Object.values(node.requestCounts()).reduce((sum, count) => sum + count);
    expect(requests).toHaveLength(served);
    expect(requests.find(({ name }) => name === "POST submitBatchTransactions").attributes).toStrictEqual({
      "aptos.operation": "submitBatchTransactions",
      "http.request.method": "POST",
      "http.response.status_code": 202,
      "server.address": "127.0.0.1",
      "server.port": 8080,
      "url.full": "http://127.0.0.1:8080/v1/transactions/batch",
    });
    expect((await points("aptos.request.duration")).reduce((sum, { value }) => sum + value.count, 0)).toBe(served);
    expect(await points("aptos.call.duration")).toMatchObject([
      { attributes: { "aptos.method": "send", "aptos.outcome": "succeeded" }, value: { count: 12 } },
    ]);
    expect(await points("aptos.call.active")).toMatchObject([{ value: 0 }]);
  });

  test("records a failure, a retry, a second signing and a follower", async () => {
    const { spans, within, points } = startOpenTelemetry();
    const { node, client, alice, pay, interrupted } = createWorld(memoryJournal());
    const aptos = client({ onEvent: openTelemetry({ requireParentSpan: true }) });
    const named = (wanted) => spans().filter(({ name }) => name === wanted);
    await interrupted(pay(1n), { delivered: false, idempotencyKey: "k" });
    node.advanceTime(120);
    node.inject({ status: 503 }, { on: "getAccountBalance" });
    await within("job", async () => {
      await aptos.getBalance(alice);
      await aptos.send(alice, pay(1n), { idempotencyKey: "k" });
      await outcomes([aptos.send(alice, pay(10n ** 18n))]);
    });
    const [resumed, rejected] = named("aptos.send");
    expect(resumed.events.at(-1)).toMatchObject({
      name: "aptos.signed_again",
      attributes: { "aptos.reason": "resumed" },
    });
    expect(rejected.status).toEqual({ code: SpanStatusCode.ERROR, message: "rejected: EINSUFFICIENT_BALANCE" });
    expect(named("GET getAccountBalance").map(({ status }) => status.code)).toEqual([
      SpanStatusCode.ERROR,
      SpanStatusCode.UNSET,
    ]);
    expect(named("job")[0].events.map(({ name }) => name)).toEqual(["aptos.retry"]);
    expect(await points("aptos.request.retries")).toMatchObject([{ value: 1 }]);
    expect(await points("aptos.call.signed_again")).toMatchObject([{ value: 1 }]);

    const before = spans().length;
    await collect(followDeposits(aptos, { owners: [alice], from: 0, to: 1 }));
    await errorOf(collect(followDeposits(aptos, { owners: [alice], from: "9:0:0" })));
    expect(spans()).toHaveLength(before);
    expect(await points("aptos.follower.versions_behind")).toMatchObject([{ value: Number(node.version) - 1 }]);
    expect(await points("aptos.follower.lag")).toHaveLength(1);
    expect(await points("aptos.follower.errors")).toMatchObject([
      { value: 1, attributes: { "error.type": "wrong_network", "aptos.is_final": true } },
    ]);
  });

  test("takes providers of its own, and checks them", async () => {
    const exporter = new InMemorySpanExporter();
    const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    const { client, alice } = createWorld();
    await client({ onEvent: openTelemetry({ tracerProvider }) }).getBalance(alice);
    expect(exporter.getFinishedSpans().map(({ name }) => name)).toEqual(["GET getAccountBalance"]);
    expect(() => openTelemetry({ tracer: tracerProvider.getTracer("x") })).toThrow("Use tracerProvider");
    expect(() => openTelemetry({ meterProvider: tracerProvider })).toThrow("getMeter");
  });
});
