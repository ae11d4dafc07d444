import { readFileSync } from "node:fs";
import { QueryClient } from "@tanstack/react-query";
import { createReadClient, getEntry, getResource, getTableItem, iterateEntries, toHex, toMap } from "aptos-sdk";
import { entryOptions, resourceOptions, tableItemOptions } from "aptos-sdk/query";
import { describe, expect, test } from "vitest";
import { keepUnchanged } from "../../src/query/keep-unchanged.js";
import { sipHash } from "../../src/reading/state/collections/sip-hash.js";
import { collect } from "../support/collect.js";
import { expectSmallCase, mapsType, smallCases } from "../support/maps.js";
import { responseOf } from "../support/recordings.js";

const { publisher, owners, replies } = JSON.parse(
  readFileSync(new URL("../fixtures/collections/replies.json", import.meta.url), "utf8"),
);
const cases = smallCases();
const whereOf = ({ name, typeArgs }) => ({ publisher, owner: owners[name], typeArgs });
const [numbers] = cases;
const NUMBERS = mapsType(whereOf(numbers));
const kept = numbers.keys.flatMap((key, i) => (numbers.removed.includes(key) ? [] : [[key, numbers.values[i]]]));
const sorted = [...kept].sort(([a], [b]) => (a < b ? -1 : 1));
const resourceReply = Object.entries(replies).find(([path]) => path.endsWith(encodeURIComponent("<u64, u64>")))[1];
const VERSION = resourceReply.headers["x-aptos-ledger-version"];

const refusal = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });
const errorReply = (status, error_code) => ({ status, json: { message: "No", error_code } });
const isItem = (request) => request.includes("/raw_item");

/** A client of the recorded node. `answer` may replace a reply, and `requests` holds each path with its body. */
function recorded(answer = (_request, reply) => reply) {
  const requests = [];
  async function fetch(url, { body }) {
    const path = url.slice(url.indexOf("/v1"));
    const request = body ? `${path} ${typeof body === "string" ? body : toHex(body)}` : path;
    requests.push(request);
    const response = answer(request, replies[request]);
    if (!response) throw new Error(`No reply was recorded for ${request}`);
    return responseOf({ response });
  }
  return { aptos: createReadClient({ network: "local", retries: 0, fetch }), requests };
}

/** The maps with `u64` keys, and the requests that are made after they were read. */
async function withNumbers(answer?) {
  const { aptos, requests } = recorded(answer);
  const maps = await getResource(aptos, publisher, NUMBERS);
  await getEntry(aptos, maps.smart, 0).catch(() => undefined);
  await getEntry(aptos, maps.big, 0).catch(() => undefined);
  requests.length = 0;
  return { aptos, requests, maps };
}

test.each(cases)("with $name keys, a real node's replies agree with the contract's own views", (small) =>
  expectSmallCase(recorded().aptos, whereOf(small), small),
);

// From the reference implementation's vectors.h: the key is the bytes 0 to 15, and the message counts up from 0.
test.each([
  [0, "310e0edd47db6f72"],
  [1, "fd67dc93c539f874"],
  [2, "5a4fa9d909806c0d"],
  [3, "2d7efbd796666785"],
  [4, "b7877127e09427cf"],
  [5, "8da699cd64557618"],
  [6, "cee3fe586e46c9cb"],
  [7, "37d1018bf50002ab"],
  [8, "6224939a79f5f593"],
  [9, "b0e4a90bdf82009e"],
  [15, "e545be4961ca29a1"],
  [16, "db9bc2577fcc2a3f"],
  [63, "724506eb4c328a95"],
])("SipHash-2-4 of %i bytes is the published value", (length, expected) => {
  const message = Uint8Array.from({ length }, (_, i) => i);
  const hash = sipHash(message, 0x0706050403020100n, 0x0f0e0d0c0b0a0908n);
  expect(hash).toBe(Buffer.from(expected, "hex").readBigUInt64LE());
});

