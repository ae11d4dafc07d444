import { decodeTransaction } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { settle, useFakeTime } from "../support/fake-time.js";
import { step } from "../support/recordings.js";
import { clientWith, ok, plain, withoutHeaders } from "./recorded.js";

useFakeTime();

const LOOKUP = "/transactions/wait_by_hash";
const submission = step("transfer", "first transfer, to a new account: submit");
const { hash } = submission;
const transaction = decodeTransaction(submission.request.hex);
const notFound = step("transfer", "hash not seen yet");
const pending = step("transfer", "just after submitting");
const committed = step("transfer", "long poll");

const ledgerAt = (seconds) =>
  ok({ ...step("transfer", "ledger").response.json, ledger_timestamp: `${seconds}000000`, ledger_version: "77" });
const accountAt = (sequence_number) => ok({ sequence_number });
const withHeaders = ({ response }, headers) => ({
  response: { ...response, headers: { ...response.headers, ...headers } },
});

test("case: Polling loop", async () => {
  const { aptos, requests } = clientWith({ [LOOKUP]: [notFound, pending, pending, committed] });
  expect(await settle(aptos.wait(hash))).toMatchObject({ hash, success: true, version: 52n, gasUsed: 10336n });
  expect(requests).toHaveLength(4);
  for (let i = 1; i < 4; i++) expect(requests[i].at - requests[i - 1].at).toBeGreaterThanOrEqual(50);
});

test("case: One 429 while waiting", async () => {
  const limited = plain(429, "rate limit exceeded", { "retry-after": "2" });
  const { aptos, requests } = clientWith({ [LOOKUP]: [pending, limited, committed] }, { retries: 0 });
  expect(await settle(aptos.wait(transaction))).toMatchObject({ hash, success: true });
  expect(requests[2].at - requests[1].at).toBeGreaterThanOrEqual(2000);
});

test("an outage longer than the retries does not end the waiting", async () => {
  const { aptos } = clientWith({ [LOOKUP]: [...Array(12).fill(plain(503, "")), committed] });
  expect(await settle(aptos.wait(hash))).toMatchObject({ success: true });
});

test("takes a hash in any case, with or without 0x, and nothing shorter", async () => {
  const { aptos, requests } = clientWith({ [LOOKUP]: committed });
  await aptos.wait(hash.slice(2).toUpperCase());
  await expect(aptos.wait("0x12")).rejects.toMatchObject({ code: "invalid_argument" });
  expect(requests.map(({ path }) => path)).toEqual([`${LOOKUP}/${hash}`]);
});

describe.each([
  ["with ledger headers", (reply) => reply],
  ["without them", withoutHeaders],
])("case: Accepted but never committed: %s", (_, seen) => {
  const sent = `/accounts/${transaction.sender}/transactions`;
  const chain = (routes) => clientWith({ [LOOKUP]: seen(notFound), ledger: ledgerAt(1797835460), ...routes });

  test("replaced by a rival", async () => {
    const rival = { ...committed.response.json, hash: `0x${"1".repeat(64)}` };
    const { aptos } = chain({ "/accounts": accountAt("1"), [sent]: ok([rival]) });
    const error = await settle(aptos.wait(transaction));
    expect(error).toMatchObject({ outcome: "expired", hash });
    expect(error.message).toMatch(/another transaction took its sequence number/);
  });

  test("not replaced when it is itself what took the number", async () => {
    const { aptos } = chain({ "/accounts": accountAt("1"), [sent]: ok([committed.response.json]) });
    expect(await settle(aptos.wait(transaction))).toMatchObject({ hash, success: true });
  });

  test("expired by the ledger's time, with the account read at that very version", async () => {
    const { expiresAt } = transaction;
    const { aptos, requests } = chain({
      ledger: [ledgerAt(expiresAt - 1n), ledgerAt(expiresAt)],
      "/accounts": accountAt("0"),
    });
    const error = await settle(aptos.wait(transaction));
    expect(error).toMatchObject({ outcome: "expired", hash });
    expect(error.message).toMatch(/clock has passed its expiry/);
    expect(requests.filter(({ path }) => path === "ledger")).toHaveLength(2);
    expect(requests.at(-1).path).toBe(`/accounts/${transaction.sender}?ledger_version=77`);
  });

  test("a bare hash can be proved expired once the mempool has shown it", async () => {
    const routes = { [LOOKUP]: [seen(pending), seen(notFound)], ledger: ledgerAt(transaction.expiresAt) };
    const { aptos } = chain({ ...routes, "/accounts": accountAt("0") });
    expect(await settle(aptos.wait(hash))).toMatchObject({ outcome: "expired" });
  });

  test("unknown when time runs out", async () => {
    const { aptos } = chain({ "/accounts": accountAt("0") });
    const error = await settle(aptos.wait(transaction, { timeoutMs: 5000 }));
    expect(error).toMatchObject({ outcome: "unknown", hash });
    expect(error.message).toMatch(/may still commit/);
  });

  test("unknown when the number is used and the node has pruned by whom", async () => {
    const { aptos } = chain({ ledger: ledgerAt(transaction.expiresAt), "/accounts": accountAt("1"), [sent]: ok([]) });
    expect(await settle(aptos.wait(transaction, { timeoutMs: 5000 }))).toMatchObject({ outcome: "unknown" });
  });
});

describe("an orderless transaction", () => {
  const orderless = decodeTransaction(step("mempool", "orderless: submit").request.hex);
  const at = (seconds) => withHeaders(notFound, { "x-aptos-ledger-timestampusec": `${seconds}000000` });
  const outcome = async (reply) =>
    (await settle(clientWith({ [LOOKUP]: reply }).aptos.wait(orderless, { timeoutMs: 3000 }))).outcome;

  test("has expired once a node past its expiry does not know it", async () => {
    expect(await outcome(at(orderless.expiresAt))).toBe("expired");
    expect(await outcome(at(orderless.expiresAt - 1n))).toBe("unknown");
  });

  test("stays unknown when that node has pruned, or its headers cannot be read", async () => {
    expect(await outcome(withHeaders(at(orderless.expiresAt), { "x-aptos-ledger-oldest-version": "9" }))).toBe(
      "unknown",
    );
    expect(await outcome(withoutHeaders(notFound))).toBe("unknown");
  });
});

test("an abort or a refused API key leaves the outcome unknown", async () => {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 500);
  const aborted = clientWith({ [LOOKUP]: pending }).aptos.wait(hash, { signal: controller.signal });
  expect(await settle(aborted)).toMatchObject({ outcome: "unknown", hash, cause: { code: "aborted" } });
  const refused = clientWith({ [LOOKUP]: plain(401, "Unauthorized") }).aptos.wait(hash);
  expect(await settle(refused)).toMatchObject({ outcome: "unknown", hash, cause: { status: 401 } });
});
