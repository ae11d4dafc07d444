import { existsSync } from "node:fs";
import { join } from "node:path";
import { generateAccount } from "aptos-sdk";
import { createHttp2Fetch, loadAccount, loadProfile, saveAccount, transactionStream } from "aptos-sdk/node";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { scratchFolder } from "../support/folders.js";

const newPath = () => join(scratchFolder(), "key");

test.each([
  ["proxyUrl", "proxy", (options) => createHttp2Fetch(options)],
  ["authToken", "apiKey", (options) => transactionStream({ url: "http://127.0.0.1:50051", ...options })],
  ["profileName", "profile", (options) => loadAccount(newPath(), options)],
  ["accountAddress", "address", (options) => loadAccount(newPath(), options)],
  ["configPath", "path", (options) => loadProfile("default", { cwd: scratchFolder(), ...options })],
  ["force", "overwrite", (options) => saveAccount(newPath(), generateAccount(), options)],
])("the option %s is an error that names %s", async (wrong, right, use) => {
  const { code, message } = await errorOf(() => use({ [wrong]: "x" }));
  expect([code, message]).toEqual(["invalid_argument", expect.stringContaining(`"${wrong}". Use ${right}`)]);
});

test("saveAccount writes nothing when overwrite is text", async () => {
  const path = newPath();
  await expect(saveAccount(path, generateAccount(), { overwrite: "false" })).rejects.toThrow(/true or false/);
  expect(existsSync(path)).toBe(false);
});
