import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { abiFromBytecode, getContract } from "aptos-sdk";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { compiled } from "../support/packages.js";
import { cli } from "./terminal.js";

const modules = compiled("shop").modules.map((bytecode) => ({ bytecode, abi: abiFromBytecode(bytecode) }));
const shop = modules.find(({ abi }) => abi.name === "shop");

async function generatedAbi(source, name = "shop") {
  const folder = scratchFolder();
  writeFileSync(join(folder, "source.json"), JSON.stringify(source));
  expect((await cli(["typegen", join(folder, "source.json"), "--out", folder])).status).toBe(0);
  const text = readFileSync(join(folder, `${name}-abi.ts`), "utf8").replace(/ as const;\n$/, "");
  return (await import(`data:text/javascript,${encodeURIComponent(text)}`))[`${name}Abi`];
}

test("writes the error constants and marks the events, as shop.move has them", async () => {
  const abi = await generatedAbi(shop);
  expect(abi.errors).toEqual([
    { name: "ESOLD_OUT", code: "1" },
    { name: "E_NO_DOC", code: "2" },
  ]);
  expect(Object.keys(getContract(abi).events)).toEqual(["Listed", "Minted", "Old", "Traded"]);
});

test("with no bytecode, or none that it can read, writes all the rest", async () => {
  const { errors, ...rest } = await generatedAbi(shop);
  for (const source of [shop.abi, { ...shop, bytecode: "0x" }, { ...shop, bytecode: null }]) {
    expect(await generatedAbi(source)).toEqual(rest);
  }
});

test("leaves out the error constants of the modules that it only takes structs from", async () => {
  const fields = [{ name: "item", type: `${shop.abi.address}::shop::Item` }];
  const structs = [{ name: "Cart", abilities: ["key"], generic_type_params: [], fields }];
  const cart = await generatedAbi([shop, { address: "0xc", name: "cart", exposed_functions: [], structs }], "cart");
  expect(cart.dependencies.map(Object.keys)).toEqual([["address", "name", "exposed_functions", "structs"]]);
});
