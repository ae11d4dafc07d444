import { existsSync, renameSync } from "node:fs";
import { copyFile, readFile, rename } from "node:fs/promises";
import { fileJournal } from "aptos-sdk/node";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { createWorld, entriesOf } from "../../sending/world.js";
import { temporaryPaths } from "./processes.js";
import { formatFixture } from "./samples.js";

vi.mock("node:fs/promises", async (original) => {
  const real = await original();
  return { ...real, rename: vi.fn(real.rename) };
});
afterEach(() => rename.mockReset());

const newPath = temporaryPaths();
const systemError = (code) => Object.assign(new Error(code), { code });

async function openSample() {
  const path = newPath();
  await copyFile(formatFixture("journal-v1.txt"), path);
  const journal = await fileJournal(path);
  onTestFinished(() => journal.close());
  const { client, alice, pay, paid } = createWorld(journal);
  const send = () => client().send(alice, pay(5n), { idempotencyKey: "later" });
  return { path, journal, send, paid };
}

async function keysInFile(path) {
  const journal = await fileJournal(path);
  const entries = await entriesOf(journal).finally(() => journal.close());
  return entries.map(({ key }) => key);
}

test("pruning outlasts a program that has the file open for a moment", async () => {
  const { path, journal, send } = await openSample();
  rename.mockRejectedValueOnce(systemError("EPERM")).mockRejectedValueOnce(systemError("EBUSY"));
  expect(await journal.prune(() => true)).toBe(1);
  await send();
  await journal.close();
  expect(await readFile(path, "utf8")).not.toContain('"paid"');
  expect(await keysInFile(path)).toEqual(["later", "open"]);
});

test("payments go on when the rename never succeeds", async () => {
  const { path, journal, send, paid } = await openSample();
  rename.mockRejectedValue(systemError("EPERM"));
  await expect(journal.prune(() => true)).rejects.toThrow(/permission is denied. It works as before/);
  expect([await send(), paid()]).toEqual([await send(), 5n]);
  await journal.close();
  expect([existsSync(`${path}.compacting`), await keysInFile(path)]).toEqual([false, ["later", "open"]]);
});

test("nothing is sent after a rename that took place and reported a failure", async () => {
  const { path, journal, send, paid } = await openSample();
  rename.mockImplementationOnce(async (from, to) => {
    renameSync(from, to);
    throw systemError("EIO");
  });
  await expect(journal.prune(() => true)).rejects.toThrow(/open it again/);
  await expect(send()).rejects.toMatchObject({ code: "journal_error" });
  await journal.close();
  expect([paid(), await keysInFile(path)]).toEqual([0n, ["open"]]);
});
