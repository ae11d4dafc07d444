import { existsSync } from "node:fs";
import { defineConfig, type Options } from "tsup";
import { pureConstants } from "./scripts/pure-constants.mjs";

const entry = Object.fromEntries(
  [
    ["index", "src/index.ts"],
    ...["bcs", "indexer", "node", "testing", "wallet"].map((name) => [name, `src/${name}/index.ts`]),
  ].filter(([, path]) => existsSync(path as string)),
);

const shared: Options = { target: "es2022", splitting: true, removeNodeProtocol: false, silent: true };

export default defineConfig([
  {
    ...shared,
    format: "esm",
    entry: { ...entry, ...(existsSync("src/cli/main.ts") && { cli: "src/cli/main.ts" }) },
    esbuildPlugins: [pureConstants],
  },
  // These dependencies are ESM only, which not every CommonJS loader can require.
  { ...shared, format: "cjs", entry, noExternal: [/^@noble\//, /^@scure\//] },
]);
