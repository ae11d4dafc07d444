import { once } from "node:events";
import { constants } from "node:http2";
import { gzipSync } from "node:zlib";
import { followDeposits, followEvents, followTransactions } from "aptos-sdk";
import { transactionStream } from "aptos-sdk/node";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { loopbackCertificate } from "../../support/certificate.js";
import { collect } from "../../support/collect.js";
import { errorOf, everythingShownOf } from "../../support/errors.js";
import { pause } from "../../support/virtual-time.js";
import {
  aptos,
  asNode,
  bytesOf,
  encode,
  fieldsOf,
  frame,
  message,
  RANGE,
  reply,
  restOf,
  startServer,
  versionsIn,
} from "./server.js";

const expectedEvents = await collect(followEvents(aptos, RANGE));
const eventsFrom = (source, options = {}) => collect(followEvents(aptos, { ...RANGE, source, pollMs: 1, ...options }));
const failureOf = async (answer, options = {}) =>
  errorOf(eventsFrom((await startServer(answer, options)).source, { retryForMs: 0 }));
const sending =
  (...frames) =>
  (stream) =>
    reply(stream, frames);
const FIRST = versionsIn(1546, 1555);

const holdingOpen =
  (...frames) =>
  (stream) =>
    reply(stream, frames, null);
const HALF_A_FRAME = message([1556]).subarray(0, 99);

test.each([
  ["a reset", holdingOpen(message(FIRST)), (stream) => stream.close(constants.NGHTTP2_INTERNAL_ERROR)],
  ["a dropped connection", holdingOpen(message(FIRST)), (stream) => stream.session.destroy()],
  ["an end with no status", (stream) => reply(stream, [message(FIRST)], {})],
  ["status 0 before the count", sending(message(FIRST))],
  ["status 14", (stream) => reply(stream, [message(FIRST)], { "grpc-status": "14" })],
  ["status 5", (stream) => reply(stream, [message(FIRST)], { "grpc-status": "5" })],
  ["half a frame", sending(message(FIRST), HALF_A_FRAME)],
  ["a gap", sending(message([...FIRST, 1557]))],
])("after %s it calls again where it stopped, and that is no outage", async (_, answer, cut = undefined) => {
  const { source, calls } = await startServer([answer, asNode]);
  const onProgress = (position) => position === "4:1556:0" && cut?.(calls[0].stream);
  expect(await eventsFrom(source, { retryForMs: 0, onProgress })).toEqual(expectedEvents);
  expect(calls.map(({ from, count }) => [from, count])).toEqual([
    [1546, 44n],
    [1556, 34n],
  ]);
});

test.each([
  ["between frames", holdingOpen(message(FIRST))],
  ["inside a frame", holdingOpen(message(FIRST), HALF_A_FRAME)],
])("after a silence %s it calls again", async (_, answer) => {
  const { source } = await startServer([answer, asNode], { timeoutMs: 200 });
  expect(await eventsFrom(source)).toEqual(expectedEvents);
});

test("repeats and versions past the end are dropped, however frames and chunks fall", async () => {
  const bytes = Buffer.concat([
    message([1546, 1547, 1548]),
    frame(gzipSync(message([1547, 1548, 1549, 1549]).subarray(5)), 1),
    message([]),
    message(versionsIn(1546, 1589)),
  ]);
  const { source, calls } = await startServer(async (stream) => {
    reply(stream, [], null);
    for (const [start, end] of [[0, 2], [2, 4], [4, 9000], [9000]]) {
      await new Promise((resolve) => stream.write(bytes.subarray(start, end), resolve));
    }
  });
  expect(await eventsFrom(source, { to: 1560 })).toEqual(expectedEvents.filter(({ version }) => version <= 1560));
  expect(calls).toHaveLength(1);
});

