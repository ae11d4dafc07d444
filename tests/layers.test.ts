import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { VERSION } from "../src/version.js";

const LAYERS =
  "cli testing react query node server wallet verify signers keyless index framework indexer reading client read-client sending transactions account api compat move bcs internal errors guards version";
const source = join(import.meta.dirname, "../src");
const layerOf = (path) =>
  relative(source, path)
    .split(sep)[0]
    .replace(/\.[jt]s$/, "");
const rank = (path) => LAYERS.split(" ").indexOf(layerOf(path));

const files = readdirSync(source, { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => {
    const path = join(source, name);
    const text = readFileSync(path, "utf8");
    const imports = [...text.matchAll(/(?:^(?:import|export|}) [^;]*?from |\bimport\()"([^"]+)"/gm)].map(
      (match) => match[1],
    );
    return { name, path, text, imports };
  });

test("imports point down the layers only", () => {
  expect(files.filter(({ path }) => rank(path) < 0).map(({ name }) => name)).toEqual([]);
  const upward = files.flatMap(({ name, path, imports }) =>
    imports
      .filter((target) => target.startsWith(".") && rank(join(dirname(path), target)) < rank(path))
      .map((target) => `${name} imports ${target}`),
  );
  expect(upward).toEqual([]);
  expect(files.flatMap(({ imports }) => imports).length).toBeGreaterThan(files.length);
});

test("only the command, the test node and aptos-sdk/node need Node.js", () => {
  const portable = files.filter(({ path }) => !["cli", "testing", "node"].includes(layerOf(path)));
  const needsNode = ({ text, imports }) =>
    imports.some((target) => target.startsWith("node:")) || /\bBuffer\.|(?<![.\w] ?)process\??\.\w/.test(text);
  expect(portable.filter(needsNode).map(({ name }) => name)).toEqual([]);
});

test("only aptos-sdk/react needs the optional peers", () => {
  const needsPeer = ({ imports }) => imports.some((target) => /^(react|@tanstack)\b/.test(target));
  expect([...new Set(files.filter(needsPeer).map(({ path }) => layerOf(path)))]).toEqual(["react"]);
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
