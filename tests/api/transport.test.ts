import { getEventListeners } from "node:events";
import { createClient } from "aptos-sdk";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { sleep } from "../../src/internal/timers.js";
import { settle, useFakeTime } from "../support/fake-time.js";
import { step } from "../support/recordings.js";
import { clientWith, ok, plain } from "../transactions/recorded.js";

useFakeTime();

const nodeError = (status, error_code, message = "no", more = {}) =>
  plain(status, JSON.stringify({ message, error_code, ...more }));
const never = () => new Promise(() => {});

async function ask(replies, options = {}, signal = undefined) {
  const { aptos, requests } = clientWith({ "/info": replies }, options);
  const result = await settle(aptos.rest.info({ signal }));
  return { aptos, result, requests, pauses: requests.slice(1).map(({ at }, i) => at - requests[i].at) };
}

describe("retries", () => {
  test.each([
    ["408", plain(408, "")],
    ["429", plain(429, "slow down")],
    ["502", plain(502, "<html>")],
    ["a node that lags", step("reading", "version ahead")],
    ["a broken connection", () => Promise.reject(new TypeError("fetch failed"))],
    ["a timeout", never],
    ["a panic, which comes with 200", nodeError(200, "internal_error")],
  ])("follow %s", async (_, failure) => {
    expect((await ask([failure, ok(1)])).result).toBe(1);
  });

  test.each([
    ["400", step("reading", "limit 0")],
    ["401", plain(401, "")],
    ["404", step("reading", "missing resource")],
    ["an operator's filter", nodeError(500, "rejected_by_filter")],
    ["a Retry-After over 30 s", plain(429, "", { "retry-after": "3600" })],
  ])("do not follow %s", async (_, failure) => {
    const { result, requests } = await ask([failure, ok(1)]);
    expect([result.status, requests.length]).toEqual([failure.response.status, 1]);
  });

  test("are bounded, with pauses that double and vary", async () => {
    const runs = [await ask(plain(503, "")), await ask(plain(503, "")), await ask(plain(503, ""))];
    for (const { result, pauses } of runs) {
      expect([result.status, pauses.length]).toEqual([503, 4]);
      expect(pauses.every((pause, i) => pause >= 50 * 2 ** i && pause <= 100 * 2 ** i)).toBe(true);
    }
    expect(new Set(runs.map(({ pauses }) => pauses.join())).size).toBeGreaterThan(1);
    expect((await ask(plain(503, ""), { retries: 0 })).requests).toHaveLength(1);
  });

  test("case: Rate limit", async () => {
    vi.setSystemTime(new Date("2026-01-01T00:00:00Z"));
    const limited = (after) => plain(429, "Per anonymous IP rate limit exceeded.", { "retry-after": after });
    const { result, pauses } = await ask([limited("Thu, 01 Jan 2026 00:00:05 GMT"), limited("3"), limited("soon")]);
    expect(pauses.slice(0, 2)).toEqual([5000, 3000]);
    expect(pauses[2]).toBeLessThanOrEqual(400);
    expect(result).toMatchObject({ code: "rate_limited", status: 429, body: "Per anonymous IP rate limit exceeded." });
    expect(result.message).toContain("apiKey");
  });
});

test.each([
  nodeError(410, "version_pruned", "Ledger version(1) has been pruned", { archival_endpoint: "http://127.0.0.1:2/v1" }),
  nodeError(500, "internal_error", "Transaction at version 1 is pruned, min available version is 9"),
])("case: Pruned history: %#", async (reply) => {
  const { result, requests } = await ask(reply, { apiKey: "key" });
  expect(result).toMatchObject({ code: "pruned", message: expect.stringContaining("archive node") });
  expect(requests).toHaveLength(1);
});