test("a filtered message that is out of order loses no deposit", async () => {
  const { source } = await startServer((stream, { from, last, matches }) =>
    reply(stream, [message(matches().toReversed(), { range: [from, last] })]),
  );
  const depositsFrom = async (source) =>
    (await collect(followDeposits(aptos, { ...RANGE, source, owners: () => true }))).flatMap(
      ({ deposits }) => deposits,
    );
  expect(await depositsFrom(source)).toEqual(await depositsFrom(undefined));
});

test("through random faults and restarts, each deposit is credited once", { timeout: 3_600_000 }, async () => {
  const owners = () => true;
  const expected = (await collect(followDeposits(aptos, { ...RANGE, owners }))).flatMap(({ deposits }) => deposits);
  const fault = fc.constantFrom("none", "none", "repeat", "lose", "damage", "cut");
  const script = fc.array(fc.tuple(fc.integer({ min: 1, max: 12 }), fault), { minLength: 6, maxLength: 12 });
  const property = fc.asyncProperty(
    script,
    fc.boolean(),
    fc.integer({ min: 1, max: 4 }),
    async (steps, hasRanges, perRun) => {
      const { source } = await startServer((stream, { from, last, matches }) => {
        const frames = [];
        for (let next = from; next <= last; ) {
          const [size, fault] = steps.shift() ?? [44, "none"];
          const range = [next, Math.min(next + size - 1, last)];
          const bytes = message(matches(...range), { range: hasRanges ? range : undefined });
          next += size;
          if (fault === "cut") return reply(stream, [...frames, bytes.subarray(0, -1)], {});
          frames.push(
            ...{ none: [bytes], repeat: [bytes, bytes], lose: [], damage: [frame(bytes.subarray(5, -1))] }[fault],
          );
        }
        reply(stream, frames);
      });
      const credited = [];
      for (let from = `${RANGE.from}`; from !== "4:1590:0"; ) {
        let batches = 0;
        try {
          for await (const batch of followDeposits(aptos, {
            from,
            to: RANGE.to,
            owners,
            source,
            pollMs: 1,
            retryForMs: 0,
          })) {
            if (batches++ === perRun) break;
            credited.push(...batch.deposits);
            from = batch.position;
          }
        } catch (error) {
          expect(error.code).toMatch(/^(invalid_reply|network_error)$/);
        }
      }
      expect(credited).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 13, numRuns: Number(process.env.FUZZ_RUNS ?? 15) });
});

