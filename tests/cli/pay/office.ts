import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateAccount, parseApt } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { parse } from "csv-parse/sync";
import { expect, onTestFinished, vi } from "vitest";
import { scratchFolder } from "../../support/folders.js";
import { cli } from "../terminal.js";

export const [A, B, C] = ["a1", "b2", "0c"].map((digits) => `0x${digits.repeat(32)}`);
export const csv = (...rows) => ["id,to,amount", ...rows, ""].join("\n");
export const never = () => new Promise(() => {});

/** A folder with a funded key file. Commands that run in this process reach the test node. */
export function createOffice(list, { octas = parseApt("100000"), ...nodeOptions } = {}) {
  const node = createTestNode(nodeOptions);
  const folder = scratchFolder();
  const path = (name) => join(folder, name);
  const save = (content, name = "list.csv") => writeFileSync(path(name), content);
  vi.stubGlobal("fetch", node.fetch);
  onTestFinished(() => void vi.unstubAllGlobals());

  function newKey(name, funds = octas) {
    const account = generateAccount();
    node.fund(account, funds);
    save(account.exportPrivateKey(), name);
    return account;
  }
  const payer = newKey("payer.key");
  save(list);

  function argsFor({
    list = "list.csv",
    key = "payer.key",
    journal = "journal",
    network = "local",
    flags = ["--yes"],
  }) {
    const place = journal.includes("://") ? journal : path(journal);
    return ["pay", path(list), "--key-file", path(key), "--network", network, "--journal", place, ...flags];
  }
  const pay = (how = {}) => cli(argsFor(how), { interrupted: never, ...how });

  /** Expects a run to end with this message, and with no transaction on the chain or on its way there. */
  async function expectRefusal(message, how, status = 1) {
    const before = node.committed().length;
    const result = await pay(how);
    expect(result.err).toMatch(message);
    expect([result.status, node.committed().length, node.pending()]).toEqual([status, before, []]);
    return result;
  }

  return {
    node,
    payer,
    path,
    save,
    newKey,
    argsFor,
    pay,
    expectRefusal,
    balances: (asset) => [A, B, C].map((owner) => node.getBalance(owner, asset)),
    results: (delimiter) => parse(readFileSync(path("list.results.csv")), { bom: true, columns: true, delimiter }),
  };
}
