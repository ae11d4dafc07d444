import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { APT_COIN, generateAccount, transfer } from "aptos-sdk";
import { afterAll, expect, test } from "vitest";
import { cli } from "../cli/terminal.js";
import { scratchFolder } from "../support/folders.js";
import { aptos, fundedAccount, testNode } from "./setup.js";

const server = await testNode?.listen();
afterAll(() => server?.close());
const onNetwork = (...args) => cli([...args, "--network", server?.url ?? aptos.connection.url], { env: process.env });

test("typegen writes an ABI that serves for a call, and finds it current afterwards", async () => {
  const folder = scratchFolder();
  const typegen = (...flags) => onNetwork("typegen", "0x1::coin", "--out", folder, ...flags);
  expect(await typegen()).toMatchObject({ status: 0, err: "" });
  expect(await typegen("--check")).toMatchObject({ status: 0, err: "" });

  const { coinAbi: abi } = await import(pathToFileURL(join(folder, "coin-abi.ts")).href);
  const alice = await fundedAccount();
  const call = { abi, function: "0x1::coin::balance", typeArgs: [APT_COIN], args: [alice] };
  expect(await aptos.view(call)).toEqual([await aptos.getBalance(alice)]);
});

test("explain says what a committed transaction did", async () => {
  const to = generateAccount().address;
  const { hash } = await aptos.send(await fundedAccount(), transfer({ to, amount: 9n }));
  const { status, out } = await onNetwork("explain", hash, "--json");
  expect(status).toBe(0);
  expect(JSON.parse(out).result.balanceChanges).toContainEqual({
    owner: to,
    asset: "0xa",
    amount: "9",
    isGasFee: false,
  });
});