describe("a failed read is never a missing entry", () => {
  const failing = (reply) => (request, usual) => (isItem(request) ? reply : usual);

  describe.each(["smart", "big", "list"])("in the %s collection", (field) => {
    test.each([
      [errorReply(404, "table_item_not_found"), refusal("invalid_reply", /does not have its part \d+/)],
      [errorReply(404, "version_not_found"), { error_code: "version_not_found" }],
      [errorReply(410, "version_pruned"), { code: "pruned" }],
      [errorReply(500, "internal_error"), { status: 500 }],
      [{ status: 200, hex: "0x05" }, { code: "invalid_bcs" }],
    ])("%j", async (reply, expected) => {
      const { aptos, maps } = await withNumbers(failing(reply));
      await expect(getEntry(aptos, maps[field], 3)).rejects.toMatchObject(expected);
      await expect(collect(iterateEntries(aptos, maps[field]))).rejects.toMatchObject(expected);
    });
  });

  test("in a table", async () => {
    const { aptos, maps } = await withNumbers(failing(errorReply(404, "web_framework_error")));
    await expect(getEntry(aptos, maps.counted, 255)).rejects.toMatchObject({ status: 404 });
  });

  test("buckets that hold too little", async () => {
    const { aptos, maps } = await withNumbers(failing({ status: 200, hex: "0x00" }));
    await expect(collect(iterateEntries(aptos, maps.smart))).rejects.toThrow(`hold 0 entries, and not ${kept.length}`);
    await expect(getEntry(aptos, maps.list, 3)).rejects.toThrow("its bucket 0 holds 0 items, and not 3");
  });

  test("a vacant slot where a tree's node should be", async () => {
    const { aptos, maps } = await withNumbers(failing({ status: 200, hex: `0x01${"00".repeat(8)}` }));
    await expect(getEntry(aptos, maps.big, 3)).rejects.toMatchObject(refusal("invalid_reply", /is vacant/));
  });

  test.each([
    ["leaf", "0x000001", /is out of order/],
    ["inner node", "0x000000", /leads to no leaf/],
  ])("a node that repeats one %s does not make a list run for ever", async (_, prefix, message) => {
    let repeated;
    const { aptos, maps } = await withNumbers((request, reply) => {
      if (isItem(request) && reply?.hex?.startsWith(prefix) && reply.hex.length > 60) repeated ??= reply;
      return isItem(request) ? (repeated ?? reply) : reply;
    });
    await expect(collect(iterateEntries(aptos, maps.big))).rejects.toMatchObject(refusal("invalid_reply", message));
  });

  test.each(["BPlusTreeMap", "SortedVectorMap", "V1"])("a layout other than %s", async (variant) => {
    const renamed = (reply) => JSON.parse(JSON.stringify(reply).replaceAll(`"${variant}"`, '"Later"'));
    const { aptos, maps } = await withNumbers((request, reply) =>
      request.includes("/module/") ? renamed(reply) : reply,
    );
    await expect(getEntry(aptos, maps.big, 3)).rejects.toMatchObject(refusal("unsupported", /the layout Later/));
  });
});

