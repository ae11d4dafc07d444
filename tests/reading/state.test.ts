import {
  createClient,
  decodeEvent,
  decodeEvents,
  fromMoveJson,
  getResource,
  getTableItem,
  toMoveJson,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { counter, dependencies, echo, serveAbis } from "../support/probe-abis.js";
import { bytesOf, PROBE, replay, step } from "../support/recordings.js";
import { counterAbi as abi } from "../types/generated/counter-abi.js";
import { echoAbi } from "../types/generated/echo-abi.js";

/** A client that gets these recorded replies, in order, and any ABI that it asks for. */
function recorded(...replies) {
  const node = replay(...replies.map((reply) => (typeof reply === "string" ? step("reading", reply) : reply)));
  const fetch = serveAbis([echo, counter, ...dependencies], node);
  return {
    aptos: createClient({ network: "local", fetch, retries: 0 }),
    requests: node.requests,
    fetched: fetch.paths,
  };
}

const long = (address) => `0x${address.slice(2).padStart(64, "0")}`;
const owner = long(step("reading", "open: result").response.json.sender);
const { handle } = step("reading", "resource").response.json.data.notes;
const COUNTER = `${PROBE}::counter::Counter`;
const note = { keyType: "0x1::string::String", valueType: `${PROBE}::counter::Note`, key: "é" };
const expectedCounter = {
  value: 6n,
  mood: { type: "Busy", since: 3n },
  notes: { handle: long(handle) },
  steps: { counter: 3n, guid: { id: { creation_num: 2n, addr: owner } } },
};

test("a resource is read as BCS, and with a generated ABI nothing else is fetched", async () => {
  const { aptos, requests, fetched } = recorded("resource as BCS");
  expect(await getResource(aptos, owner, COUNTER, { abi, ledgerVersion: 590n })).toStrictEqual(expectedCounter);
  expect(requests[0].url).toContain(`/accounts/${owner}/resource/${COUNTER}?ledger_version=590`);
  expect(requests[0].headers.accept).toBe("application/x-bcs");
  expect(fetched).toEqual([]);
});

test("without an ABI, each one that is needed is fetched once", async () => {
  const { aptos, fetched } = recorded("resource as BCS", "resource as BCS");
  const both = await Promise.all([getResource(aptos, owner, COUNTER), getResource(aptos, owner, COUNTER)]);
  expect(both).toEqual([expectedCounter, expectedCounter]);
  expect(fetched.map((path) => path.split("/").pop())).toEqual(["counter", "table", "event", "guid"]);
});

test("a table item is asked for with the recorded request", async () => {
  const { aptos, requests } = recorded("raw table item", "raw table item");
  const { request } = step("reading", "raw table item");
  for (const table of [handle, { handle }]) {
    expect(await getTableItem(aptos, table, note, { abi })).toStrictEqual({ value: 6n, author: owner });
  }
  expect(requests[1].url).toContain(`/tables/${long(handle)}/raw_item`);
  expect(JSON.parse(requests[1].body)).toEqual(request.json);
});

test("what is not stored is undefined, but no other 404 is", async () => {
  const { aptos } = recorded("missing resource", "missing table item", "version ahead", "unknown route");
  expect(await getResource(aptos, owner, "0x1::no::Such")).toBeUndefined();
  expect(await getTableItem(aptos, handle, note)).toBeUndefined();
  await expect(getResource(aptos, owner, COUNTER)).rejects.toMatchObject({ error_code: "version_not_found" });
  await expect(getTableItem(aptos, handle, note)).rejects.toMatchObject({ error_code: "web_framework_error" });
});

test("a wrong value type is an error, not a misread value", async () => {
  const { aptos } = recorded("raw table item");
  await expect(getTableItem(aptos, handle, { ...note, valueType: "u64" })).rejects.toThrow(
    /The table item \(u64\).*left over/,
  );
});

test("bad input sends nothing", async () => {
  const { aptos, requests } = recorded();
  await expect(getResource(aptos, owner, "u64")).rejects.toMatchObject({ code: "invalid_type" });
  await expect(getResource(aptos, "0x123", COUNTER)).rejects.toMatchObject({ code: "invalid_address" });
  await expect(getTableItem(aptos, undefined, note)).rejects.toMatchObject({ code: "invalid_address" });
  await expect(getTableItem(aptos, handle, { ...note, key: 5 })).rejects.toThrow("The table key (0x1::string::String)");
  await expect(decodeEvents(aptos, { events: [] })).rejects.toThrow("such as receipt.events");
  await expect(getResource(aptos, owner, COUNTER, { signal: AbortSignal.abort() })).rejects.toThrow("aborted");
  expect(requests).toEqual([]);
});

test("case: Address form in node replies", async () => {
  const { aptos } = recorded();
  const { events } = step("reading", "add 2: result").response.json;
  const type = `${PROBE}::counter::Counted`;
  expect(events.map((event) => event.type)).toContain(type.replace("0x00", "0x"));
  for (const asked of [type, type.replace("0x00", "0x")]) {
    expect(await decodeEvents(aptos, events, { type: asked, abi })).toMatchObject([
      { type, data: { owner, value: 3n } },
    ]);
  }
  expect(await fromMoveJson(aptos, "address", echo.address)).toBe(PROBE);
});

test("case: View results not decoded: with a const ABI", async () => {
  const names = [
    "0x1::option::Option<u8>",
    "0x1::option::Option<u64>",
    "0x1::object::Object<0x1::fungible_asset::Metadata>",
  ];
  const views = names.map((type) => step("values", `identity of ${type}: as BCS`));
  const { aptos, requests, fetched } = recorded(...views);
  const results = [];
  for (const { given } of views) results.push(await aptos.view({ ...given, abi: echoAbi }));
  expect(results).toEqual([[7], [null], ["0xa"]]);
  expect(requests.map(({ body }) => body)).toEqual(views.map(({ request }) => bytesOf(request.hex)));
  expect(fetched).toEqual([]);
});

test("a stream's event keeps its other fields, and must be of the type that is asked for", async () => {
  const { aptos } = recorded();
  const [event] = step("reading", "events by field").response.json;
  expect(await decodeEvent(aptos, event)).toEqual({ ...event, type: `${PROBE}::counter::Stepped`, data: { by: 1n } });
  await expect(decodeEvent(aptos, event, { type: `${PROBE}::counter::Step` })).rejects.toThrow(
    /Stepped, not a .*Step$/,
  );
  await expect(decodeEvent(aptos, { ...event, data: { by: "x" } })).rejects.toThrow(/The event .*Stepped at \.by:/);
});

test("a generic type picks one instance or all, and an unknown type spoils no other event", async () => {
  const { aptos } = recorded();
  const events = [{ type: "0x1::later::Kind<u512>" }, ...step("values", "generic u8: result").response.json.events];
  const values = async (type) => (await decodeEvents(aptos, events, { type })).map(({ data }) => data.value);
  expect(await values(`${PROBE}::echo::Got`)).toEqual([1, Uint8Array.of(2, 3)]);
  expect(await values(`${PROBE}::echo::Got< u8 >`)).toEqual([1]);
});

test("toMoveJson writes a request unless a reply is asked for", async () => {
  const { aptos } = recorded();
  const mood = [`${PROBE}::counter::Mood`, { type: "Busy", since: 3 }];
  expect(await toMoveJson(aptos, ...mood)).toEqual({ Busy: { since: "3" } });
  expect(await toMoveJson(aptos, ...mood, { form: "reply" })).toEqual(
    step("reading", "resource").response.json.data.mood,
  );
});

test("a resource with a signed type argument, which a URL cannot carry, is found in the list", async () => {
  const zoo = "0xfeea7faed2c01868731214cf0a6757103ee985ec0511bbc741a98df2a37ff824";
  const box = { name: "Box", generic_type_params: [{}], fields: [{ name: "t", type: "T0" }] };
  const options = { abi: { address: zoo, name: "zoo", exposed_functions: [], structs: [box] } };
  const list = step("estimates", "resources");
  const ledger = step("transfer", "ledger");
  const { aptos } = recorded(ledger, list, ledger, list);
  expect(await getResource(aptos, zoo, `${zoo}::zoo::Box<i64>`, options)).toEqual({ t: -3n });
  expect(await getResource(aptos, zoo, `${zoo}::zoo::Box<i8>`, options)).toBeUndefined();
});
