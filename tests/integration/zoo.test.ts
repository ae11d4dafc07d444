import { readFileSync } from "node:fs";
import { namedObjectAddress, parseApt, publishPackage, utf8 } from "aptos-sdk";
import { expect, test } from "vitest";
import { aptos, fundedAccount, needsMoveVm } from "./setup.js";

const TIMEOUT = { timeout: 180_000 };
const COMPILED_FOR = "feea7faed2c01868731214cf0a6757103ee985ec0511bbc741a98df2a37ff824";
const { metadata, modules } = JSON.parse(
  readFileSync(new URL("../fixtures/zoo/compiled.json", import.meta.url), "utf8"),
);

async function publish() {
  const owner = await fundedAccount(parseApt("10"));
  const moved = modules.map((code) => code.replaceAll(COMPILED_FOR, owner.address.slice(2)));
  await aptos.send(owner, publishPackage({ metadata, modules: moved }), { maxGas: 500_000 });
  return owner;
}
let publishing;
const publisher = () => (publishing ??= publish());

test("a balance is what the asset's hook says, and 0 of an asset that does not exist", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const owner = await publisher();
  await aptos.send(owner, { function: `${owner.address}::rebase::make` });
  const asset = namedObjectAddress(owner, utf8("R"));
  expect(await aptos.getBalance(owner, asset)).toBe(250n);
  expect(await aptos.getBalance("0x1", asset)).toBe(0n);
  expect(await aptos.getBalance(owner, namedObjectAddress(owner, utf8("none")))).toBe(0n);
  expect(await aptos.getBalance(owner, `${owner.address}::zoo::LP<u8, i64>`)).toBe(0n);
});

test("a view with a type argument too deep for BCS gets its arguments", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const zoo = `${(await publisher()).address}::zoo`;
  const deep = `${zoo}::LP<${zoo}::LP<${zoo}::LP<${zoo}::LP<u8, u8>, u8>, u8>, u8>`;
  const ask = async (name, value, ...more) =>
    (await aptos.view({ function: `${zoo}::${name}`, typeArgs: [deep, ...more], args: [value] }))[0];
  expect([await ask("deep", 5n), await ask("deep", null), await ask("deepv", ["0xa"])]).toEqual([5n, null, 1n]);
  expect([await ask("gen", 10n, "u256"), await ask("gen", "0xa", "address")]).toEqual([10n, "0xa"]);
  await expect(ask("gen", 10n, "u64")).rejects.toMatchObject({ code: "unsupported" });
});
