import { readdirSync, readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { firstLoad } from "../../scripts/first-load.mjs";
import { expectPaid, servedNode } from "./main-job.js";
import { ENTRIES, installed, manifest, node, project, readJson, root, usePackedPackage } from "./packed.js";

usePackedPackage();

const modules = join(installed, "dist", "modules");
const DEPENDENCIES = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

describe("a bundle that both imports and requires every entry holds one copy", () => {
  const source = ENTRIES.map(
    (entry, index) => `export * as imported${index} from "${entry}"; console.log(require("${entry}"));`,
  ).join("\n");

  function expectOneCopy(paths) {
    const ours = paths.flatMap((path) => /aptos-sdk\/dist\/(.*)/.exec(path.replaceAll("\\", "/"))?.[1] ?? []);
    expect(ours).toContain("modules/errors.js");
    expect(ours.filter((path) => !path.startsWith("modules/"))).toEqual([]);
  }

  test.each([
    ["a browser", { platform: "browser" }],
    ["Node.js", { platform: "node" }],
    ["Cloudflare Workers", { platform: "browser", conditions: ["workerd", "worker", "browser"] }],
  ])("from esbuild, for %s", async (_, options) => {
    const { metafile } = await build({
      stdin: { contents: source, resolveDir: project },
      bundle: true,
      format: "esm",
      external: [...DEPENDENCIES, "node:*"],
      metafile: true,
      write: false,
      ...options,
    });
    expectOneCopy(Object.keys(metafile.inputs));
  });

  test("from Vite", async () => {
    const external = DEPENDENCIES.map((name) => new RegExp(`^${name}(/|$)`));
    expectOneCopy((await firstLoad({ source, external }, project)).modules.map(([path]) => path));
  });
});

test("the modules run the main job as they are, with no bundler to order them", async () => {
  const { chain, origin } = await servedNode();
  const where = await node(["--conditions=module", "--print", 'require.resolve("aptos-sdk")']);
  expect(where).toBe(join(modules, "index.js"));
  expectPaid(chain, await node(["--conditions=module", "import.mjs", origin]));
});

test("each entry has the same names in the modules as in the bundle for Node.js", async () => {
  // Under this condition, @opentelemetry/api offers files that only a bundler can load.
  const entries = ENTRIES.filter((entry) => entry !== "aptos-sdk/otel");
  const script = `console.log(JSON.stringify([${entries.map((entry) => `Object.keys(await import("${entry}"))`)}]))`;
  const names = async (...flags) => JSON.parse(await node([...flags, "--input-type=module", "--eval", script]));
  expect(await names("--conditions=module")).toEqual(await names());
});

test("each module has a source map, which leads to the line in the source", () => {
  const files = readdirSync(modules, { recursive: true });
  expect(files.filter((file) => file.endsWith(".js") && !files.includes(`${file}.map`))).toEqual([]);

  const lineOfClass = (text) => text.split("\n").findIndex((line) => /\bAptosError\b.* extends Error\b/.test(line));
  const code = readFileSync(join(modules, "errors.js"), "utf8");
  const map = readJson(modules, "errors.js.map");
  const line = lineOfClass(readFileSync(join(root, "src", "errors.ts"), "utf8"));
  expect(code).toContain("//# sourceMappingURL=errors.js.map");
  expect(new SourceMap(map).findEntry(lineOfClass(code), 0).originalLine).toBe(line);
  expect(lineOfClass(map.sourcesContent[0])).toBe(line);
});

test("in Node.js, importing the main entry loads nothing of @noble/curves", () => {
  function importsOf(file) {
    const text = readFileSync(join(installed, "dist", file), "utf8");
    const targets = [...text.matchAll(/^(?:import|export|}).* from "([^"]+)";$/gm)].map(([, target]) => target);
    return targets.flatMap((target) => (target.startsWith("./") ? importsOf(target) : [target]));
  }
  const needsCurves = (file) => importsOf(file).some((target) => target.startsWith("@noble/curves"));
  expect(["index.js", "keyless.js"].map(needsCurves)).toEqual([false, true]);
});
