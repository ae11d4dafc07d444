import { join } from "node:path";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { scratchFile } from "../support/folders.js";
import { codeBlocks, exists, filesUnder, ROOT, STANDALONE } from "./markdown.js";
import { runModule } from "./sandbox.js";

/** A comment of plain values after `console.log(…);` is what that line prints. */
const PROMISED_OUTPUT = /^\s*console\.log\(.*\); \/\/ ((?:true|false|null|rejected|E[A-Z_]+|[\d.]+n?|[[\], ])+)$/gm;
const squeeze = (text) => text.replace(/\s/g, "");

async function runBlock(code) {
  const output = await runModule(scratchFile(code, "block.ts"));
  for (const [line, promised] of code.matchAll(PROMISED_OUTPUT)) {
    expect(output.map(squeeze), line).toContain(squeeze(promised));
  }
}

describe("a block of the manual runs on the test node", () => {
  for (const { page, line, code, runs } of STANDALONE.flatMap((page) => codeBlocks(page))) {
    if (runs) test(`${page}:${line}`, () => runBlock(code));
  }
});

/** The examples that the test node cannot serve. They are only compiled. */
const NOT_RUN = {
  "examples/indexer.ts": "it needs an indexer",
  "examples/ledger.ts": "it needs a device",
  "examples/multisig.ts": "multisig accounts need a Move VM",
  "examples/names.ts": "Aptos Names is on mainnet and testnet only",
  "examples/objects.ts": "resource accounts need a Move VM",
  "examples/publishing.ts": "publishing needs a Move VM",
  "examples/staking.ts": "delegation pools need a Move VM",
  "examples/tokens.ts": "tokens need a Move VM",
  "examples/wallets.ts": "it needs a browser with a wallet",
};

describe("an example runs on the test node", () => {
  const examples = filesUnder("examples").filter((path) => /^examples\/[^/]+\.ts$/.test(path) && !NOT_RUN[path]);
  for (const path of examples) {
    test(path, async () => expect(await runModule(join(ROOT, path))).not.toEqual([]));
  }

  test("the examples that are left out exist", () => {
    expect(Object.keys(NOT_RUN).filter((path) => !exists(path))).toEqual([]);
  });
});

describe("the runner", () => {
  test("fails a block that throws", async () => {
    await expect(runBlock('await aptos.getBalance("0xcafe");')).rejects.toMatchObject({ code: "invalid_address" });
  });

  test("fails a block that sets an exit status", async () => {
    await expect(runBlock("process.exitCode = 3;")).rejects.toThrow("Exit status 3");
  });

  test("fails a block that prints another value than its comment", async () => {
    await expect(runBlock("console.log(await aptos.getBalance(bob)); // 5n")).rejects.toThrow("to include '5n'");
  });

  test("lets no request out, through fetch or past it", async () => {
    const outside = createTestNode();
    const { url, close } = await outside.listen();
    onTestFinished(close);
    await runBlock(`console.log((await fetch("${url}")).ok); // true`);
    const socket = `import { connect } from "node:net"; connect(${new URL(url).port}, "127.0.0.1");`;
    await expect(runBlock(socket)).rejects.toThrow("may open no connection");
    expect(outside.requestCounts()).toEqual({});
  });

  test("keeps a block's files out of the project", async () => {
    await runBlock('import { writeFileSync } from "node:fs"; writeFileSync("written-by-a-block", "");');
    expect(exists("written-by-a-block")).toBe(false);
  });
});
