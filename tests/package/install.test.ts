import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { describe, expect, test } from "vitest";
import { expectPaid, servedNode } from "./main-job.js";
import { ENTRIES, installed, manifest, node, npm, project, readJson, tarball, usePackedPackage } from "./packed.js";

usePackedPackage();

/** As in Jest and other loaders that cannot require an ES module, so that the .cjs files are loaded. */
const COMMONJS_ONLY = "--no-experimental-require-module";

describe("the tarball", () => {
  test("holds the README, the licence, the changelog, the manual and the build, and nothing else", () => {
    expect(
      readdirSync(installed)
        .filter((name) => name !== "node_modules")
        .sort(),
    ).toEqual([
      "CHANGELOG.md",
      "CODE_OF_CONDUCT.md",
      "CONTRIBUTING.md",
      "LICENSE",
      "README.md",
      "SECURITY.md",
      "SUPPORT.md",
      "dist",
      "docs",
      "examples",
      "package.json",
    ]);
    const others = readdirSync(join(installed, "dist")).filter((name) => !/\.(c?js|d\.c?ts)$/.test(name));
    expect(others).toEqual(["modules", "third-party-licenses.txt"]);
  });

  test("passes publint", async () => {
    const pack = { tarball: new Uint8Array(readFileSync(tarball)).buffer };
    const { messages, pkg } = await publint({ pack, level: "warning" });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });

  test("installs at most 14 packages, and none runs a script", () => {
    const packages = Object.entries(readJson(project, "package-lock.json").packages).filter(([path]) => path);
    expect(packages.length).toBeLessThanOrEqual(14);
    expect(packages.filter(([, { hasInstallScript }]) => hasInstallScript)).toEqual([]);
  });
});

describe("case: Install and module format", () => {
  test.each([
    ["import", ["import.mjs"]],
    ["require", ["require.cjs"]],
    ["require, where ES modules cannot be required", [COMMONJS_ONLY, "require.cjs"]],
    ["require and the HTTP/2 client", [COMMONJS_ONLY, "http2.cjs"]],
  ])("the main job runs through %s", async (_, args) => {
    const { chain, origin } = await servedNode();
    expectPaid(chain, await node([...args, origin]));
  });

  test("the CommonJS build runs the main job on its own test node", async () => {
    expect(JSON.parse(await node([COMMONJS_ONLY, "embedded.cjs"]))).toMatchObject({ bob: "25000000" });
  });

  test("no package is there only as another's peer, which yarn would leave out", () => {
    const { packages } = readJson(project, "package-lock.json");
    expect(Object.keys(packages).filter((path) => packages[path].peer)).toEqual([]);
    const required = Object.keys(manifest.peerDependencies).filter(
      (name) => !manifest.peerDependenciesMeta[name]?.optional,
    );
    expect(required).toEqual([]);
  });
});

test("the command runs, and has the package's version", async () => {
  expect(await npm(["exec", "--no", "--", "aptos-sdk", "--version"], project)).toBe(manifest.version);
});

test("a script that has sent leaves no timer or socket that keeps it alive", async () => {
  const { chain, origin } = await servedNode();
  expect(JSON.parse(await node(["leftovers.mjs", origin]))).toEqual([]);
  expect(chain.committed()).toHaveLength(1);
});

test.each(["import", "require"])("every entry throws the main entry's AptosError, through %s", async (format) => {
  const lines = (await node([COMMONJS_ONLY, "errors.cjs", format], { env: { FORCE_COLOR: "0" } })).split("\n");
  expect(lines).toEqual(ENTRIES.slice(1).map((entry) => `${entry} true`));
});

describe("import and require in one process", () => {
  test.each([
    ["share one copy", [], "import", "one copy"],
    ["as two copies, an imported client takes required accounts and payloads", [COMMONJS_ONLY], "import", "two copies"],
    ["as two copies, a required client takes imported accounts and payloads", [COMMONJS_ONLY], "require", "two copies"],
  ])("%s", async (_, flags, clientFrom, expected) => {
    const { chain, origin } = await servedNode();
    const [report, copies] = (await node([...flags, "both-formats.mjs", origin, clientFrom])).split("\n");
    expectPaid(chain, report);
    expect(copies).toBe(expected);
  });
});
