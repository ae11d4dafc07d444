import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { listPublicApi } from "../../scripts/public-api.mjs";
import { ENTRIES, INSTALL_TIMEOUT, installed, manifest, node, project, root, usePackedPackage } from "./packed.js";

usePackedPackage();

const publicApi = () => readFileSync(join(root, "public-api.txt"), "utf8");

test.each([
  ["node16", "node16", ["typed.mts", "typed.cts"]],
  ["bundler", "esnext", ["typed.ts"]],
])(
  "a strict project without @types/node compiles under %s resolution",
  async (moduleResolution, module, files) => {
    for (const file of files) if (file !== "typed.ts") copyFileSync(join(project, "typed.ts"), join(project, file));
    const strictness = { strict: true, exactOptionalPropertyTypes: true, skipDefaultLibCheck: true, types: [] };
    const compilerOptions = { ...strictness, module, moduleResolution, target: "es2022", noEmit: true };
    const config = join(project, `tsconfig.${moduleResolution}.json`);
    writeFileSync(config, JSON.stringify({ compilerOptions, files }));
    expect(await node([join(root, "node_modules/typescript/bin/tsc"), "-p", config])).toBe("");
  },
  INSTALL_TIMEOUT,
);

test("the declarations have no any", () => {
  const files = readdirSync(join(installed, "dist")).filter((name) => name.endsWith(".d.ts"));
  expect(files).toContain("index.d.ts");
  const found = [];
  for (const file of files) {
    const text = readFileSync(join(installed, "dist", file), "utf8");
    const visit = (part) => {
      if (part.kind === ts.SyntaxKind.AnyKeyword) found.push(`${file}: ${part.parent.getText()}`);
      ts.forEachChild(part, visit);
    };
    visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  }
  expect(found).toEqual([]);
});

test.each(["import", "require"])("the types for %s are those of public-api.txt", (format) => {
  const typesOf = (entry) => join(installed, manifest.exports[entry.replace(manifest.name, ".")][format].types);
  const actual = listPublicApi(Object.fromEntries(ENTRIES.map((entry) => [entry, typesOf(entry)])));
  expect(actual, "If the change is meant, run: npm run api").toBe(publicApi());
});

test.each(["await import", "require"])("%s gives each entry's values in public-api.txt", async (load) => {
  const listed = publicApi()
    .split("\n\n")
    .map((section) => section.match(/[\w$]+(?=: (class|function|const))/g).sort());
  const names = ENTRIES.map((entry) => `Object.keys(${load}("${entry}")).sort()`);
  const script = `(async () => console.log(JSON.stringify([${names}])))()`;
  expect(JSON.parse(await node(["--no-experimental-require-module", "-e", script]))).toEqual(listed);
});

test("the declarations have no member that is marked as internal", () => {
  const files = readdirSync(join(installed, "dist")).filter((name) => /\.d\.c?ts$/.test(name));
  const declarations = files.map((file) => readFileSync(join(installed, "dist", file), "utf8")).join("\n");
  expect(readFileSync(join(root, "src/api/connection.ts"), "utf8")).toContain("@internal");
  expect(declarations).toContain("interface Connection");
  expect(declarations.match(/.*@internal.*/g)).toBeNull();
});
