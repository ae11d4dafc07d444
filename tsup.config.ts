import { rmSync } from "node:fs";
import { defineConfig, type Options } from "tsup";
import { pureConstants } from "./scripts/pure-constants.mjs";

const entry = {
  index: "src/index.ts",
  bcs: "src/bcs/index.ts",
  indexer: "src/indexer/index.ts",
  node: "src/node/index.ts",
  testing: "src/testing/index.ts",
  wallet: "src/wallet/index.ts",
};

// Splitting gives the entries one copy of what they share, the error classes above all.
const shared: Options = { target: "es2022", splitting: true, removeNodeProtocol: false, silent: true };

// No chunk has side effects, and users' bundlers warn about each import that is there for them alone.
const noBareImports = {
  name: "no-bare-imports",
  renderChunk: (text: string) => ({ code: text.replace(/^import "\.\/chunk-\w+\.js";\n/gm, "") }),
};

const code: Options[] = [
  {
    ...shared,
    format: "esm",
    entry: { ...entry, cli: "src/cli/main.ts" },
    esbuildPlugins: [pureConstants],
    plugins: [noBareImports],
  },
  // These dependencies are ESM only, which not every CommonJS loader can require.
  { ...shared, format: "cjs", entry, noExternal: [/^@noble\//, /^@scure\//] },
];
// `npm run typecheck` does the checking.
const types: Options = { ...shared, format: "esm", entry, dts: { only: true, compilerOptions: { noCheck: true } } };

export default defineConfig(({ outDir }) => {
  // `tsup --outDir <folder>` is the quick build for measuring: it has no types and leaves dist/ alone.
  if (outDir) return code;
  // The builds run side by side, so tsup's own `clean` could remove what another has just written.
  rmSync("dist", { recursive: true, force: true });
  return [...code, types];
});
