// What was written against a released version keeps working. tests/fixtures/released has each version's names and code.
import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { listPublicApi } from "../../scripts/public-api.mjs";
import { INSTALL_TIMEOUT, installed, manifest, node, project, root, usePackedPackage } from "./packed.js";

usePackedPackage();

const RELEASED = join(root, "tests", "fixtures", "released");

/** What the programs import besides the package and its peers. */
const OTHER_PACKAGES = "@aptos-labs/ts-sdk @types/node @types/pg @types/react-dom pg redis vite".split(" ");

const PROVIDED = `
  declare const aptos: import("aptos-sdk").Client;
  declare const alice: import("aptos-sdk").Account, bob: typeof alice, carol: typeof alice;`;

/** A comment of plain values after `console.log(…);` is what that line prints. */
const PROMISED_OUTPUT = /^\s*console\.log\(.*\); \/\/ ((?:true|false|null|rejected|E[A-Z_]+|[\d.]+n?|[[\], ])+)$/gm;
const withoutSpaces = (text) => text.replace(/\s/g, "");

function parsePrograms(text) {
  return text
    .split(/^\/\/\/\/ /m)
    .slice(1)
    .map((section) => {
      const [, path, runs, code] = /^(\S+)( runs)?\n(.*)$/s.exec(section);
      return { path, runs: Boolean(runs), code };
    });
}

/** Turns the text of a public-api.txt into `{ entry, name, isValue }`. */
function parseNames(text) {
  return text.split("\n\n").flatMap((section) => {
    const [entry, ...lines] = section.trim().split("\n");
    const parts = lines.map((line) => line.trim().split(": "));
    return parts.map(([name, kinds]) => ({ entry, name, isValue: /class|function|const/.test(kinds) }));
  });
}

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

describe.each(readdirSync(RELEASED))("version %s", (version) => {
  const read = (name) => readFileSync(join(RELEASED, version, name), "utf8");
  const names = parseNames(read("public-api.txt"));
  const entries = [...new Set(names.map(({ entry }) => entry))];
  const programs = parsePrograms(read("programs.txt"));
  const folder = join(project, `released-${version}`);

  beforeAll(() => {
    write(join(folder, "package.json"), JSON.stringify({ type: "module" }));
    for (const name of OTHER_PACKAGES) {
      const link = join(folder, "node_modules", name);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(realpathSync(join(root, "node_modules", name)), link, "junction");
    }
  });

  test("each of its names is still declared by the same entry", () => {
    const typesOf = (entry) => join(installed, manifest.exports[entry.replace(manifest.name, ".")].import.types);
    const today = parseNames(listPublicApi(Object.fromEntries(entries.map((entry) => [entry, typesOf(entry)]))));
    const isKept = (old) =>
      today.some(({ entry, name, isValue }) => entry === old.entry && name === old.name && (isValue || !old.isValue));
    expect(names.length).toBeGreaterThan(500);
    expect(names.filter((old) => !isKept(old))).toEqual([]);
  });

  test.each(["await import", "require"])("%s still has each of its values", async (load) => {
    const keys = entries.map((entry) => `"${entry}": Object.keys(${load}("${entry}"))`);
    const script = `(async () => console.log(JSON.stringify({${keys}})))()`;
    const today = JSON.parse(await node(["--no-experimental-require-module", "-e", script]));
    expect(names.filter(({ entry, name, isValue }) => isValue && !today[entry].includes(name))).toEqual([]);
  });

  test("its examples and manual compile under strict", { timeout: INSTALL_TIMEOUT }, async () => {
    const files = [...programs, { path: "provided.d.ts", code: PROVIDED }];
    for (const { path, code } of files) write(join(folder, path), code);
    const compilerOptions = {
      target: "es2022",
      module: "nodenext",
      lib: ["es2023", "dom", "dom.iterable"],
      types: ["node"],
      jsx: "react-jsx",
      strict: true,
      noUncheckedIndexedAccess: true,
      skipLibCheck: true,
      noEmit: true,
    };
    write(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: files.map(({ path }) => path) }));
    expect(await node([join(root, "node_modules/typescript/bin/tsc"), "-p", folder])).toBe("");
  });

  test("they run with no warning, and print what their comments say", { timeout: INSTALL_TIMEOUT }, async () => {
    const mistaken = {
      path: "mistaken.ts",
      code: 'console.log(1); // 2\nawait aptos.getBalance("0xcafe");',
    };
    const running = [...programs.filter(({ runs }) => runs), mistaken];
    const paths = running.map(({ path }) => join(folder, path.replace(/ts$/, "mjs")));
    for (const [index, { code }] of running.entries()) write(paths[index], transformSync(code, { loader: "ts" }).code);
    const results = JSON.parse(await node([join(project, "run-programs.mjs"), ...paths], { cwd: folder }));

    const problems = running.flatMap(({ path, code }, index) => {
      const printed = results[index].output.map(withoutSpaces);
      const promised = [...code.matchAll(PROMISED_OUTPUT)].map(([, values]) => withoutSpaces(values));
      const missing = promised.filter((values) => !printed.includes(values)).map((values) => `did not print ${values}`);
      return [...missing, ...results[index].problems].map((problem) => `${path}: ${problem}`);
    });
    expect(running.length).toBeGreaterThan(80);
    expect(problems).toEqual([
      "mistaken.ts: did not print 2",
      expect.stringMatching(/^mistaken.ts: AptosError: .*Aptos address/),
    ]);
  });
});
