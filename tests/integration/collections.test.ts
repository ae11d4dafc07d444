// With RECORD_COLLECTIONS=1, this also rewrites the recording that tests/reading/collections.test.ts replays.
import { writeFileSync } from "node:fs";
import { createClient, createReadClient, getEntry, getResource, parseApt, publishPackage, toHex } from "aptos-sdk";
import { expect, test } from "vitest";
import {
  chunksOf,
  expectEntries,
  expectLookupsToAgree,
  expectSmallCase,
  mapsType,
  smallCases,
} from "../support/maps.js";
import { mapsPackage } from "../support/maps-module.js";
import { clientOptions, fundedAccount, needsMoveVm, publishedProbe } from "./setup.js";

const TIMEOUT = { timeout: 1_800_000 };
const SLOW_NODE = { ...clientOptions, timeoutMs: 120_000 };
const aptos = createClient(SLOW_NODE);
const RECORDING = new URL("../fixtures/collections/replies.json", import.meta.url);
// A busy node may take minutes over a block of these calls.
const send = (sender, payload) =>
  aptos.send(sender, payload, { maxGas: 2_000_000, expiresAt: Math.floor(Date.now() / 1000) + 900 });

async function publish() {
  const account = await fundedAccount(parseApt("100"));
  await send(account, publishPackage(mapsPackage(account.address)));
  return account;
}
let publishing;
const publisher = () => (publishing ??= publish());

/** The calls that make an account's maps and fill them. A size of 0 is the framework's default. */
function callsFor({ publisher, owner, typeArgs }, sizes, { keys, values, removed }) {
  const call = (name, ...args) => ({ function: `${publisher}::maps::${name}`, typeArgs, args });
  const valueChunks = chunksOf(values, 100);
  const adds = chunksOf(keys, 100).map((chunk, i) => call("add", owner, chunk, valueChunks[i]));
  return [call("open", ...sizes), ...adds, call("remove", owner, removed)];
}

/** A `fetch` that keeps the first reply to each request. Of a module it keeps the structs, which are all that is read. */
function recorder(replies) {
  return async (url, init) => {
    const response = await fetch(url, init);
    const body = init.body instanceof Uint8Array ? toHex(init.body) : init.body;
    const path = url.slice(url.indexOf("/v1"));
    const bytes = new Uint8Array(await response.clone().arrayBuffer());
    const isBcs = response.headers.get("content-type").includes("bcs");
    const content = isBcs ? { hex: toHex(bytes) } : { json: await response.clone().json() };
    if (content.json?.abi) content.json = { abi: { ...content.json.abi, friends: [], exposed_functions: [] } };
    const kept = path.includes("/resource") ? /^(content-type|x-aptos-(ledger|chain))/ : /^content-type/;
    const headers = Object.fromEntries([...response.headers].filter(([name]) => kept.test(name)));
    replies[body ? `${path} ${body}` : path] ??= { status: response.status, headers, ...content };
    return response;
  };
}

test("small maps with keys of every kind agree with the contract's own views", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const [account] = await Promise.all([publisher(), publishedProbe()]);
  // A resource whose type has a signed integer is found in its owner's list, which is short for this account.
  const other = await fundedAccount(parseApt("10"));
  const cases = smallCases().map((small) => {
    const sender = small.name === "i64" ? other : account;
    return { small, sender, where: { publisher: account.address, owner: sender.address, typeArgs: small.typeArgs } };
  });
  const sends = cases.flatMap(({ small, sender, where }) =>
    callsFor(where, [3, 4, 3], small).map((call) => send(sender, call)),
  );
  await Promise.all(sends);

  const replies = {};
  const reader = createReadClient({ ...SLOW_NODE, fetch: recorder(replies) });
  for (const { small, where } of cases) await expectSmallCase(reader, where, small);
  if (!process.env.RECORD_COLLECTIONS) return;
  const head = {
    about: "A real node's replies to tests/integration/collections.test.ts, by path and body. ABIs are cut to structs.",
    publisher: account.address,
    owners: Object.fromEntries(cases.map(({ small, where }) => [small.name, where.owner])),
  };
  const lines = Object.entries(replies).map((entry) => entry.map((part) => JSON.stringify(part)).join(":"));
  const text = `${JSON.stringify(head).slice(0, -1)},"replies":{\n${lines.join(",\n")}\n}}\n`;
  writeFileSync(RECORDING, text);
});

test("maps of 5,000 entries agree with the contract's own views", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const account = await publisher();
  const where = { publisher: account.address, owner: account.address, typeArgs: ["u128", "u64"] };
  // An odd multiplier scatters the keys, and repeats none.
  const keyAt = (i) => BigInt.asUintN(128, BigInt(i) * 0x9e3779b97f4a7c15f39cc0605cedc835n);
  const keys = Array.from({ length: 5050 }, (_, i) => keyAt(i));
  const removed = keys.filter((_, i) => i % 101 === 0);
  const calls = callsFor(where, [0, 16, 128], { keys, values: keys.map((_, i) => BigInt(i)), removed });
  for (const batch of chunksOf(calls, 4)) await Promise.all(batch.map((call) => send(account, call)));

  // A sample is looked up: 125 keys that are there, and 50 that were removed or never added.
  const present = keys.filter((_, i) => i % 101 !== 0).filter((_, i) => i % 40 === 0);
  const absent = [...removed.slice(0, 25), 2n ** 128n - 1n, ...present.slice(0, 24).map((key) => key + 1n)];
  const { maps, found } = await expectLookupsToAgree(aptos, where, [...present, ...absent]);
  const expected = [...present.map((key) => BigInt(keys.indexOf(key))), ...absent.map(() => undefined)];
  expect(found).toStrictEqual({ plain: expected, counted: expected, smart: expected, big: expected });

  // No view has the gas to list this many, so the lists are compared with what was put in.
  const entries = keys.map((key, i) => [key, BigInt(i)]).filter((_, i) => i % 101 !== 0);
  expect(entries).toHaveLength(5000);
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  await expectEntries(aptos, maps, entries);

  // After a change, the maps that were read before it still answer for their own version.
  const [key] = present;
  await send(account, { ...calls.at(-1), args: [account, [key]] });
  const after = await getResource(aptos, account, mapsType(where));
  const lookUp = (from) => Promise.all([from.plain, from.smart, from.big].map((map) => getEntry(aptos, map, key)));
  expect(await lookUp(maps)).toEqual([undefined, 1n, 1n]);
  expect(await lookUp(after)).toEqual([undefined, undefined, undefined]);
});
