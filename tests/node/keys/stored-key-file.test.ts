import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadAccount, saveAccount } from "aptos-sdk/node";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/folders.js";

const SAMPLE = new URL("../../fixtures/formats/key-file-v1.txt", import.meta.url);

test("a key file that 0.2.0 saved opens, and is saved again as it was", async () => {
  const account = await loadAccount(SAMPLE);
  expect(account.exportPrivateKey()).toBe(`ed25519-priv-0x${"07".repeat(32)}`);
  expect([account.publicKey.scheme, account.address]).toEqual(["single-key", `0x${"c4".repeat(32)}`]);

  const copy = join(scratchFolder(), "copy.key");
  await saveAccount(copy, account);
  expect(readFileSync(copy, "utf8")).toBe(readFileSync(SAMPLE, "utf8"));
});