describe("versions", () => {
  const versionsOf = (requests) => [...new Set(requests.map((request) => /ledger_version=(\d+)/.exec(request)?.[1]))];

  test("a table is read at the newest, and the others at their resource's", async () => {
    const { aptos, maps, requests } = await withNumbers();
    await Promise.all([getEntry(aptos, maps.plain, 255), getEntry(aptos, maps.counted, 255)]);
    expect(versionsOf(requests.splice(0))).toEqual([undefined]);
    for (const map of [maps.smart, maps.big, maps.list]) {
      await Promise.all([getEntry(aptos, map, 3), collect(iterateEntries(aptos, map, { ledgerVersion: VERSION }))]);
    }
    expect(versionsOf(requests)).toEqual([VERSION]);
  });

  test("another version is an error, since the keys may have moved", async () => {
    const { aptos, maps } = await withNumbers();
    await expect(getEntry(aptos, maps.smart, 3, { ledgerVersion: 1 })).rejects.toMatchObject(
      refusal("invalid_argument", /Pass ledgerVersion 1 to getResource/),
    );
  });

  const ledger = { chain_id: 4, ledger_version: VERSION, ledger_timestamp: "1" };
  const withHeaders = (headers) => (request, reply) => {
    if (request === "/v1") return { status: 200, json: ledger };
    return request.includes("/resource/") ? { ...resourceReply, headers } : reply;
  };

  test("the version that was asked for counts, and not the newest that the headers show", async () => {
    const { aptos } = recorded(withHeaders({ ...resourceReply.headers, "x-aptos-ledger-version": "999999999" }));
    const maps = await getResource(aptos, publisher, NUMBERS, { ledgerVersion: VERSION });
    expect(await getEntry(aptos, maps.smart, 255)).toBe(2n);
  });

  test("where a browser hides the headers, the resource is read again at a known version", async () => {
    const { aptos, requests } = recorded(withHeaders({}));
    const maps = await getResource(aptos, publisher, NUMBERS);
    expect(versionsOf(requests.filter((request) => request.includes("/resource/")))).toEqual([undefined, VERSION]);
    expect(await getEntry(aptos, maps.big, 255)).toBe(2n);
  });

  test("a query that is fetched again holds collections of the new version, and keeps the rest", async () => {
    let newest = "1";
    const { aptos } = recorded((request, reply) =>
      withHeaders({ ...resourceReply.headers, "x-aptos-ledger-version": newest })(request, reply),
    );
    const queries = new QueryClient();
    const options = resourceOptions(aptos, { owner: publisher, type: NUMBERS });
    const fetched = () => queries.fetchQuery(options).then(() => queries.getQueryData(options.queryKey));
    const before = await fetched();
    newest = VERSION;
    const after = await fetched();
    expect(await getEntry(aptos, after.smart, 255)).toBe(2n);
    expect(after.plain).toBe(before.plain);

    const shorter = Object.assign((await getResource(aptos, publisher, NUMBERS)).counted, { length: 1n });
    for (const previous of [structuredClone(after.counted), shorter]) {
      expect(await getEntry(aptos, keepUnchanged(previous, after.counted), 255)).toBe(2n);
    }
  });

  test("an entry's query is null if there is none, and has a key for each version of its resource", async () => {
    let newest = "1";
    const { aptos } = recorded((request, reply) =>
      withHeaders({ ...resourceReply.headers, "x-aptos-ledger-version": newest })(request, reply),
    );
    const older = await getResource(aptos, publisher, NUMBERS);
    newest = VERSION;
    const { smart, plain } = await getResource(aptos, publisher, NUMBERS);
    const queries = new QueryClient();
    const all = [255n, numbers.removed[0]].flatMap((key) => [
      entryOptions(aptos, smart, key),
      tableItemOptions(aptos, { table: plain.handle, keyType: "u64", valueType: "u64", key }),
    ]);
    expect(await Promise.all(all.map((options) => queries.fetchQuery(options)))).toEqual([2n, 2n, null, null]);
    expect(entryOptions(aptos, older.smart, 255n).queryKey).not.toEqual(all[0].queryKey);
  });

  test("other data of a query is kept where it has not changed", () => {
    const previous = { same: [{ a: 1n }], changed: [{ a: 1n }, { a: 2n }], gone: 1 };
    const next = { same: [{ a: 1n }], changed: [{ a: 1n }, { a: 3n }], added: undefined };
    const result = keepUnchanged(previous, next);
    expect(result).toStrictEqual(next);
    expect(result.same).toBe(previous.same);
    expect(result.changed[0]).toBe(previous.changed[0]);
    expect(keepUnchanged(previous, structuredClone(previous))).toBe(previous);
  });
});

