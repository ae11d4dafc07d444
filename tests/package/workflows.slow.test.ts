import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { manifest, root } from "./packed.js";
import { needTool } from "./tools.js";

const folder = join(root, ".github", "workflows");
const read = (name) => readFileSync(join(folder, name), "utf8");

async function lint(context, text, name) {
  const { runLint } = createRequire(import.meta.url)(needTool(context, "actionlint"));
  return (await runLint(text, name)).map(({ line, message }) => `${line}: ${message}`);
}

test.for(readdirSync(folder))("%s passes actionlint and calls only scripts that exist", async (name, context) => {
  expect(await lint(context, read(name), name)).toEqual([]);
  const called = read(name).match(/(?<=npm run )[\w:]+/g) ?? [];
  expect(Object.keys(manifest.scripts)).toEqual(expect.arrayContaining(called));
});

test("actionlint refuses a broken workflow", async (context) => {
  const broken = read("test.yml").replace("matrix.node", "matrix.nod");
  expect(await lint(context, broken, "test.yml")).toEqual([expect.stringContaining('"nod" is not defined')]);
});
