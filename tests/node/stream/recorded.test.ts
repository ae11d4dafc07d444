import { followDeposits, followEvents, followTransactions } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { collect } from "../../support/collect.js";
import { PROBE } from "../../support/recordings.js";
import {
  admits,
  aptos,
  asHosted,
  asNode,
  fromBase64,
  parseRequest,
  RANGE,
  recordedCall,
  recording,
  reply,
  restOf,
  startServer,
} from "./server.js";

const replaying =
  ({ response }) =>
  (stream) =>
    reply(stream, response.frames.map(fromBase64), response.trailers, response.headers);

/** The stream has no raw bytes for a table item's value. */
const withoutRawValues = (receipt) => ({
  ...receipt,
  changes: receipt.changes.map(({ value: _, ...change }) => change),
});
const allDeposits = async (options) =>
  (await collect(followDeposits(aptos, { ...options, owners: () => true }))).flatMap(({ deposits }) => deposits);

const whole = recording.calls.filter(({ name }) => /^(no filter|one: )/.test(name));

test.each(whole)("$name gives the receipts, events and deposits of the REST API", async (call) => {
  const { source } = await startServer(replaying(call));
  const range = { from: call.versions[0][0], to: call.versions[0].at(-1) };
  const receipts = await collect(followTransactions(aptos, range));
  expect(await collect(followTransactions(aptos, { ...range, source }))).toStrictEqual(receipts.map(withoutRawValues));
  const events = await collect(followEvents(aptos, range));
  expect(events.length).toBeGreaterThan(0);
  expect(await collect(followEvents(aptos, { ...range, source }))).toStrictEqual(events);
  expect(await allDeposits({ ...range, source })).toStrictEqual(await allDeposits(range));
});

test("a call is what the real node was sent, with the key, and asks for gzip", async () => {
  const { source, calls } = await startServer(asNode, { apiKey: " secret-key\n", headers: { "X-Team": "blue" } });
  await collect(followTransactions(aptos, { ...RANGE, source }));
  expect(calls).toHaveLength(1);
  expect(calls[0].bytes).toEqual(fromBase64(recordedCall("no filter").request.frame));
  expect(calls[0].headers).toMatchObject({
    ":method": "POST",
    ":path": "/aptos.indexer.v1.RawData/GetTransactions",
    "content-type": "application/grpc",
    te: "trailers",
    "grpc-accept-encoding": "gzip",
    authorization: "Bearer secret-key",
    "x-team": "blue",
  });
});

test("version 0 is sent, since without one the server starts at its newest, and no end means no count", async () => {
  const { source, calls } = await startServer((stream) => stream.respond({ ":status": 401 }, { endStream: true }));
  await expect(followEvents(aptos, { from: 0, source }).next()).rejects.toMatchObject({ status: 401 });
  expect([...calls[0].bytes]).toEqual([0, 0, 0, 0, 2, 8, 0]);
});

test("a compressed frame is read", async () => {
  const { source } = await startServer(replaying(recordedCall("by sender, with gzip")));
  const receipts = await collect(followTransactions(aptos, { from: 1546, sender: restOf(1556).sender, source }), 2);
  expect(receipts.map(({ hash }) => hash)).toEqual([restOf(1556).hash, restOf(1583).hash]);
});

describe("filters", () => {
  test.each(recording.calls.filter(({ given, versions }) => given?.transaction_filter && versions[0]))(
    "the test server filters as the real node did: $name",
    ({ request, given, versions }) => {
      const { filter, from } = parseRequest(fromBase64(request.frame));
      const scanned = Array.from({ length: Number(given.transactions_count) }, (_, i) => from + i);
      expect(scanned.filter((version) => admits(filter, restOf(version)))).toEqual(versions.flat());
    },
  );

  const { sender } = restOf(1556);
  const crowd = Array.from({ length: 200 }, (_, i) => `0x${`${1000 + i}`.repeat(16)}`);

  describe.each([asNode, asHosted])("%o", (answer) => {
    test.each([
      [{ sender: sender.toUpperCase() }, [1556, 1583]],
      [{ function: `${PROBE}::echo::signed` }, [1546, 1551]],
      [{ eventType: `${PROBE}::echo::Got<bool>` }, [1563, 1576]],
      [{ eventType: [`${PROBE}::echo::Got`, `${PROBE}::echo::Signed`], function: PROBE }, [1546, 1563, 1576]],
      [{ sender: [...crowd, sender], function: "0x1::nothing" }, [1551]],
      [{ sender: "0x2" }, []],
    ])("filter %# is applied by the server, and again on arrival", async (filter, usersSent) => {
      const { source, calls } = await startServer(answer);
      const expected = await collect(followEvents(aptos, { ...RANGE, ...filter }));
      const positions = [];
      const onProgress = (position) => positions.push(position);
      expect(await collect(followEvents(aptos, { ...RANGE, ...filter, source, onProgress }))).toEqual(expected);
      expect(positions.at(-1)).toBe("4:1590:0");
      expect(calls[0].matches().filter((version) => restOf(version).sender)).toEqual(usersSent);
      expect(calls[0].filter.length).toBeLessThanOrEqual(10_000);
      // A node's own stream does not say how far it scanned, so what follows the last block is read whole.
      expect(calls.slice(1)).toMatchObject(answer === asNode ? [{ from: 1588, filter: undefined }] : []);
    });
  });

  test("an event filter admits a validator's transaction, whose events the server does not look at", async () => {
    const { source, calls } = await startServer(replaying(recordedCall("one: a validator transaction")));
    const eventType = restOf(1267).events[0].type;
    expect(await collect(followEvents(aptos, { from: 1267, to: 1267, eventType, source }))).not.toEqual([]);
    expect(admits(calls[0].filter, restOf(1267))).toBe(true);
  });

  test.each([{ sender: crowd }, { eventType: "vector<u8>" }])(
    "what the server cannot take is not sent",
    async (filter) => {
      const { source, calls } = await startServer(asNode);
      expect(await collect(followEvents(aptos, { ...RANGE, ...filter, source }))).toEqual([]);
      expect(calls).toMatchObject([{ filter: undefined }]);
    },
  );

  test("deposits are filtered only where ranges would show a gap", async () => {
    const expected = await allDeposits(RANGE);
    expect(expected.length).toBeGreaterThan(2);
    const [hosted, node] = [await startServer(asHosted), await startServer(asNode)];
    expect(await allDeposits({ ...RANGE, source: hosted.source })).toEqual(expected);
    expect(hosted.calls.map(({ matches }) => matches().length < 25)).toEqual([true]);
    expect(await allDeposits({ ...RANGE, source: node.source })).toEqual(expected);
    expect(node.calls[1]).toMatchObject({ from: RANGE.from, filter: undefined });
  });
});

test.each([
  ["invalid: an empty filter", /^HTTP 400: gRPC status 3: Invalid transaction_filter: Oneof is not set in \w+\.$/],
  ["invalid: not protobuf", /gRPC status 13: failed to decode/],
  ["invalid: no such method", /gRPC status 12/],
])("the refusal %j is an error with no backtrace", async (name, message) => {
  const { source } = await startServer((stream) =>
    stream.respond(recordedCall(name).response.headers, { endStream: true }),
  );
  await expect(followEvents(aptos, { ...RANGE, source, retryForMs: 0 }).next()).rejects.toThrow(message);
});
