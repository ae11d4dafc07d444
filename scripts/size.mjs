// Holds the built package to its size budgets: what a user's bundler would ship, minified and gzipped.
// Usage: node scripts/size.mjs [folder of a built package], after npm run build.
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

export const TRANSFER = `
  import { accountFromPrivateKey, createClient, transfer } from "aptos-sdk";
  const aptos = createClient("devnet");
  console.log(await aptos.send(accountFromPrivateKey(globalThis.key), transfer({ to: globalThis.to, amount: 1n })));`;

const READ_ONLY = `
  import { createClient, formatApt } from "aptos-sdk";
  const aptos = createClient("devnet");
  console.log(formatApt(await aptos.getBalance(globalThis.owner)), await aptos.view(globalThis.call));`;

const everything = (entry) => `export * from "${entry}";`;

/** In gzipped bytes, with dependencies. The transfer's target is 24,000; until it is met, its budget may only fall. */
const BUDGETS = [
  { name: "A transfer", source: TRANSFER, budget: 44_000 },
  { name: "A read-only dapp", source: READ_ONLY, budget: 39_000 },
  { name: "All of aptos-sdk", source: everything("aptos-sdk"), budget: 100_000 },
  { name: "All of aptos-sdk/bcs", source: everything("aptos-sdk/bcs"), budget: 4_200 },
  { name: "All of aptos-sdk/indexer", source: everything("aptos-sdk/indexer"), budget: 30_500 },
  { name: "All of aptos-sdk/wallet", source: everything("aptos-sdk/wallet"), budget: 36_500 },
  { name: "All of aptos-sdk/testing", source: everything("aptos-sdk/testing"), budget: 42_000, platform: "node" },
  { name: "All of aptos-sdk/node", source: everything("aptos-sdk/node"), budget: 250_000, platform: "node" },
];

/** Bundles a program into one minified file, with its imports resolved from `folder`. */
export async function bundle(source, folder, options) {
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir: folder },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
    logLevel: "error",
    // The repository's own settings would resolve the package's name to its source.
    tsconfigRaw: {},
    ...options,
  });
  const [{ contents, text }] = outputFiles;
  return { text, minified: contents.length, gzipped: gzipSync(contents, { level: 9 }).length };
}

async function checkBudgets(folder) {
  const column = (value) => value.toLocaleString("en-US").padStart(10);
  console.log("Bytes".padEnd(26) + ["minified", "gzipped", "budget"].map(column).join(""));
  for (const { name, source, budget, platform = "browser" } of BUDGETS) {
    const { minified, gzipped } = await bundle(source, folder, { platform });
    const excess = gzipped > budget ? `  over by ${gzipped - budget}` : "";
    console.log(name.padEnd(26) + [minified, gzipped, budget].map(column).join("") + excess);
    if (excess) process.exitCode = 1;
  }
}

if (process.argv[1] === import.meta.filename) {
  await checkBudgets(resolve(process.argv[2] ?? resolve(import.meta.dirname, "..")));
}
