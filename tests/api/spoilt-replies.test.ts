// Each field of each recorded reply is removed and retyped in turn. A list hands on the node's own JSON, so for those it
// is the place of each item that must hold.
import {
  ApiError,
  getBlock,
  iterateAccountTransactions,
  iterateEvents,
  iterateModules,
  iterateResources,
  iterateTransactionSummaries,
  iterateTransactions,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { requestFunds } from "../../src/api/faucet.js";
import { errorOf } from "../support/errors.js";
import { PROBE, step, steps } from "../support/recordings.js";
import { expectSameOrNamed } from "../support/spoilt.js";
import { clientWith, ok } from "../transactions/recorded.js";

const jsonOf = (recording, name) => step(recording, name).response.json;
const ledger = { ...jsonOf("transfer", "ledger"), ledger_version: "584" };
const clientOf = (routes) => clientWith({ ledger: ok(ledger), ...routes }, { retries: 0 }).aptos;

/** What is inside a transaction's lists is read by nothing here, and would multiply the cases. */
const slim = (transaction) => ({ ...transaction, changes: [], events: [] });

async function pick(iterator, field) {
  const picked = [];
  for await (const item of iterator) picked.push(typeof field === "string" ? item[field] : field(item));
  return picked;
}

/** An item that is no object has no field to name. */
const isNamed = ({ code, message }, field) =>
  code === "invalid_reply" && (message.includes(field) || (/^\d+$/.test(field) && /list of|lacks/.test(message)));

test("the ledger", () => expectSameOrNamed(ledger, (json) => clientOf({ ledger: ok(json) }).connection.readLedger()));

test("the ledger, where it tells whether summaries are missing", () =>
  expectSameOrNamed({ ...ledger, oldest_ledger_version: "9" }, (json) =>
    pick(iterateTransactionSummaries(clientOf({ ledger: ok(json), "/accounts": ok([]) }), "0x1"), "version").catch(
      (error) => (error.code === "pruned" ? "pruned" : Promise.reject(error)),
    ),
  ));

test("the gas price", () =>
  expectSameOrNamed(jsonOf("transfer", "gas price"), (json) =>
    clientOf({ "/estimate": ok(json) }).connection.gasPrice.get(),
  ));

test("the faucet's hashes", () => {
  const { json } = steps("transfer").find(({ request }) => request.path === "/fund").response;
  return expectSameOrNamed(json, (reply) => requestFunds(clientOf({ "/fund": ok(reply) }).connection, "0x1", 1));
});

test("an ABI", async () => {
  const { abi } = jsonOf("publish", "module counter");
  const { name, params } = abi.exposed_functions.find((one) => one.is_entry && one.params.at(-1) === "u64");
  const call = { function: `${PROBE}::counter::${name}`, args: params.slice(1).map(() => 1) };
  const fixed = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
  const build = (json) =>
    clientWith({}, { fetch: async () => Response.json(json), retries: 0 }).aptos.build("0x1", call, fixed);
  const exposed_functions = abi.exposed_functions.filter((one) => one.name === name);
  await expectSameOrNamed({ bytecode: "0x", abi: { ...abi, exposed_functions } }, build, {
    isNamed: ({ code, message }, field) =>
      code === "invalid_reply" ? message.includes(field) : /^(invalid_abi|invalid_type|abi_missing)$/.test(code),
  });
});

test("a page of transactions", () =>
  expectSameOrNamed(
    jsonOf("reading", "ledger range").map(slim),
    (json) => pick(iterateTransactions(clientOf({ "/transactions": ok(json) }), { start: 581 }), "version"),
    { isNamed },
  ));

test("a page of an account's transactions", () => {
  const read = (json) => {
    const aptos = clientOf({ "/accounts/0x1?": ok({ sequence_number: "2" }), "/accounts/0x1/": ok(json) });
    return pick(iterateAccountTransactions(aptos, "0x1"), "sequence_number");
  };
  return expectSameOrNamed(jsonOf("reading", "sent, from the start").map(slim), read, { isNamed });
});

test.each([false, true])("a page of summaries, with reverse %s", (reverse) => {
  const read = (json) => {
    const aptos = clientOf({ ledger: ok({ ...ledger, ledger_version: "590" }), "/accounts": [ok(json), ok([])] });
    return pick(iterateTransactionSummaries(aptos, "0x1", { reverse }), "version");
  };
  return expectSameOrNamed(jsonOf("reading", "summaries"), read, { isNamed });
});

test("pages of events", async () => {
  const [first, last] = [jsonOf("reading", "events by field"), jsonOf("reading", "events by number")];
  const read = (...pages) =>
    pick(
      iterateEvents(clientOf({ "/accounts": pages.map((page) => ok(page)) }), "0x1", { creationNumber: 2 }),
      "sequence_number",
    );
  await expectSameOrNamed(last, (json) => read(json, first, last), { isNamed });
  await expectSameOrNamed(first, (json) => read(last, json, last), { isNamed });
});

test("a page of resources", () =>
  expectSameOrNamed(
    jsonOf("reading", "resources, first page"),
    (json) => pick(iterateResources(clientOf({ "/accounts": ok(json) }), "0x1"), "type"),
    { isNamed },
  ));

test("a page of modules, none of which passes for another", () => {
  const page = jsonOf("publish", "modules, first page").map(({ bytecode }) => ({ bytecode, abi: null }));
  const read = (json) => pick(iterateModules(clientOf({ "/accounts": ok(json) }), "0x1"), "bytecode");
  return expectSameOrNamed(page, read, { isNamed });
});

test("a block, whose transactions are read anew from the first that is out of place", () => {
  const block = jsonOf("transfer", "block with transactions");
  const transactions = block.transactions.map(slim);
  const from = (path) => ok(transactions.slice(/start=(\d+)/.exec(path)[1] - block.first_version));
  const read = async (json) =>
    (await getBlock(clientOf({ "/blocks": ok(json), "/transactions": from }), { height: 1 })).transactions.map(
      ({ version }) => version,
    );
  return expectSameOrNamed({ ...block, transactions }, read);
});

test.each([null, 1, [], { toString: 1 }])("an error's fields as %j give an ApiError without them", async (other) => {
  const json = { message: other, error_code: other, vm_error_code: [other] };
  const error = await errorOf(clientOf({ "/accounts": { response: { status: 404, json } } }).getBalance("0x1"));
  expect(error).toBeInstanceOf(ApiError);
  expect(error).toMatchObject({ status: 404, detail: "", error_code: undefined, vm_error_code: undefined });
});

test("a number that is an object with no text is refused by name", async () => {
  const aptos = clientOf({ ledger: ok({ ...ledger, ledger_version: { toString: 1 } }) });
  expect((await errorOf(aptos.connection.readLedger())).message).toContain("ledger_version");
});
