import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { link, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { writeFileAtomically } from "../../src/node/atomic-write.js";
import { scratchFile, scratchFolder } from "../support/folders.js";

vi.mock("node:fs/promises", async (original) => {
  const real = await original();
  return { ...real, link: vi.fn(real.link), rename: vi.fn(real.rename) };
});

const systemError = (code) => Object.assign(new Error(code), { code });
const posixOnly = test.skipIf(process.platform === "win32");

test("of many writers of a new file, just one succeeds", async () => {
  const path = join(scratchFolder(), "new");
  const results = await Promise.allSettled(["0", "1", "2", "3"].map((text) => writeFileAtomically(path, text)));
  expect(results.map(({ reason }) => reason?.code).filter(Boolean)).toEqual(Array(3).fill("already_exists"));
  expect(readFileSync(path, "utf8")).toBe(`${results.findIndex(({ reason }) => !reason)}`);
  expect(readdirSync(dirname(path))).toEqual(["new"]);
});

test("a write that fails leaves the old content and nothing else", async () => {
  const path = scratchFile("old");
  rename.mockRejectedValueOnce(systemError("ENOSPC"));
  await expect(writeFileAtomically(path, "new", { overwrite: true })).rejects.toThrow(/the disk is full/);
  expect(readFileSync(path, "utf8")).toBe("old");
  expect(readdirSync(dirname(path))).toEqual(["file"]);
});

test.each(["EPERM", "EACCES", "EBUSY"])("a rename that fails with %s for a moment is retried", async (code) => {
  const path = scratchFile("old");
  rename.mockRejectedValueOnce(systemError(code));
  await writeFileAtomically(path, "new", { overwrite: true });
  expect(readFileSync(path, "utf8")).toBe("new");
});

test("never overwrites unasked on a file system without links either", async () => {
  const path = join(scratchFolder(), "new");
  link.mockRejectedValueOnce(systemError("EPERM")).mockRejectedValueOnce(systemError("EPERM"));
  await writeFileAtomically(path, "first");
  await expect(writeFileAtomically(path, "second")).rejects.toMatchObject({ code: "already_exists" });
  expect(readFileSync(path, "utf8")).toBe("first");
});

posixOnly("overwrites the file behind a symbolic link, with the new mode", async () => {
  const path = scratchFile("old");
  symlinkSync(path, `${path}.link`);
  await writeFileAtomically(`${path}.link`, "new", { overwrite: true });
  expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777]).toEqual(["new", 0o600]);
  expect(lstatSync(`${path}.link`).isSymbolicLink()).toBe(true);
});
