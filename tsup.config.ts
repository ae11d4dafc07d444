// Builds the declarations, and the bundles that Node.js loads. scripts/build-modules.mjs builds what bundlers get.
import { readFileSync, rmSync } from "node:fs";
import type { Plugin } from "esbuild";
import { defineConfig, type Options } from "tsup";
import { ENTRY_POINTS } from "./scripts/entry-points.mjs";

const entry = Object.fromEntries(ENTRY_POINTS.map(({ name, source }) => [name, source]));

// Splitting gives the entries one copy of what they share, the error classes above all.
const shared: Options = { target: "es2022", splitting: true, removeNodeProtocol: false, silent: true };

// No chunk has side effects, and users' bundlers warn about each import that is there for them alone.
const noBareImports = {
  name: "no-bare-imports",
  renderChunk: (text: string) => ({ code: text.replace(/^import "\.\/chunk-\w+\.js";\n/gm, "") }),
};

// esbuild makes a chunk for each set of entries that share code, and every file slows a cold import. When the larger
// entries all reach the whole main entry, that stays in one chunk.
const fewChunks: Plugin = {
  name: "few-chunks",
  setup(build) {
    build.onLoad(
      { filter: /src.((indexer|keyless|node|query|react|server|signers|testing|wallet).index|cli.main)\.ts$/ },
      ({ path }) => ({
        contents: `${readFileSync(path, "utf8")}export {} from "../index.js";`,
        loader: "ts",
      }),
    );
  },
};

const code: Options[] = [
  {
    ...shared,
    format: "esm",
    entry: { ...entry, cli: "src/cli/main.ts" },
    // Bundled, bip39 uses our @noble/hashes and not the older one that it pins. Its word list stays outside,
    // where bundlers can drop it.
    noExternal: [/^@scure\/bip39$/],
    esbuildPlugins: [fewChunks],
    plugins: [noBareImports],
  },
  // These dependencies are ESM only, which not every CommonJS loader can require.
  { ...shared, format: "cjs", entry, noExternal: [/^@noble\//, /^@scure\//] },
];
// `npm run typecheck` does the checking.
const compilerOptions = { noCheck: true, stripInternal: true };
const types: Options = { ...shared, format: "esm", entry, dts: { only: true, compilerOptions } };

// The builds run side by side, so tsup's own `clean` could remove what another has just written.
rmSync("dist", { recursive: true, force: true });

export default defineConfig([...code, types]);
