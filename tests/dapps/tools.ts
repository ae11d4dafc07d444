import { existsSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { describe } from "vitest";

export const TOOLS = join(import.meta.dirname, "tools");
const isInstalled = existsSync(join(TOOLS, "node_modules", "next"));
if (!isInstalled && process.env.CI_REQUIRE_TOOLS) throw new Error("The dapp tools are missing: run npm run test:all");

/** Skips its tests until `npm run test:all` has installed the tools. */
export const withTools = describe.skipIf(!isInstalled);

/** Bundles a file of the tools folder for a browser, with the SDK's source and one React. */
export function bundle(file, options?) {
  const shared = ["react", "react-dom", "@tanstack/react-query"];
  return buildSync({
    entryPoints: [join(TOOLS, file)],
    absWorkingDir: TOOLS,
    // OneKey imports lodash, and depends only on its other build.
    alias: { ...Object.fromEntries(shared.map((name) => [name, name])), lodash: "lodash-es" },
    define: { "process.env.NODE_ENV": '"development"', "process.env.GAID": "undefined", global: "globalThis" },
    jsx: "automatic",
    bundle: true,
    write: false,
    logLevel: "error",
    ...options,
  }).outputFiles[0].text;
}
