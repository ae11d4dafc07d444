import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { fileKeyStorage } from "aptos-sdk/node";
import { createKeyStore, openKeyStore } from "aptos-sdk/wallet";
import { build } from "esbuild";
import { expect, onTestFinished, test, vi } from "vitest";
import { lockFile } from "../../../src/node/journal/lock.js";
import { SAVINGS, scratchFile, scratchFolder } from "../../support/folders.js";
import { CHEAP, PASSWORD, STORE_V1 } from "../../support/key-store.js";
import { ed25519 } from "../../support/signers.js";

const open = (path) => openKeyStore(fileKeyStorage(path), PASSWORD);

test("makes a file for its owner alone, and never over another", async () => {
  const path = join(scratchFolder(), "keys.json");
  await (await createKeyStore(fileKeyStorage(path), PASSWORD, CHEAP)).add("a", ed25519(1));
  if (process.platform !== "win32") expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(await fileKeyStorage(path).replace(undefined, "other")).toBe(false);
  expect(await fileKeyStorage(path).replace("stale", "other")).toBe(false);
  expect((await (await open(path)).get("a")).address).toBe(ed25519(1).address);
});

test.each(["with a BOM", "by PowerShell"])("reads and extends a store that was saved %s", async (way) => {
  const store = await open(scratchFile(SAVINGS[way](STORE_V1)));
  await store.add("a", ed25519(1));
  expect(await store.list()).toHaveLength(5);
});

test("names a missing, a binary and a misplaced file", async () => {
  const missing = join(scratchFolder(), "no", "keys.json");
  await expect(open(missing)).rejects.toMatchObject({ code: "not_found" });
  await expect(createKeyStore(fileKeyStorage(missing), PASSWORD, CHEAP)).rejects.toThrow(/no such file or folder/);
  await expect(open(scratchFile(Buffer.alloc(100)))).rejects.toMatchObject({ code: "damaged_store" });
  await expect(open(scratchFolder())).rejects.toThrow(/a folder/);
});

test("gives up on a lock that is never released", async () => {
  const path = scratchFile(STORE_V1);
  onTestFinished(await lockFile(path));
  let now = 0;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => 6000 * now++);
  onTestFinished(() => clock.mockRestore());
  await expect(fileKeyStorage(path).replace(STORE_V1, "other")).rejects.toThrow(/Another process keeps/);
  expect(readFileSync(path, "utf8")).toBe(STORE_V1);
});

const WRITER = `
  import { generateAccount } from "./account/account.js";
  import { fileKeyStorage } from "./node/keys/file-storage.js";
  import { openKeyStore } from "./signers/key-store/key-store.js";
  const store = await openKeyStore(fileKeyStorage(process.argv[2]), ${JSON.stringify(PASSWORD)});
  for (;;) {
    const account = generateAccount();
    await store.add(account.address, account);
    console.log(account.address);
  }`;

test("processes that write at once and are killed in mid-write lose no key", async () => {
  const path = scratchFile(STORE_V1);
  const outfile = join(scratchFolder(), "writer.mjs");
  const resolveDir = fileURLToPath(new URL("../../../src", import.meta.url));
  await build({ stdin: { contents: WRITER, resolveDir }, bundle: true, platform: "node", format: "esm", outfile });

  const confirmed = [];
  async function writeUntilKilled(count) {
    const child = spawn(process.execPath, [outfile, path], { stdio: ["ignore", "pipe", "inherit"] });
    onTestFinished(() => void child.kill("SIGKILL"));
    let seen = 0;
    createInterface(child.stdout).on("line", (name) => {
      confirmed.push(name);
      if (++seen === count) setTimeout(() => child.kill("SIGKILL"), count);
    });
    await once(child, "close");
  }
  await Promise.all([3, 5, 8].map(writeUntilKilled));

  const store = await open(path);
  await store.add("after the crash", ed25519(1));
  expect(confirmed.length).toBeGreaterThanOrEqual(16);
  expect((await store.list()).map(({ name }) => name)).toEqual(
    expect.arrayContaining(["main", ...confirmed, "after the crash"]),
  );
});
