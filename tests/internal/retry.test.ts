import { ApiError, AptosError } from "aptos-sdk";
import { expect, test } from "vitest";
import { retry } from "../../src/internal/retry.js";
import { errorOf } from "../support/errors.js";
import { inVirtualTime, pause } from "../support/virtual-time.js";

const outage = () => new ApiError(503, "down");
const askedToWait = (header) => new ApiError(429, "slow down", new Headers({ "retry-after": header }));

/** Runs work that throws `errors()` for as long as that returns one. Returns how it ended, and when each try was made. */
function run(errors, policy, seed = 0) {
  return inVirtualTime(async () => {
    const triedAt = [];
    async function attempt() {
      const error = errors(triedAt.push(performance.now()));
      if (error) throw error;
      return "done";
    }
    const end = await retry(attempt, policy).catch((error) => error);
    return { end, triedAt, endedAt: performance.now() };
  }, seed);
}

test.each([
  ["a 500", new ApiError(500, "")],
  ["a 429", new ApiError(429, "")],
  ["a version that the node does not have yet", new ApiError(404, { error_code: "version_not_found" })],
  ["a lost connection", new AptosError("network_error", "")],
  ["a timeout", new AptosError("timeout", "")],
])("%s is retried", async (_, error) => {
  expect((await run((tries) => tries < 3 && error, {})).end).toBe("done");
});

test.each([
  ["a 400", new ApiError(400, "")],
  ["a 403", new ApiError(403, "")],
  ["pruned history, sent as a 500", new ApiError(500, "Transaction at version 1 is pruned")],
  ["an operator's filter, sent as a 500", new ApiError(500, { error_code: "rejected_by_filter" })],
  ["an abort", new AptosError("aborted", "")],
  ["a bug", new TypeError("x is not a function")],
])("%s is thrown at once", async (_, error) => {
  expect(await run(() => error, {})).toEqual({ end: error, triedAt: [0], endedAt: 0 });
});

test("pauses double from 100 ms to 3.2 s, less up to half for jitter, and the last error is thrown", async () => {
  const failing = (tries) => new ApiError(503, `try ${tries}`);
  const { end, triedAt } = await run(failing, { retries: 8 });
  expect(end.detail).toBe("try 9");
  for (const [i, longest] of [100, 200, 400, 800, 1600, 3200, 3200, 3200].entries()) {
    expect(triedAt[i + 1] - triedAt[i]).toBeGreaterThanOrEqual(longest / 2);
    expect(triedAt[i + 1] - triedAt[i]).toBeLessThanOrEqual(longest);
  }
  expect((await run(failing, { retries: 8 }, 1)).triedAt).not.toEqual(triedAt);
});

test("a time limit outlasts an outage of just that length", async () => {
  const { end, endedAt } = await run(() => performance.now() < 300_000 && outage(), { forMs: 300_000 });
  expect([end, endedAt]).toEqual(["done", 300_000]);
  expect(await run(outage, { forMs: 300_000 })).toMatchObject({ end: { status: 503 }, endedAt: 300_000 });
});

test.each([
  ["seconds", () => "20"],
  ["a date", () => new Date(Date.now() + 20_000).toUTCString()],
])("Retry-After as %s sets the pause", async (_, header) => {
  expect((await run((tries) => tries === 1 && askedToWait(header()), {})).triedAt).toEqual([0, 20_000]);
});

test.each(["soon", "-5", ""])("Retry-After %j leaves the usual pause", async (header) => {
  const { endedAt } = await run((tries) => tries === 1 && askedToWait(header), {});
  expect(endedAt).toBeGreaterThanOrEqual(50);
  expect(endedAt).toBeLessThanOrEqual(100);
});

test("a pause that is longer than the caller accepts is thrown at once", async () => {
  expect(await run(() => askedToWait("31"), { maxRetryAfterMs: 30_000 })).toMatchObject({
    end: { code: "rate_limited" },
    endedAt: 0,
  });
});

test("an abort ends a pause", () =>
  inVirtualTime(async () => {
    const controller = new AbortController();
    void pause(1000).then(() => controller.abort());
    const error = await errorOf(retry(() => Promise.reject(askedToWait("20")), { signal: controller.signal }));
    expect([error.code, performance.now()]).toEqual(["aborted", 1000]);
  }));