describe("iterateEntries", () => {
  test("begins at any key of a BigOrderedMap, present or not, in either direction", async () => {
    const { aptos, maps } = await withNumbers();
    for (const start of [...numbers.keys, 2n]) {
      const list = (reverse) => collect(iterateEntries(aptos, maps.big, { start, reverse, limit: 5 }));
      const below = sorted.filter(([key]) => key <= start).reverse();
      expect(await list(false)).toEqual(sorted.filter(([key]) => key >= start).slice(0, 5));
      expect(await list(true)).toEqual(below.slice(0, 5));
    }
  });

  test("begins at any index of a SmartVector, in either direction", async () => {
    const { aptos, maps } = await withNumbers();
    const all = [...numbers.values].reverse().map((value, i) => [BigInt(i), value]);
    expect(await collect(iterateEntries(aptos, maps.list, { reverse: true }))).toEqual([...all].reverse());
    for (let start = 0; start < all.length + 2; start++) {
      const list = (reverse) => collect(iterateEntries(aptos, maps.list, { start, reverse }));
      expect(await list(false)).toEqual(all.slice(start));
      expect(await list(true)).toEqual(all.slice(0, start + 1).reverse());
    }
  });

  test("reads no further ahead than it must", async () => {
    const { aptos, maps, requests } = await withNumbers();
    async function requestsFor(work) {
      await work;
      return requests.splice(0).length;
    }
    expect(maps.smart.num_buckets).toBeGreaterThan(8n);
    expect(await requestsFor(collect(iterateEntries(aptos, maps.smart), 1))).toBe(8);
    expect(await requestsFor(collect(iterateEntries(aptos, maps.list), 4))).toBe(1);
    const depth = await requestsFor(getEntry(aptos, maps.big, 0));
    expect(depth).toBeGreaterThan(1);
    expect(await requestsFor(collect(iterateEntries(aptos, maps.big), 1))).toBe(depth);
    expect(await requestsFor(collect(iterateEntries(aptos, maps.big, { limit: 0 })))).toBe(0);
    expect(await collect(iterateEntries(aptos, maps.smart, { limit: 7 }))).toHaveLength(7);
  });

  test("stops at a signal", async () => {
    const { aptos, maps } = await withNumbers();
    const controller = new AbortController();
    const entries = iterateEntries(aptos, maps.big, { signal: controller.signal });
    await entries.next();
    controller.abort();
    await expect(collect(entries)).rejects.toMatchObject({ code: "aborted" });
  });

  test.each([
    ["plain", {}, refusal("unsupported", /A Table keeps no list of its keys/)],
    ["counted", {}, refusal("unsupported", /A TableWithLength keeps no list/)],
    ["smart", { reverse: true }, refusal("invalid_argument", /SmartTable has no order/)],
    ["smart", { start: 0 }, refusal("invalid_argument", /SmartTable has no order/)],
    ["big", { start: "tea" }, refusal("invalid_argument", /The table key \(u64\)/)],
    ["big", { from: 5 }, refusal("invalid_argument", /Use start/)],
    ["list", { start: -1 }, refusal("invalid_argument", /u64/)],
  ])("throws for the %s collection with %j", async (field, options, expected) => {
    const { aptos, maps } = await withNumbers();
    await expect(collect(iterateEntries(aptos, maps[field], options))).rejects.toMatchObject(expected);
  });
});