describe("time", () => {
  test("a timeout names its limit and cancels the request", async () => {
    const { result, requests } = await ask(never, { timeoutMs: 1234, retries: 1 });
    expect(result).toMatchObject({ code: "timeout", message: expect.stringContaining("within 1234 ms") });
    expect(requests.map(({ signal }) => signal.aborted)).toEqual([true, true]);
  });

  test.each([
    ["a request", never],
    ["a pause", plain(429, "", { "retry-after": "9" })],
  ])("an abort ends %s at once and leaves no timer", async (_, reply) => {
    const controller = new AbortController();
    setTimeout(() => controller.abort("enough"), 500);
    const { result, requests } = await ask(reply, {}, controller.signal);
    expect(result).toMatchObject({ code: "aborted", cause: "enough" });
    expect([requests.length, Date.now() - requests[0].at, vi.getTimerCount()]).toEqual([1, 500, 0]);
  });

  test("a signal that has aborted sends nothing", async () => {
    const { result, requests } = await ask(ok(1), {}, AbortSignal.abort());
    expect([result.code, requests]).toEqual(["aborted", []]);
  });

  test("many calls put one listener on a signal, and leave no listener or timer", async () => {
    const { signal } = new AbortController();
    const { aptos } = clientWith({ "/info": ok(1) });
    const calls = Array.from({ length: 50 }, () => aptos.rest.info({ signal }));
    expect(getEventListeners(signal, "abort")).toHaveLength(1);
    await settle(Promise.all(calls));
    expect([getEventListeners(signal, "abort"), vi.getTimerCount()]).toEqual([[], 0]);
  });

  test("an abort is heard where a listener gets no this, as in older Workers", async () => {
    const listeners = [];
    const signal = {
      aborted: false,
      addEventListener: (_, listener) => listeners.push(listener),
      removeEventListener() {},
    };
    setTimeout(() => listeners[0].call(undefined), 500);
    expect((await ask(never, {}, signal)).result.code).toBe("aborted");
  });

  test("an endless pause does not end at once", async () => {
    const start = Date.now();
    await settle(sleep(Infinity));
    expect(Date.now() - start).toBe(2 ** 31 - 1);
  });
});

describe("a reply's size", () => {
  const askFor = (response) => settle(createClient({ network: "local", fetch: async () => response }).rest.info());

  test("is refused on its claim alone", async () => {
    const response = new Response(new ReadableStream(), { headers: { "content-length": `${2 ** 24 + 1}` } });
    expect(await askFor(response)).toMatchObject({ code: "limit_exceeded" });
  });

  test("is refused when it has no end", async () => {
    const chunk = new Uint8Array(2 ** 20);
    const response = new Response(new ReadableStream({ pull: (stream) => stream.enqueue(chunk) }));
    expect(await askFor(response)).toMatchObject({ code: "limit_exceeded" });
  });

  test("has a limit that is an option, for its bytes and for the values in them", async () => {
    const read = (text, wrap = (response) => response) =>
      settle(
        createClient({ network: "local", maxReplyBytes: 64, fetch: async () => wrap(new Response(text)) }).rest.info(),
      );
    const withoutStreams = (response) => ({
      status: 200,
      headers: new Headers(),
      arrayBuffer: () => response.arrayBuffer(),
    });
    const refusal = { code: "limit_exceeded", message: expect.stringContaining("maxReplyBytes of 64") };
    expect(await read(`"${"a".repeat(62)}"`)).toHaveLength(62);
    expect(await read(`"${"a".repeat(63)}"`)).toMatchObject(refusal);
    expect(await read(`"${"a".repeat(63)}"`, withoutStreams)).toMatchObject(refusal);
    expect(await read("[1,2,3,4]")).toHaveLength(4);
    expect(await read("[1,2,3,4,5]")).toMatchObject(refusal);
  });

  test("may be split inside a character, or come from a fetch with no streams", async () => {
    const bytes = Buffer.from('"€"');
    expect(await askFor(new Response(ReadableStream.from([bytes.subarray(0, 2), bytes.subarray(2)])))).toBe("€");
    expect(
      await askFor({ status: 200, headers: new Headers(), arrayBuffer: async () => Uint8Array.from(bytes).buffer }),
    ).toBe("€");
  });
});

