import { decodeEvents, fromMoveJson, getResource, getTableItem, toMoveJson } from "aptos-sdk";
import { expect, test } from "vitest";
import { PROBE } from "../support/recordings.js";
import { counterAbi } from "../types/generated/counter-abi.js";
import { echoAbi } from "../types/generated/echo-abi.js";
import { aptos, fundedAccount, needsMoveVm, publishedProbe } from "./setup.js";

const point = { y: 1n, x: 2, label: "p" };
const line = { type: "Line", _0: point, _1: { ...point, x: 3 } };

test("reads a framework resource as BCS and as JSON, and a missing one as undefined", async () => {
  const type = "0x1::fungible_asset::Metadata";
  const metadata = await getResource(aptos, "0xa", type);
  expect(metadata).toMatchObject({ name: "Aptos Coin", symbol: "APT", decimals: 8 });
  const { data } = await aptos.rest.getAccountResource({ address: "0xa", resource_type: type });
  expect(await fromMoveJson(aptos, type, data)).toEqual(metadata);
  expect(await getResource(aptos, "0xa", "0x1::no::Such")).toBeUndefined();
});

test("decodes a transfer's events", async () => {
  const alice = await fundedAccount();
  const { events } = await aptos.send(alice, { function: "0x1::aptos_account::transfer", args: [alice, 5n] });
  const deposits = await decodeEvents(aptos, events, { type: "0x1::fungible_asset::Deposit" });
  expect(deposits.map(({ data }) => data.amount)).toEqual([5n]);
});

test("a generated ABI serves for calls, a resource, a table and events", async (context) => {
  needsMoveVm(context);
  await publishedProbe();
  const [abi, counter, alice] = [counterAbi, `${PROBE}::counter`, await fundedAccount()];
  await aptos.send(alice, { abi, function: `${counter}::open` });
  const first = await aptos.send(alice, { abi, function: `${counter}::add`, args: [1] });
  const { events } = await aptos.send(alice, { abi, function: `${counter}::add`, args: [2] });
  await aptos.send(alice, { abi, function: `${counter}::note`, args: ["é"] });

  expect(await aptos.view({ abi, function: `${counter}::value`, args: [alice] })).toEqual([3n]);
  expect(await decodeEvents(aptos, events, { abi, type: `${counter}::Counted` })).toMatchObject([
    { data: { owner: alice.address, value: 3n } },
  ]);
  const read = (ledgerVersion) => getResource(aptos, alice, `${counter}::Counter`, { abi, ledgerVersion });
  expect(await read(first.version)).toMatchObject({ value: 1n });
  const { mood, notes } = await read();
  expect(mood).toEqual({ type: "Busy", since: 1n });
  const note = (key) =>
    getTableItem(aptos, notes, { keyType: "0x1::string::String", valueType: `${counter}::Note`, key });
  expect([await note("é"), await note("x")]).toEqual([{ value: 3n, author: alice.address }, undefined]);
});

test("structs and enums come back the same from a BCS view and from a JSON one", async (context) => {
  needsMoveVm(context);
  const echo = `${await publishedProbe()}::echo`;
  const pair = { first: line, second: point };
  expect(await aptos.view({ abi: echoAbi, function: `${echo}::records_of`, args: [point, line] })).toEqual([pair, {}]);

  const json = [await toMoveJson(aptos, `${echo}::Point`, point), await toMoveJson(aptos, `${echo}::Shape`, line)];
  const [reply] = await aptos.rest.view({
    body: { function: `${echo}::records_of`, type_arguments: [], arguments: json },
  });
  const type = `${echo}::Pair<${echo}::Shape, 0x1::option::Option<${echo}::Point>>`;
  expect(await fromMoveJson(aptos, type, reply)).toEqual(pair);
});