describe("errors", () => {
  const headers = (fields) => (stream) =>
    stream.respond({ "content-type": "application/grpc", ...fields }, { endStream: true });

  test.each([
    ["a lasting gap", sending(message([1547])), "invalid_reply", "versions from 1546 to 1546"],
    ["a gap between ranges", sending(message([], { range: [1550, 1589] })), "invalid_reply", "from 1546 to 1549"],
    [
      "a range with versions missing",
      sending(message([], { range: [1546, 1589] })),
      "invalid_reply",
      "from 1546 to 1589",
    ],
    ["a version outside its range", sending(message([1546], { range: [1545, 1545] })), "invalid_reply", "outside"],
    ["another chain", sending(message([1546], { chainId: 1 })), "wrong_network", "chain 1"],
    ["no chain", sending(message([1546], { chainId: null })), "invalid_reply", "chain_id"],
    ["pruned history", headers({ "grpc-status": "11" }), "pruned", "archive"],
    ["history that is too old", headers({ "grpc-status": "5" }), "pruned", "archive"],
    ["a rate limit", headers({ ":status": 429 }), "rate_limited", "apiKey"],
    ["a web page", headers({ "content-type": "text/html" }), "invalid_reply", "not gRPC"],
    ["bytes that are no frame", sending(Buffer.from("<html>")), "invalid_reply", "not gRPC"],
    ["a frame that is not gzip", sending(frame(Buffer.of(1, 2), 1)), "invalid_reply", "gzip"],
    ["a frame that is too long", sending(Buffer.of(0, 255, 255, 255, 255)), "limit_exceeded", "256 MiB"],
    ["no answer", () => {}, "timeout", "No reply"],
    ["a reset before the answer", (stream) => stream.close(), "network_error", "Cannot read the stream"],
  ])("%s is one", async (name, answer, code, text) => {
    const options = name === "no answer" ? { timeoutMs: 50 } : {};
    expect(await failureOf(answer, options)).toMatchObject({ code, message: expect.stringContaining(text) });
  });

  test("an outage is waited out, and a refusal is not", async () => {
    const down = await startServer([headers({ ":status": 503 }), headers({ "grpc-status": "9" }), asNode]);
    expect(await eventsFrom(down.source)).toEqual(expectedEvents);
    const refusing = await startServer(headers({ ":status": 401 }));
    await expect(eventsFrom(refusing.source)).rejects.toMatchObject({ status: 401 });
    expect(refusing.calls).toHaveLength(1);
  });

  test("status 5 is retried, since the next call can reach the history, and status 11 is not", async () => {
    const tooOld = headers({ "grpc-status": "5" });
    expect(await eventsFrom((await startServer([tooOld, tooOld, asNode])).source)).toEqual(expectedEvents);
    const pruned = await startServer([headers({ "grpc-status": "11" }), asNode]);
    await expect(eventsFrom(pruned.source)).rejects.toMatchObject({ code: "pruned" });
  });

  test("the key stays out of them", async () => {
    const echo = headers({
      "grpc-status": "16",
      "grpc-message": "Bad%20key%20aptoslabs%5Fsecret%1B[2J and token-secret %",
    });
    const error = await failureOf(echo, { apiKey: "aptoslabs_secret", headers: { "x-token": "token-secret" } });
    expect(error.status).toBe(401);
    expect(everythingShownOf(error)).not.toContain("secret");
    expect(error.message).not.toContain("\x1b");
  });

  test("a certificate must be trusted", async () => {
    const tls = loopbackCertificate();
    expect(await failureOf(asNode, { tls })).toMatchObject({ code: "network_error" });
    expect(await eventsFrom((await startServer(asNode, { tls, ca: tls.cert })).source)).toEqual(expectedEvents);
  });

  test.each([
    undefined,
    {},
    { url: "localhost:50051" },
    { url: "https://user:secret@localhost" },
    { url: "https://localhost/secret" },
    { url: "https://localhost?key=secret" },
    { url: "https://localhost", token: "secret" },
    { url: "https://localhost", apiKey: "sec\nret" },
    { url: "https://localhost", headers: { ":path": "/" } },
    { url: "https://localhost", timeoutMs: 0 },
  ])("the options %j are refused", async (options) => {
    const error = await errorOf(() => transactionStream(options));
    expect(error.code).toBe("invalid_argument");
    expect(error.message).not.toContain("secret");
  });
});

