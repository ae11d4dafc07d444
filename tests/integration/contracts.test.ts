import { readFileSync } from "node:fs";
import { createClient, decodeEvents, deployPackage, followEvents, getContract, getResource, parseApt } from "aptos-sdk";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { errorOf } from "../support/errors.js";
import { aptos, clientOptions, fundedAccount, needsMoveVm } from "./setup.js";

const SHOP = JSON.parse(readFileSync(new URL("../fixtures/shop/compiled.json", import.meta.url), "utf8"));

/** Publishes the shop at the owner's address, with a client that no test reads from. */
function deploy(owner, bytecode) {
  const modules = bytecode.map((code) => code.replaceAll(SHOP.address.slice(2), owner.address.slice(2)));
  return deployPackage(createClient(clientOptions), owner, { metadata: SHOP.metadata, modules });
}

/** A new deployment, and a contract for it from an ABI that has the address which the package was compiled for. */
async function openShop() {
  const owner = await fundedAccount(parseApt("10"));
  await deploy(owner, SHOP.modules);
  const { abi } = await aptos.rest.getAccountModule({ address: owner, module_name: "shop" });
  const asCompiled = JSON.parse(JSON.stringify(abi).replaceAll(abi.address, SHOP.address));
  const shop = getContract(asCompiled, { address: owner });
  await aptos.send(owner, shop.entry.open());
  return { owner, shop };
}

let opening: ReturnType<typeof openShop> | undefined;

function sharedShop(context) {
  needsMoveVm(context);
  opening ??= openShop();
  return opening;
}

test("a contract calls, views and reads a deployment at another address", async (context) => {
  const { owner, shop } = await sharedShop(context);
  expect(Object.keys(shop.events).sort()).toEqual(["Listed", "Minted", "Old", "Traded"]);
  expect(await aptos.view(shop.view.pair(["u8"], 7))).toEqual([{ a: 7, b: { type: "Sell", limit: 4n } }]);
  expect(await getResource(aptos, owner, shop.resources.Config)).toMatchObject({ fee: 1n });
  const { events } = await aptos.send(owner, shop.entry.list("tea", 3n, null));
  expect(await decodeEvents(aptos, events, shop.events.Listed)).toMatchObject([
    { data: { seller: owner.address, item: { name: "tea", price: 3n, tag: null } } },
  ]);
});

test("an abort has its category and its reason", async (context) => {
  const { owner, shop } = await sharedShop(context);
  for (const error of [
    await errorOf(aptos.send(owner, shop.entry.fail(0))),
    await errorOf(aptos.view(shop.view.trip(0))),
  ]) {
    expect(error.abort).toMatchObject({ code: 0x30001n, category: "invalid_state", reasonCode: 1n });
    expect(shop.abortReason(error)).toBe("ESOLD_OUT");
  }
});

test.for([
  [4, "An assert! with no error code failed"],
  [5, "An integer overflowed or underflowed"],
  [6, "A vector has no item at that index"],
  [7, "A resource does not exist at that address"],
  [8, "A table has no entry for that key"],
])("failure %j is put in words", async ([how, words], context) => {
  const { owner, shop } = await sharedShop(context);
  expect((await errorOf(aptos.send(owner, shop.entry.fail(how)))).message).toContain(words);
});

test("a contract goes on working after an upgrade adds variants", async (context) => {
  const { owner, shop } = await sharedShop(context);
  const before = await aptos.send(owner, shop.entry.list("tea", 1n, null));
  await deploy(owner, SHOP.upgraded);
  const after = await aptos.send(owner, shop.entry.list("tea", 1n, null));
  const trades = await collect(followEvents(aptos, { ...shop.events.Traded, from: before.version, to: after.version }));
  expect(trades.map(({ data }) => data)).toEqual([
    { type: "V1", n: 1n },
    { type: "V2", n: 1n, fee: 2n },
  ]);
  await aptos.send(owner, { function: `${shop.address}::shop::migrate` });
  const config = await getResource(createClient(clientOptions), owner, shop.resources.Config);
  expect(config).toEqual({ type: "V2", fee: 1n, paused: false });
});
