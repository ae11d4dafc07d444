import { decodeTransaction } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { settle, useFakeTime } from "../support/fake-time.js";
import { step } from "../support/recordings.js";
import { clientWith, ok, plain, withoutHeaders } from "../transactions/recorded.js";

useFakeTime();

const LOOKUP = "/transactions/wait_by_hash";
const BY_HASH = "/transactions/by_hash";
const submission = step("transfer", "first transfer, to a new account: submit");
const { hash } = submission;
const transaction = decodeTransaction(submission.request.hex);
const notFound = step("transfer", "hash not seen yet");
const pending = step("transfer", "just after submitting");
const committed = step("transfer", "long poll");

const ledgerAt = (seconds) =>
  ok({ ...step("transfer", "ledger").response.json, ledger_timestamp: `${seconds}000000`, ledger_version: "77" });
const pendingAsBcs = { response: { status: 200, headers: {}, hex: `0x01${submission.request.hex.slice(2)}` } };
const accountAt = (sequence_number) => ok({ sequence_number });
const withHeaders = ({ response }, headers) => ({
  response: { ...response, headers: { ...response.headers, ...headers } },
});

test("case: Polling loop", async () => {
  const { aptos, requests } = clientWith({
    [LOOKUP]: [notFound, pending, pending, committed],
    [BY_HASH]: pendingAsBcs,
  });
  expect(await settle(aptos.wait(hash))).toMatchObject({ hash, success: true, version: 52n, gasUsed: 10336n });
  const polls = requests.filter(({ path }) => path.startsWith(LOOKUP));
  expect([polls.length, requests.length]).toEqual([4, 5]);
  for (let i = 1; i < 4; i++) expect(polls[i].at - polls[i - 1].at).toBeGreaterThanOrEqual(50);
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
  /** The number is used from version 52 on, by `holder`. */
  const usedBy = (holder) => ({
    "/accounts": (path) => accountAt(Number(path.split("=")[1]) < 52 ? "0" : "1"),
    "/transactions/by_version/52": holder,
  });
  const chain = (routes) => clientWith({ [LOOKUP]: seen(notFound), ledger: ledgerAt(1797835460), ...routes });

  test("replaced by a rival", async () => {
    const rival = { ...committed.response.json, hash: `0x${"1".repeat(64)}`, expiration_timestamp_secs: "1" };
    const { aptos } = chain(usedBy(ok(rival)));
    const error = await settle(aptos.wait(transaction));
    expect(error).toMatchObject({ outcome: "expired", hash });
    expect(error.message).toMatch(/another transaction took its sequence number/);
  });

  test("not replaced when it is itself what took the number", async () => {
    const { aptos } = chain(usedBy(committed));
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
    const routes = {
      [LOOKUP]: [seen(pending), seen(notFound)],
      [BY_HASH]: pendingAsBcs,
      ledger: ledgerAt(transaction.expiresAt),
    };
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
    const pruned = plain(
      410,
      JSON.stringify({ message: "Ledger version(52) has been pruned", error_code: "version_pruned" }),
    );
    const { aptos } = chain({ ledger: ledgerAt(transaction.expiresAt), ...usedBy(pruned) });
    expect(await settle(aptos.wait(transaction))).toMatchObject({
      outcome: "unknown",
      vmStatus: expect.stringMatching(/archive node/),
    });
  });
});

describe("an orderless transaction", () => {
  const orderless = decodeTransaction(step("mempool", "orderless: submit").request.hex);
  // Another account's list, so it does not hold this nonce.
  const summaries = step("identity", "summaries as BCS");
  const at = (seconds) => withHeaders(summaries, { "x-aptos-ledger-timestampusec": `${seconds}000000` });
  async function outcome(page) {
    const { aptos } = clientWith({
      [LOOKUP]: notFound,
      ledger: ledgerAt(orderless.expiresAt),
      "/blocks": ok({ block_timestamp: `${orderless.expiresAt - 10n}000000` }),
      // Only an empty page ends the list.
      "/accounts": page.response.hex ? [page, { response: { ...page.response, hex: "0x00" } }] : page,
    });
    return (await settle(aptos.wait(orderless, { timeoutMs: 10_000 }))).outcome;
  }

  test("has expired once the summaries lack its nonce up to its expiry", async () => {
    expect(await outcome(at(orderless.expiresAt))).toBe("expired");
    expect(await outcome(at(orderless.expiresAt - 1n))).toBe("unknown");
  });

  test("stays unknown when that node has pruned, has no summaries, or its headers cannot be read", async () => {
    const pruned = withHeaders(at(orderless.expiresAt), { "x-aptos-ledger-oldest-version": "9" });
    for (const page of [pruned, step("reading", "unknown route"), withoutHeaders(summaries)]) {
      expect(await outcome(page)).toBe("unknown");
    }
  });
});

describe.each([
  ["rewrapped", "rewrapped: the original follows", "rewrapped: copy 2 by hash"],
  ["two sets of members", "two sets of members: copy 2", "two sets of members: copy 1 by hash"],
  ["two sponsors", "two sponsors: copy 2", "two sponsors: copy 1 by hash"],
  ["a higher price", "equal bytes: first", "a higher price: copy 2 by hash"],
])("a payment that committed under another hash on a real node: %s", (name, lost, won) => {
  const mine = decodeTransaction(step("identity", lost).request.hex);
  const holder = step("identity", won);
  const { version, hash: otherHash } = holder.response.json;
  const numberAt = (path) => mine.sequenceNumber + (Number(path.split("=")[1]) < Number(version) ? 0n : 1n);
  const { aptos } = clientWith({
    [LOOKUP]: notFound,
    ledger: ok({ ...ledgerAt(mine.expiresAt).response.json, ledger_version: "5000" }),
    "/accounts": (path) => accountAt(`${numberAt(path)}`),
    [`/transactions/by_version/${version}`]: (_, { headers }) =>
      headers.accept ? step("identity", `${name}: the holder as BCS`) : holder,
  });

  test("gets that receipt", async () => {
    expect(await settle(aptos.wait(mine))).toMatchObject({ hash: otherHash, success: true });
  });

  test("is not taken for one with another limit", async () => {
    expect(await settle(aptos.wait({ ...mine, maxGas: mine.maxGas + 1n }))).toMatchObject({ outcome: "expired" });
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
