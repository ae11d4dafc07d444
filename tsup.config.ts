// Two steps of scripts/build.mjs: the bundles that Node.js loads, and one declaration file for each entry point.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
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

const LARGER_ENTRY =
  /src.((compose|confidential|indexer|keyless|node|query|react|server|signers|testing|wallet).index|cli.main)\.ts$/;

// esbuild makes a chunk for each set of entries that share code, and every file slows a cold import. When the larger
// entries all reach the whole main entry, that stays in one chunk.
const fewChunks: Plugin = {
  name: "few-chunks",
  setup(build) {
    const main = resolve("src/index.ts");
    const entries = new Set<string>();
    // What is loaded with import() is an entry too.
    build.onResolve({ filter: /^\..*\.js$/ }, ({ kind, path, resolveDir }) => {
      if (kind === "dynamic-import") entries.add(resolve(resolveDir, path.replace(/js$/, "ts")));
      return undefined;
    });
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (!LARGER_ENTRY.test(path) && !entries.has(path)) return undefined;
      return { contents: `${readFileSync(path, "utf8")}export {} from ${JSON.stringify(main)};`, loader: "ts" };
    });
  },
};

// Only a page gains by downloading the code for wallets late. In Node.js, reading a file in the middle of a call would
// upset a test that runs in virtual time.
const walletCodeAtOnce: Plugin = {
  name: "wallet-code-at-once",
  setup(build) {
    build.onLoad({ filter: /src.wallet.load-signing\.ts$/ }, () => ({
      contents: 'import * as loaded from "./signing.js"; export const signing = { loaded, load: async () => loaded };',
    }));
  },
};

const code: Options[] = [
  {
    ...shared,
    format: "esm",
    entry: { ...entry, cli: "src/cli/main.ts" },
    // Each file to load slows a cold import, and the hashes and the word list are nine. The signature libraries stay
    // outside, so that a security fix in one reaches users with no release of ours.
    noExternal: [/^@noble\/hashes\//, /^@scure\/bip39/],
    esbuildPlugins: [walletCodeAtOnce, fewChunks],
    plugins: [noBareImports],
  },
  // These dependencies are ESM only, which not every CommonJS loader can require.
  { ...shared, format: "cjs", entry, esbuildPlugins: [walletCodeAtOnce], noExternal: [/^@noble\//, /^@scure\//] },
];

const declarations = Object.fromEntries(
  ENTRY_POINTS.map(({ name, source }) => [name, source.replace(/^src(.*)\.ts$/, "dist/declarations$1.d.ts")]),
);
const types: Options = { ...shared, format: "esm", entry, dts: { only: true, entry: declarations } };

export default defineConfig(({ env }) => (env?.BUILD === "types" ? types : code));