describe("transactions that are not whole", () => {
  const VERSION = 1551;
  const range = { from: VERSION, to: VERSION, retryForMs: 0 };
  const original = fieldsOf(bytesOf(VERSION));
  const user = fieldsOf(original[10][0]);
  const request = fieldsOf(user[1][0]);
  const sourceOf = async (fields) => (await startServer(sending(message([encode({ ...original, ...fields })])))).source;
  const deposits = (source) => collect(followDeposits(aptos, { ...range, source, owners: () => true }));

  test.each([
    ["stripped by the server", { 10: { 1: { ...request, 6: null, 7: null } } }, "unsupported", "stripped"],
    ["of an unknown kind", { 6: 30, 10: null }, "unsupported", "kind"],
    ["of no kind", { 6: null }, "invalid_reply", "type"],
    ["with no info", { 3: null }, "invalid_reply", "success"],
    ["with no body", { 10: null }, "invalid_reply", "events"],
    ["with no time", { 1: null }, "invalid_reply", "timestamp"],
    ["with a retyped field", { 3: 5 }, "invalid_reply", "info"],
    ["with an event that is not JSON", { 10: { ...user, 2: { 4: "{", 5: "0x1::m::E" } } }, "invalid_reply", "JSON"],
  ])("one %s stops deposits, with the cause", async (_, fields, code, text) => {
    await expect(deposits(await sourceOf(fields))).rejects.toMatchObject({
      code,
      message: expect.stringContaining(text),
    });
  });

  test("new fields are passed over, and so is a new kind where only users' transactions are wanted", async () => {
    expect(await deposits(await sourceOf({ 40: 1, 41: "new" }))).toEqual(await deposits(undefined));
    expect(await collect(followTransactions(aptos, { ...range, source: await sourceOf({ 6: 30, 10: null }) }))).toEqual(
      [],
    );
  });

  test("an encrypted call and the changes of modules are read", async () => {
    const call = { 1: { 1: { 1: "0x1", 2: "coin" }, 2: "transfer" } };
    const changes = [
      { 5: { 1: "0x7", 2: Buffer.of(1), 3: { 1: Buffer.of(0xa1), 2: { 2: "m" } } } },
      { 2: { 1: "0x7", 2: Buffer.of(2), 3: { 1: "0x7", 2: "m" } } },
    ];
    const source = await sourceOf({
      3: { ...fieldsOf(original[3][0]), 9: changes },
      10: { ...user, 1: { ...request, 6: { 8: { 2: { 1: call } } } } },
    });
    expect(await collect(followTransactions(aptos, { ...range, source }))).toMatchObject([
      {
        hash: restOf(VERSION).hash,
        function: "0x1::coin::transfer",
        changes: [
          { type: "write_module", address: "0x7", state_key_hash: "0x01", data: { bytecode: "0xa1" } },
          { type: "delete_module", address: "0x7", state_key_hash: "0x02", module: "0x7::m" },
        ],
      },
    ]);
  });
});

describe("the connection", () => {
  test("a reader that stands still stops the server, and goes on where it was", async () => {
    let sent = 0;
    // In protobuf the last of two values counts, so this renumbers a transaction. The rest is an unknown field.
    const padding = Buffer.alloc(2 ** 16);
    const numbered = (version) => Buffer.concat([bytesOf(1548), encode({ 2: version, 99: padding })]);
    const { source, calls } = await startServer(async (stream) => {
      reply(stream, [], null);
      while (!stream.destroyed)
        if (!stream.write(message([numbered(sent++)]))) await once(stream, "drain").catch(() => {});
    });
    const events = followEvents(aptos, { from: 0, source });
    await events.next();
    await pause(600);
    expect(sent * padding.length).toBeLessThan(8 * 2 ** 20);
    expect((await collect(events, 200)).map(({ version }) => Number(version))).toEqual(versionsIn(1, 200));
    expect(calls).toHaveLength(1);
  });

  test("a long message is handed on in parts", async () => {
    const epilogues = versionsIn(0, 249).map((version) => Buffer.concat([bytesOf(1549), encode({ 2: version })]));
    const { source } = await startServer(sending(message(epilogues, { range: [0, 999] })));
    const batches = await collect(followDeposits(aptos, { from: 0, to: 999, owners: [], source }));
    expect(batches.map(({ position }) => position)).toEqual(["4:100:0", "4:200:0", "4:1000:0"]);
  });

  test.each(["return", "abort"])("it is closed on %s", async (how) => {
    const { source, sessions } = await startServer((stream) => reply(stream, [message([1548])], null));
    const controller = new AbortController();
    const events = followEvents(aptos, { from: 1548, source, signal: controller.signal });
    await events.next();
    expect(sessions.size).toBe(1);
    if (how === "return") await events.return();
    else {
      setTimeout(() => controller.abort(), 10);
      await expect(events.next()).rejects.toMatchObject({ code: "aborted" });
    }
    await vi.waitFor(() => expect(sessions.size).toBe(0), { timeout: 10_000 });
  });
});
