import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { ROOT } from "./markdown.js";

function generate(...args) {
  const script = join(ROOT, "scripts/generate-reference.mjs");
  const { status, stderr } = spawnSync(process.execPath, [script, ...args], { encoding: "utf8" });
  return { status, problems: stderr.split("\n").filter(Boolean) };
}

test("the API reference is current, and every public export has a doc comment", () => {
  expect(generate("--check")).toEqual({ status: 0, problems: [] });
});

test("a changed comment and a missing one are both reported", () => {
  const root = scratchFolder();
  const source = join(root, "src/index.ts");
  mkdirSync(join(root, "src"));
  writeFileSync(join(root, "package.json"), JSON.stringify({ name: "sample", exports: { ".": "" } }));
  writeFileSync(source, "/** Doubles it. */\nexport function twice(n: number): number { return 2 * n; }");
  expect(generate("--root", root).status).toBe(0);
  expect(readFileSync(join(root, "docs/reference/main.md"), "utf8")).toContain(
    "### twice\n\n```ts\nfunction twice(n: number): number\n```\n\nDoubles it.\n",
  );

  writeFileSync(source, "export function twice(n: number): number { return 2 * n; }");
  expect(generate("--root", root, "--check")).toEqual({
    status: 1,
    problems: [
      "src/index.ts: twice has no doc comment",
      "docs/reference/main.md is stale: run npm run generate:reference",
    ],
  });
});
