// An operator can set a node's page sizes, and the node then sends fewer items than it was asked for without saying so.
import {
  createClient,
  generateAccount,
  getBlock,
  iterateAccountTransactions,
  iterateEvents,
  iterateResources,
  iterateTransactionSummaries,
  iterateTransactions,
  parseApt,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { beforeAll, describe, expect, test } from "vitest";
import { pageOf, readItems } from "../../src/api/pager.js";
import { collect } from "../support/collect.js";
import { times } from "./cluster.js";

const COUNT = 7;
const STRUCTS = times(COUNT, (i) => `Item${i}`);
const LOG = "0xcafe::log::Log";
const abi = {
  address: "0xcafe",
  name: "log",
  exposed_functions: [
    { name: "add", is_entry: true, is_view: false, generic_type_params: [], params: ["&signer", "u8"], return: [] },
  ],
  structs: [
    { name: "Log", fields: [{ name: "entries", type: "0x1::event::EventHandle<0xcafe::log::Item0>" }] },
    ...STRUCTS.map((name) => ({ name, fields: [{ name: "value", type: "u8" }] })),
  ],
};

const node = createTestNode();
const aptos = createClient({ network: "local", fetch: node.fetch });
const alice = generateAccount();
let receipts;

beforeAll(async () => {
  node.fund(alice, parseApt("10"));
  node.defineModule(abi, {
    add({ sender, read, write, emit }, value) {
      const log = read(sender, "Log") ?? { entries: { counter: 0n, guid: { id: { addr: sender, creation_num: 9n } } } };
      emit("Item0", { value }, log.entries);
      write(sender, "Log", log);
      write(sender, STRUCTS[value], { value });
    },
  });
  // Sent together, so that they share a block.
  const add = (value) => aptos.send(alice, { function: "0xcafe::log::add", args: [value] }, { maxGas: 50_000 });
  receipts = await Promise.all(times(COUNT, add));
});

describe.each([1, 2, COUNT])("a node that cuts every page to %i", (size) => {
  beforeAll(() =>
    node.configure({
      maxTransactionsPageSize: size,
      maxBlockTransactionsPageSize: size,
      maxEventsPageSize: size,
      maxResourcesPageSize: size,
    }),
  );

  test("does send short pages", async () => {
    expect(await aptos.rest.getAccountTransactions({ address: alice, start: 0, limit: 100 })).toHaveLength(size);
  });

  test.each([false, true])("still lists all transactions and events (reverse: %s)", async (reverse) => {
    const inOrder = (items) => (reverse ? items.toReversed() : items);
    const hashes = inOrder(receipts.map(({ hash }) => hash));
    const all = await collect(iterateTransactions(aptos, { reverse }));
    const own = await collect(iterateAccountTransactions(aptos, alice, { reverse }));
    const summaries = await collect(iterateTransactionSummaries(aptos, alice, { reverse }));
    const events = await collect(iterateEvents(aptos, alice, { handle: LOG, field: "entries" }, { reverse }));
    expect(all.filter(({ type }) => type === "user_transaction").map(({ hash }) => hash)).toEqual(hashes);
    expect(own.map(({ hash }) => hash)).toEqual(hashes);
    expect(summaries.map(({ transaction_hash }) => transaction_hash)).toEqual(hashes);
    expect(events.map(({ data }) => data.value)).toEqual(inOrder(times(COUNT, Number)));
  });

  test("still lists all resources, and a whole block", async () => {
    const names = (await collect(iterateResources(aptos, alice))).map(({ type }) => type.split("::")[2]);
    expect(names.filter((name) => name.startsWith("Item")).sort()).toEqual(STRUCTS);
    const { first_version, last_version, transactions } = await getBlock(aptos, { version: receipts[1].version });
    expect(transactions.length).toBeGreaterThan(2);
    expect(transactions.map(({ version }) => Number(version))).toEqual(
      times(last_version - first_version + 1, (i) => Number(first_version) + i),
    );
  });
});

describe("the pager", () => {
  const ITEMS = times(10, Number);

  /** A list whose pages have these sizes in turn, whatever is asked for. */
  function listWithPages(...sizes) {
    const starts = [];
    async function readPage(start) {
      const size = sizes[(starts.push(start) - 1) % sizes.length];
      return pageOf(ITEMS.slice(start, start + size), (last) => last + 1);
    }
    return { starts, readPage };
  }

  test("ends on an empty page, and on no other", async () => {
    const { starts, readPage } = listWithPages(3, 1, 5);
    expect(await collect(readItems(readPage, { start: 0, pageSize: 5 }))).toEqual(ITEMS);
    expect(starts).toEqual([0, 3, 4, 9, 10]);
  });

  test("stops at its limit with no further request, also when a page is too long", async () => {
    const { starts, readPage } = listWithPages(1, 8);
    expect(await collect(readItems(readPage, { start: 0, pageSize: 2, limit: 4 }))).toEqual([0, 1, 2, 3]);
    expect(starts).toEqual([0, 1]);
  });
});