describe("named types and copies", () => {
  const item = { keyType: "u64", valueType: "u64", key: 255 };

  test("a decoded resource is still plain data", async () => {
    const { maps } = await withNumbers();
    expect(structuredClone(maps)).toStrictEqual(maps);
    expect(Object.keys(maps.plain)).toEqual(["handle"]);
  });

  test.each(["plain", "counted", "smart", "big"])("getTableItem reads the %s collection, or a copy", async (field) => {
    const { aptos, maps } = await withNumbers();
    const options = field === "smart" || field === "big" ? { ledgerVersion: VERSION } : {};
    expect(await getTableItem(aptos, maps[field], item)).toBe(2n);
    expect(await getTableItem(aptos, maps[field], { ...item, key: 256 })).toBeUndefined();
    expect(await getTableItem(aptos, structuredClone(maps[field]), item, options)).toBe(2n);
    await expect(getTableItem(aptos, maps[field], { ...item, keyType: "u32" })).rejects.toMatchObject(
      refusal("invalid_type", /keys are u64, and not u32/),
    );
  });

  test("getTableItem reads a SmartVector by index", async () => {
    const { aptos, maps } = await withNumbers();
    const copy = structuredClone(maps.list);
    expect(await getTableItem(aptos, copy, { ...item, key: 4 }, { ledgerVersion: VERSION })).toBe(
      numbers.values.at(-5),
    );
    await expect(getTableItem(aptos, copy, { ...item, keyType: "u8" })).rejects.toThrow("keys are u64, and not u8");
    await expect(getTableItem(aptos, maps.list, { ...item, valueType: "u8" })).rejects.toThrow("values are u64");
  });

  test("what cannot be read safely says why, and makes no request", async () => {
    const { aptos, maps, requests } = await withNumbers();
    const copy = structuredClone(maps.smart);
    await expect(getTableItem(aptos, copy, item)).rejects.toThrow("This SmartTable is a copy");
    await expect(getTableItem(aptos, { ...copy, level: "x" }, item, { ledgerVersion: 1 })).rejects.toThrow(/level/);
    await expect(getTableItem(aptos, { data: [] }, item)).rejects.toThrow("use toMap");
    for (const given of [copy, maps, maps.plain.handle, undefined]) {
      await expect(getEntry(aptos, given, 1)).rejects.toMatchObject(
        refusal("invalid_argument", /exactly as getResource/),
      );
    }
    await expect(getEntry(aptos, maps.big, "tea")).rejects.toThrow("The table key (u64)");
    expect(requests).toEqual([]);
  });

  test("collections are found inside options, vectors, enums and other collections' entries", async () => {
    const inner = `0x1::option::Option<vector<0xcafe::m::Held>>`;
    const variants = [{ name: "V1", fields: [{ name: "type", type: NUMBERS }] }];
    const abi = {
      address: "0xcafe",
      name: "m",
      exposed_functions: [],
      structs: [
        { name: "Outer", fields: [{ name: "table", type: `0x1::table::Table<u8, ${inner}>` }] },
        { name: "Held", is_enum: true, fields: [], variants },
      ],
    };
    const handle = `0x${"ab".repeat(32)}`;
    const { aptos } = recorded((request, reply) => {
      if (request.endsWith("Outer")) return { ...resourceReply, hex: handle };
      // Some, one item, the first variant, and then the recorded maps.
      return request.includes(handle) ? { ...resourceReply, hex: `0x010100${resourceReply.hex.slice(2)}` } : reply;
    });
    const outer = await getResource(aptos, "0x1", "0xcafe::m::Outer", { abi });
    const [held] = await getEntry(aptos, outer.table, 1);
    expect(await getEntry(aptos, held.$type.big, 255)).toBe(2n);
  });
});

describe("toMap", () => {
  const pairs = [
    { key: 2n, value: "b" },
    { key: 1n, value: null },
  ];

  test("takes a SimpleMap, and keeps its order", () => {
    expect([...toMap({ data: pairs })]).toEqual([
      [2n, "b"],
      [1n, null],
    ]);
  });

  test("takes a real OrderedMap", async () => {
    const { children } = (await withNumbers()).maps.big.root;
    expect(toMap(children).get(sorted.at(-1)[0])).toBe(children.entries.at(-1).value);
  });

  test("throws for keys that a Map could not find, unless they are turned into strings", () => {
    const map = { data: [{ key: Uint8Array.of(1), value: 5 }] };
    expect(() => toMap(map)).toThrow("could never find a key that is 1 bytes");
    expect(toMap(map, toHex).get("0x01")).toBe(5);
    expect(() => toMap({ data: pairs }, () => "same")).toThrow('Two keys of the map became "same"');
    expect(() => toMap({ data: pairs }, {})).toThrow("expected a function");
  });

  test.each([undefined, { handle: "0x1" }, { data: [1] }, { type: "Later", entries: pairs }])(
    "throws for %o",
    (map) => {
      expect(() => toMap(map)).toThrow("expected a decoded SimpleMap or OrderedMap");
    },
  );
});