describe("headers and logs", () => {
  const apiKey = "aptoslabs_not_a_real_key";
  const headers = { "X-Token": "another-secret" };

  test("each request names the client and carries the credentials", async () => {
    const { requests } = await ask([plain(503, ""), ok(1)], { apiKey: `${apiKey}\n`, headers });
    const expected = {
      "x-aptos-client": expect.stringMatching(/^aptos-sdk\/\d+\.\d+\.\d+/),
      authorization: `Bearer ${apiKey}`,
      "x-token": "another-secret",
    };
    expect(requests.map((request) => request.headers)).toEqual([expected, expected]);
  });

  test("a user's headers cannot mislabel a BCS body", async () => {
    const { aptos, requests } = clientWith({ "/view": ok([]) }, { headers: { "Content-Type": "application/json" } });
    await aptos.rest.view({ body: Uint8Array.of(1) });
    expect(requests[0].headers["content-type"]).toBe("application/x.aptos.view_function+bcs");
  });

  test("the logger hears of each request and reply, and only with debug", async () => {
    const logger = { debug: vi.fn() };
    await ask(ok(1), { logger });
    expect(logger.debug).not.toHaveBeenCalled();
    await ask(step("transfer", "balance as BCS"), { logger, debug: true });
    expect(logger.debug.mock.calls).toMatchObject([
      ["aptos-sdk request", { method: "GET", url: "http://127.0.0.1:8080/v1/info" }],
      ["aptos-sdk response", { status: 200, body: "0xb90b000000000000" }],
    ]);
  });
});

describe("a framework's cache", () => {
  test("is told to keep nothing, of a POST too", async () => {
    const { aptos, requests } = clientWith({ "/info": ok(1), "/view": ok([]) });
    await settle(Promise.all([aptos.rest.info(), aptos.rest.view({ body: {} })]));
    expect(requests.map(({ cache }) => cache)).toEqual(["no-store", "no-store"]);
  });

  test.each([
    [{}, [undefined, undefined]],
    [{ "cache-control": "no-store, max-age=60" }, [undefined, undefined]],
    [{ "cache-control": "public, max-age=60" }, [undefined, "no-store", "no-store"]],
    [{ "last-modified": "Mon, 01 Jan 2024 00:00:00 GMT" }, [undefined, "no-store", "no-store"]],
  ])("in a browser, is bypassed only after a reply that may be kept: %j", async (headers, expected) => {
    vi.stubGlobal("isSecureContext", true);
    onTestFinished(() => vi.unstubAllGlobals());
    const modes = [];
    const fetch = async (_, { cache }) => new Response(`${modes.push(cache)}`, { headers });
    const aptos = createClient({ network: "local", fetch });
    await settle(aptos.rest.info());
    await settle(aptos.rest.info());
    expect(modes).toEqual(expected);
  });

  test("is not mentioned to a runtime that refuses the option", async () => {
    const refusal = new Error("The 'cache' field on 'RequestInitializerDict' is not implemented.");
    const picky = (_, init) => ("cache" in init ? Promise.reject(refusal) : ok(1));
    const { aptos, result, requests } = await ask(picky, { retries: 0 });
    expect([result, await settle(aptos.rest.info())]).toEqual([1, 1]);
    expect(requests.map(({ cache }) => cache)).toEqual(["no-store", undefined, undefined]);
  });

  test("may stop a prerendering, with an error that Next.js knows again", async () => {
    const bailOut = Object.assign(new Error("no-store fetch with a-secret-key"), { digest: "DYNAMIC_SERVER_USAGE" });
    const { result, requests } = await ask(() => Promise.reject(bailOut), { apiKey: "a-secret-key" });
    expect([result.digest, requests.length]).toEqual([bailOut.digest, 1]);
    expect(result.message).toMatch(/no-store fetch with \[hidden]$/);
  });

  test("is no reason to ask twice when an error only has the word", async () => {
    const { result, requests } = await ask(() => Promise.reject(new Error("cache.example: reset")), { retries: 0 });
    expect([result.code, requests.length]).toEqual(["network_error", 1]);
  });
});
