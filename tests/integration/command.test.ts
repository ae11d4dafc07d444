import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { APT_COIN, generateAccount, parseApt, transfer } from "aptos-sdk";
import { afterAll, expect, test } from "vitest";
import { never } from "../cli/pay/office.js";
import { cli } from "../cli/terminal.js";
import { scratchFolder } from "../support/folders.js";
import { aptos, fundedAccount, testNode } from "./setup.js";

const server = await testNode?.listen();
afterAll(() => server?.close());
const onNetwork = (...args) =>
  cli([...args, "--network", server?.url ?? aptos.connection.url], { env: process.env, interrupted: never });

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

test("pay pays a list once, near the fees that it showed, and knows a copy of it", async () => {
  const folder = scratchFolder();
  const [payer, known, fresh] = [await fundedAccount(), await fundedAccount(1n), generateAccount()];
  const before = await Promise.all([payer, known].map((owner) => aptos.getBalance(owner)));
  const list = `id;to;amount\na;${known.address};0,01\nb;${fresh.address};0,02\nc;${fresh.address};0,02\n`;
  writeFileSync(join(folder, "key"), payer.exportPrivateKey());
  function pay(name, ...flags) {
    writeFileSync(join(folder, name), list);
    const files = ["--key-file", join(folder, "key"), "--journal", join(folder, `${name}.journal`)];
    return onNetwork("pay", join(folder, name), ...files, "--json", ...flags);
  }

  const first = await pay("list.csv", "--yes");
  expect([first.status, (await pay("list.csv", "--yes")).status], first.err).toEqual([0, 0]);
  const after = await Promise.all([payer, known, fresh].map((owner) => aptos.getBalance(owner)));
  expect([after[1] - before[1], after[2]]).toEqual([1_000_000n, 4_000_000n]);
  const fees = before[0] - after[0] - 5_000_000n;
  expect(Number(parseApt(JSON.parse(first.out).estimatedFees)) / Number(fees)).toBeCloseTo(1, 1);
  expect((await pay("copy.csv", "--dry-run")).err).toContain("has already paid");
});
