import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { ENTRY_POINTS } from "../scripts/entry-points.mjs";
import { VERSION } from "../src/version.js";

/** From the top down. A folder inside another is a layer of its own if it is listed. */
const LAYERS =
  `cli testing react query otel node server wallet verify/on-chain signers confidential compose keyless index framework indexer reading
  client read-client sending transactions account/delegating verify account api compat move bcs internal errors guards version`.split(
    /\s+/,
  );

const source = join(import.meta.dirname, "../src");
/** A file's path below src, with no extension. */
const nameOf = (path) =>
  relative(source, path)
    .replaceAll(sep, "/")
    .replace(/\.[jt]s$/, "");
const isIn = (name, folder) => `${name}/`.startsWith(`${folder}/`);
const layerOf = (name) => LAYERS.filter((layer) => isIn(name, layer)).sort((a, b) => b.length - a.length)[0];
const rank = (name) => LAYERS.indexOf(layerOf(name));

const files = readdirSync(source, { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => {
    const path = join(source, file);
    // The examples in doc comments have imports too.
    const text = readFileSync(path, "utf8").replace(/^ *\/\*\*.*?\*\//gms, "");
    const imports = [...text.matchAll(/(?:^(?:import|export|}) [^;]*?from |\bimport\()"([^"]+)"/gm)].map(
      (match) => match[1],
    );
    const ownImports = imports.filter((to) => to.startsWith(".")).map((to) => nameOf(join(dirname(path), to)));
    return { name: nameOf(path), text, imports, ownImports };
  });

/** These re-export names that now live in a higher layer, so that their import paths keep working. */
const ENTRIES_WITH_MOVED_NAMES = ["wallet/index", "keyless/index"];

test("imports point down the layers only", () => {
  expect(files.filter(({ name }) => rank(name) < 0).map(({ name }) => name)).toEqual([]);
  const upward = files
    .filter(({ name }) => !ENTRIES_WITH_MOVED_NAMES.includes(name))
    .flatMap(({ name, ownImports }) =>
      ownImports.filter((target) => rank(target) < rank(name)).map((target) => `${name} imports ${target}`),
    );
  expect(upward).toEqual([]);
  expect(files.flatMap(({ ownImports }) => ownImports).length).toBeGreaterThan(files.length);
});

test("an entry point that reaches upward holds no logic, and lends its reach to no layer in between", () => {
  for (const entry of files.filter(({ name }) => ENTRIES_WITH_MOVED_NAMES.includes(name))) {
    expect(entry.text.replace(/\/\/.*/g, ""), entry.name).not.toContain("(");
    const highest = Math.min(...entry.ownImports.map(rank));
    const users = files.filter(({ name, ownImports }) => ownImports.includes(entry.name) && rank(name) >= highest);
    expect(users.map(({ name }) => name)).toEqual([]);
  }
});

/** One cycle through each file that is in any, as the list of its files. */
function findCycles(graph) {
  return [...graph.keys()].flatMap((start) => {
    const routes = new Map([[start, [start]]]);
    for (const [name, route] of routes) {
      for (const next of graph.get(name) ?? []) {
        if (next === start) return [route];
        if (!routes.has(next)) routes.set(next, [...route, next]);
      }
    }
    return [];
  });
}

test("no files import each other in a cycle, type imports included", () => {
  const sample = new Map(Object.entries({ a: ["b"], b: ["c"], c: ["b", "d"], d: [] }));
  expect(findCycles(sample)).toEqual([
    ["b", "c"],
    ["c", "b"],
  ]);
  const cycles = findCycles(new Map(files.map(({ name, ownImports }) => [name, ownImports])));
  expect(cycles.map((cycle) => cycle.join(" > "))).toEqual([]);
});

test("no source calls Object(x), which has the type any", () => {
  const callsObject = ({ text }) => /(?<![\w$])Object\(|\.map\(Object\)/.test(text);
  expect(files.filter(callsObject).map(({ name }) => name)).toEqual([]);
});

test("only the command, the test node and aptos-sdk/node need Node.js", () => {
  const portable = files.filter(({ name }) => !["cli", "testing", "node"].includes(layerOf(name)));
  const needsNode = ({ text, imports }) =>
    imports.some((target) => target.startsWith("node:")) || /\bBuffer\.|(?<![.\w] ?)process\??\.\w/.test(text);
  expect(portable.filter(needsNode).map(({ name }) => name)).toEqual([]);
});

test("text is converted in bcs/text.ts, which works without TextEncoder and TextDecoder", () => {
  const portable = files.filter(({ name }) => !["cli", "testing", "node"].includes(layerOf(name)));
  const converting = portable.filter(({ text }) => /new Text(En|De)coder\b/.test(text)).map(({ name }) => name);
  // The second needs one only for a file in UTF-16.
  expect(converting.sort()).toEqual(["bcs/text", "transactions/parties/exported"]);
});

test("only aptos-sdk/react needs the optional peers", () => {
  const needsPeer = ({ imports }) => imports.some((target) => /^(react|@tanstack)\b/.test(target));
  expect([...new Set(files.filter(needsPeer).map(({ name }) => layerOf(name)))]).toEqual(["react"]);
});

test("only aptos-sdk/otel needs OpenTelemetry, and no other entry point reaches it", () => {
  const needsIt = ({ imports, ownImports }) =>
    imports.some((target) => target.startsWith("@opentelemetry/")) || ownImports.some((name) => isIn(name, "otel"));
  expect([...new Set(files.filter(needsIt).map(({ name }) => layerOf(name)))]).toEqual(["otel"]);
});

test("no source evaluates text as code", () => {
  // A Redis client has a method named eval, and declaring it is no call.
  expect(
    files
      .filter(({ text }) => /(?<![.\w] ?)eval\((?!\w+:)|new Function\b|WebAssembly/.test(text))
      .map(({ name }) => name),
  ).toEqual([]);
});

test("the version in x-aptos-client is the package's", () => {
  expect(VERSION).toBe(JSON.parse(readFileSync(join(source, "../package.json"), "utf8")).version);
});

/** What the command needs and no entry point exports. Each would take a new public name. */
const PRIVATE_IMPORTS_OF_THE_COMMAND = {
  "small helpers": "errors guards internal/shape internal/unless-it-throws reading/explaining/printable",
  constants: "transactions/receipt transactions/transaction version",
  "reading, writing and locking files": "node/atomic-write node/journal/lock node/text-file",
  "typegen, to follow the types in an ABI": "move/abi-cache move/format-type move/parse-type move/value-codec",
  "typegen, to read the compiler's output": "bcs/codec move/bytecode/module node/packages/build-folder",
  "pay, to compare a list with its journal's records":
    "sending/journal/identity sending/journal/journal transactions/build",
};

test("the command imports public entry points, and only the listed private modules", () => {
  const entryPoints = ENTRY_POINTS.map((entry) => nameOf(join(source, "..", entry.source)));
  const imported = files.filter(({ name }) => isIn(name, "cli")).flatMap(({ ownImports }) => ownImports);
  const privateOnes = imported.filter((name) => !isIn(name, "cli") && !entryPoints.includes(name));
  const listed = Object.values(PRIVATE_IMPORTS_OF_THE_COMMAND).flatMap((names) => names.split(/\s+/));
  expect(new Set(privateOnes)).toEqual(new Set(listed));
});
