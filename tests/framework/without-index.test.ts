import {
  createClient,
  generateAccount,
  getCollection,
  getToken,
  iterateAccountTransactions,
  iterateEvents,
  iterateModules,
  iterateResources,
  parseApt,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { step, steps } from "../support/recordings.js";

const ledgerInfo = steps("transfer").find(({ response }) => response.json?.oldest_ledger_version).response.json;
const refusalOf = (text) => ({
  message: `Failed to get resources from storage: ${text}`,
  error_code: "internal_error",
});

/** A node that holds one recorded object. Unless `refusal` is null, it answers a list as a node with no index does. */
function nodeWith(name, { refusal = "DB indexer reader is not available", hidesHeaders = false, broken = "" } = {}) {
  const { json: resources, headers: recorded } = step("objects", name).response;
  const headers = hidesHeaders ? {} : recorded;
  const requests = [];
  async function fetch(url) {
    const { pathname, searchParams } = new URL(url);
    const route = decodeURIComponent(pathname.split("/").at(-1));
    requests.push({ route, version: searchParams.get("ledger_version") });
    if (route === "v1") return Response.json(ledgerInfo);
    if (route === "resources") {
      return refusal ? Response.json(refusalOf(refusal), { status: 500 }) : Response.json(resources, { headers });
    }
    if (route === broken) return Response.json({ message: "Too old", error_code: "version_pruned" }, { status: 410 });
    const found = resources.find(({ type }) => type === route);
    const absent = { message: "Resource not found", error_code: "resource_not_found" };
    return Response.json(found ?? absent, { status: found ? 200 : 404, headers });
  }
  return { aptos: createClient({ network: "local", fetch }), requests, version: recorded["x-aptos-ledger-version"] };
}

describe.each([
  ["the token", getToken, getCollection],
  ["the collection", getCollection, getToken],
])("%s, on a node that lists no resources", (name, read, readOtherKind) => {
  const listed = () => read(nodeWith(name, { refusal: null }).aptos, "0x1");

  test.each([
    "DB indexer reader is not available",
    "Indexer reader doesn't exist",
    "Internal statekeys index is not enabled",
  ])("is the same as from a list, after %s", async (refusal) => {
    const expected = await listed();
    expect(expected.name).toMatch(/\w/);
    expect(await read(nodeWith(name, { refusal }).aptos, "0x1")).toEqual(expected);
  });

  test("takes five requests at one version, and the list is tried once for each client", async () => {
    const { aptos, requests, version } = nodeWith(name);
    await read(aptos, "0x1");
    expect(requests.splice(0).map((request) => request.version)).toEqual([null, null, ...Array(4).fill(version)]);
    await read(aptos, "0x1", { ledgerVersion: 7 });
    expect(requests.map((request) => request.version)).toEqual(Array(5).fill("7"));
  });

  test("is from one version in a browser that hides the reply's headers", async () => {
    const { aptos, requests } = nodeWith(name, { hidesHeaders: true });
    expect(await read(aptos, "0x1")).toEqual(await listed());
    expect(requests.slice(-5).map(({ version }) => version)).toEqual(Array(5).fill(ledgerInfo.ledger_version));
  });

  test("is not taken for the other kind of object", async () => {
    const { aptos, requests } = nodeWith(name);
    expect(await readOtherKind(aptos, "0x1")).toBeUndefined();
    expect(requests).toHaveLength(2);
  });

  test("throws if a part cannot be read, and does not return it as absent", async () => {
    const { aptos } = nodeWith(name, { broken: "0x4::royalty::Royalty" });
    await expect(read(aptos, "0x1")).rejects.toMatchObject({ code: "pruned" });
  });
});

test("equal reads share one list", async () => {
  const { aptos, requests } = nodeWith("the token", { refusal: null });
  const [one, other] = await Promise.all([getToken(aptos, "0x1"), getToken(aptos, "0x1")]);
  expect([one.name, other.name, requests.length]).toEqual(["Tom", "Tom", 1]);
});

test("another failure of the list is thrown", async () => {
  const { aptos } = nodeWith("the token", { refusal: "the disk is full" });
  await expect(getToken(aptos, "0x1")).rejects.toThrow(/the disk is full$/);
});

const NO_INDEX = { stateIndex: false, eventIndex: false, accountIndex: false };

describe.each([
  ["only that index", (index) => ({ [index]: false })],
  ["any index", () => NO_INDEX],
])("on a node without %s", (_, settingsFor) => {
  test.each([
    ["stateIndex", "enable_statekeys", iterateResources],
    ["stateIndex", "enable_statekeys", iterateModules],
    ["accountIndex", "enable_transaction", iterateAccountTransactions],
    ["eventIndex", "enable_event", (aptos, owner) => iterateEvents(aptos, owner, { creationNumber: 0 })],
  ])("a list that needs %s names %s (%#)", async (index, setting, iterate) => {
    const aptos = createClient({ network: "local", retries: 0, fetch: createTestNode(settingsFor(index)).fetch });
    const alice = generateAccount();
    await aptos.fund(alice, parseApt("1"));
    await aptos.send(alice, transfer({ to: alice, amount: 1n }));
    await expect(iterate(aptos, alice).next()).rejects.toMatchObject({
      name: "ApiError",
      status: 500,
      error_code: "internal_error",
      message: expect.stringContaining(`set indexer_db_config.${setting} to true`),
    });
  });
});
