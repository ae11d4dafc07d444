import {
  getBlock,
  iterateAccountTransactions,
  iterateAuxiliaryInfo,
  iterateEvents,
  iterateModules,
  iterateResources,
  iterateTransactionSummaries,
  iterateTransactions,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { settle, useFakeTime } from "../support/fake-time.js";
import { PROBE, step } from "../support/recordings.js";
import { clientWith, ok, plain, withoutHeaders } from "../transactions/recorded.js";

useFakeTime();

const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const queryOf = (path) => Object.fromEntries(new URLSearchParams(path.split("?")[1]));
const ledgerAt = (version, oldest = 0) =>
  ok({ ...step("transfer", "ledger").response.json, ledger_version: `${version}`, oldest_ledger_version: `${oldest}` });

/** What an iterator yields, and then the code of the error that ends it. */
async function collect(iterator, pick = (item) => item) {
  const items = [];
  const drain = async () => {
    for await (const item of iterator) items.push(pick(item));
  };
  const error = await settle(drain());
  return error ? [...items, error.code ?? error] : items;
}

describe("lists with a cursor", () => {
  function account(count, { most = 9999, seen = (reply) => reply, next = (end) => end } = {}) {
    const page = (path) => {
      const { start = 0, limit } = queryOf(path);
      const end = Math.min(count, Number(start) + Math.min(limit, most));
      const headers = { "x-aptos-ledger-version": "8", ...(end < count && { "x-aptos-cursor": `${next(end)}` }) };
      return seen(
        ok(
          range(Number(start), end).map((n) => ({ type: `0x1::m::R${n}`, data: n })),
          headers,
        ),
      );
    };
    const { aptos, requests } = clientWith({ ledger: ledgerAt(7), "/accounts": page }, { apiKey: "key" });
    return { requests, list: (options) => collect(iterateResources(aptos, "0x1", options), ({ data }) => data) };
  }

  test("case: Pagination", async () => {
    const { list, requests } = account(5, { most: 2 });
    expect(await list()).toEqual([0, 1, 2, 3, 4]);
    const pages = requests.slice(1).map(({ path, headers }) => [queryOf(path).ledger_version, headers.authorization]);
    expect(pages).toEqual(Array(3).fill(["7", "Bearer key"]));
    expect(await list({ limit: 2 })).toEqual([0, 1]);
    expect(await list({ limit: 0 })).toEqual([]);
  });

  test("can be resumed where it stopped", async () => {
    const { list, requests } = account(5);
    const marks = [];
    await list({ pageSize: 2, ledgerVersion: 3, onCursor: (mark) => marks.push(mark) });
    expect(await list(marks[0])).toEqual([2, 3, 4]);
    expect(requests.every(({ path }) => queryOf(path).ledger_version === "3")).toBe(true);
  });

  test("is whole when a browser hides the cursor, or says that it cannot be", async () => {
    expect(await account(250, { seen: withoutHeaders }).list()).toEqual(range(0, 250));
    expect((await account(10_000, { seen: withoutHeaders }).list()).at(-1)).toBe("limit_exceeded");
    expect(await account(9999).list({ pageSize: 9999 })).toHaveLength(9999);
  });

  test("yields each item once when the cursor leads back or stands still", async () => {
    expect(await account(7, { next: (end) => end - 2 }).list({ pageSize: 3 })).toEqual(range(0, 7));
    expect(await account(7, { next: () => 1 }).list({ pageSize: 2 })).toEqual(range(0, 7));
    expect(await account(7, { next: () => 1, most: 2 }).list()).toEqual([0, 1, 2, "invalid_reply"]);
  });

  test.each([
    [iterateResources, "reading", "resources", ({ type }) => type.split("::")[2], ["Account", "Counter"]],
    [iterateModules, "publish", "modules", ({ abi }) => abi.name, ["echo", "money", "counter"]],
  ])("follows a real node's cursor: %#", async (iterate, recording, name, pick, expected) => {
    const pages = [step(recording, `${name}, first page`), step(recording, `${name}, last page`)];
    const { aptos, requests } = clientWith({ ledger: ledgerAt(45), "/accounts": [...pages] });
    expect(await collect(iterate(aptos, PROBE), pick)).toEqual(expected);
    expect(queryOf(requests[2].path).start).toBe(queryOf(pages[1].request.path).start);
  });
});

/** A node whose every version is one account's transaction with one event, and which grows with each request. */
function chain({ length = 250, oldest = 0, most = 100, seen = (reply) => reply } = {}) {
  let tip = length - 1;
  const item = (n) => ({ version: `${n}`, sequence_number: `${n}` });
  const page = (from, count) =>
    seen(
      ok(
        range(Math.max(from, 0), Math.min(from + count, tip + 1))
          .filter((n) => n >= oldest)
          .map(item),
        { "x-aptos-ledger-version": `${tip++}` },
      ),
    );
  const list = (path) => {
    const { start, start_version, end_version, limit } = queryOf(path);
    const count = Math.min(limit, most);
    return page(Number(start ?? start_version ?? Number(end_version ?? tip) + 1 - count), count);
  };
  const pruned = plain(500, JSON.stringify({ message: "Transaction is pruned", error_code: "internal_error" }));
  return clientWith({
    ledger: () => ledgerAt(tip, oldest),
    "/transactions?": (path) => (queryOf(path).start < oldest ? pruned : list(path)),
    "/transactions/auxiliary_info": list,
    "/accounts/0x1?": (path) => ok({ sequence_number: `${Number(queryOf(path).ledger_version) + 1}` }),
    "/accounts/0x1/": list,
  });
}

describe.each([
  ["transactions", iterateTransactions],
  ["auxiliary info", iterateAuxiliaryInfo],
  ["an account's transactions", (aptos, options) => iterateAccountTransactions(aptos, "0x1", options)],
  ["summaries", (aptos, options) => iterateTransactionSummaries(aptos, "0x1", options)],
  ["events by number", (aptos, options) => iterateEvents(aptos, "0x1", { creationNumber: 2 }, options)],
  ["events by handle", (aptos, options) => iterateEvents(aptos, "0x1", { handle: "0x1::m::S", field: "f" }, options)],
])("%s", (_, iterate) => {
  const list = (options, node) => collect(iterate(chain(node).aptos, options), ({ version }) => Number(version));

  test("each once and in order, up to the newest at the beginning", async () => {
    expect(await list()).toEqual(range(0, 250));
    expect(await list({}, { most: 7, seen: withoutHeaders })).toEqual(range(0, 250));
  });

  test("start and limit", async () => {
    expect(await list({ start: 98, limit: 5, pageSize: 2 })).toEqual(range(98, 103));
    expect(await list({ start: 2n ** 64n - 1n })).toEqual([]);
    expect(await list({ limit: 0 })).toEqual([]);
  });

  test("case: Pagination: backward paging stops at 0", async () => {
    expect(await list({ reverse: true }, { most: 30 })).toEqual(range(0, 250).reverse());
    expect(await list({ reverse: true, start: 2 })).toEqual([2, 1, 0]);
    expect(await list({ reverse: true, start: 999, limit: 2 })).toEqual([249, 248]);
  });

  test("case: Pruned history: ends in an error, after all that the node still has", async () => {
    expect(await list({}, { oldest: 137 })).toEqual(["pruned"]);
    expect(await list({ start: 137 }, { oldest: 137 })).toEqual(range(137, 250));
    expect(await list({ reverse: true }, { oldest: 137 })).toEqual([...range(137, 250).reverse(), "pruned"]);
  });

  test("asks for a page only when it is needed", async () => {
    const { aptos, requests } = chain({ length: 1e9 });
    const iterator = iterate(aptos);
    expect(requests).toEqual([]);
    for await (const { version } of iterator) if (version === "99") break;
    expect(requests.length).toBeLessThanOrEqual(3);
  });

  test("bad options and an abort", async () => {
    for (const options of [{ limit: -1 }, { limit: 1.5 }, { pageSize: 0 }, { pageSize: 10_000 }, { start: -1 }]) {
      expect(await list(options)).toEqual(["invalid_argument"]);
    }
    expect(await list({ signal: AbortSignal.abort() })).toEqual(["aborted"]);
  });
});

describe("a node that prunes in silence", () => {
  test.each([
    ["summaries", (aptos) => iterateTransactionSummaries(aptos, "0x1", { pageSize: 10 })],
    ["auxiliary info", (aptos) => iterateAuxiliaryInfo(aptos, { pageSize: 10 })],
  ])("leaves no gap in %s, though it prunes between two pages", async (_, iterate) => {
    let oldest = 0;
    function page(path) {
      const start = Number(queryOf(path).start_version);
      if (start) oldest = 15;
      return ok(range(Math.max(start, oldest), start + 10).map((n) => ({ version: `${n}` })));
    }
    const { aptos } = clientWith({ ledger: () => ledgerAt(99, oldest), "/accounts": page, "/transactions": page });
    expect(await collect(iterate(aptos), ({ version }) => Number(version))).toEqual([...range(0, 10), "pruned"]);
  });

  test("does not pass a handle's pruned events off as none", async () => {
    const recorded = step("reading", "resource");
    const routes = { ledger: ledgerAt(999, 900), [`/accounts/${PROBE}/events`]: ok([]), "/accounts": recorded };
    const list = (options) =>
      collect(iterateEvents(clientWith(routes).aptos, PROBE, { handle: "0x1::m::S", field: "steps" }, options));
    expect(await list()).toEqual(["pruned"]);
    expect(await list({ start: recorded.response.json.data.steps.counter })).toEqual([]);
  });
});

test("pages that are over the reply limit are asked for in smaller ones", async () => {
  const versions = (from, count) => range(from, from + count).map((n) => ({ version: `${n}` }));
  const block = { first_version: "0", last_version: "99" };
  const routes = {
    ledger: ledgerAt(99),
    "/transactions": (path) => ok(versions(Number(queryOf(path).start), Number(queryOf(path).limit))),
    "/blocks": (path) => ok({ ...block, transactions: path.endsWith("true") ? versions(0, 100) : null }),
  };
  const { aptos } = clientWith(routes, { maxReplyBytes: 1000 });
  expect(await collect(iterateTransactions(aptos))).toEqual(versions(0, 100));
  expect((await settle(getBlock(aptos, { height: 1 }))).transactions).toEqual(versions(0, 100));
});

describe("a real node's pages", () => {
  test("transactions, after a node that lags has answered", async () => {
    const page = step("reading", "ledger range");
    const behind = [step("reading", "ledger range past the tip"), ok([], { "x-aptos-ledger-version": "500" })];
    const list = (replies) =>
      collect(
        iterateTransactions(clientWith({ ledger: ledgerAt(584), "/transactions": replies }).aptos, { start: 581 }),
      );
    expect(await list([...behind, page])).toEqual(page.response.json);
    expect(await list(behind[0])).toEqual(["timeout"]);
    expect(await list(ok({}))).toEqual(["invalid_reply"]);
  });

  test("events", async () => {
    const [first, last] = [step("reading", "events by field"), step("reading", "events by number")];
    const { aptos } = clientWith({ "/accounts": [last, first, last] });
    expect(await collect(iterateEvents(aptos, PROBE, { creationNumber: 2 }), ({ data }) => data.by)).toEqual([
      "1",
      "2",
      "3",
    ]);
    const empty = clientWith({ "/accounts": step("reading", "events past the end") }).aptos;
    expect(await collect(iterateEvents(empty, PROBE, { creationNumber: 2 }))).toEqual([]);
  });

  test("summaries, whose versions have gaps", async () => {
    const pages = [step("reading", "summaries"), step("reading", "sent, past the end")];
    const { aptos, requests } = clientWith({ ledger: ledgerAt(590), "/accounts": pages });
    expect(await collect(iterateTransactionSummaries(aptos, PROBE), ({ version }) => version)).toEqual(["582", "587"]);
    expect(queryOf(requests[2].path).start_version).toBe("588");
  });
});

describe("getBlock", () => {
  test("takes one request when the node sends the whole block", async () => {
    const recorded = step("transfer", "block with transactions");
    const { aptos, requests } = clientWith({ "/blocks": recorded });
    expect(await getBlock(aptos, { version: 52 })).toEqual(recorded.response.json);
    expect(requests.map(({ path }) => `/v1${path}`)).toEqual([recorded.request.path]);
    await expect(getBlock(aptos, 52)).rejects.toThrow(/either { height } or { version }/);
  });

  test.each([100, 0, null])("case: Block transactions: when the node sends %s of 250", async (sent) => {
    const versions = (from, to) => range(from, to).map((n) => ({ version: `${n}` }));
    const { aptos } = clientWith({
      "/blocks/by_height/3?": ok({
        first_version: "10",
        last_version: "259",
        transactions: sent === null ? null : versions(10, 10 + sent),
      }),
      "/transactions": (path) => ok(versions(Number(queryOf(path).start), Number(queryOf(path).start) + 100)),
    });
    expect((await getBlock(aptos, { height: 3 })).transactions).toEqual(versions(10, 260));
  });
});
