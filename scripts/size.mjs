// Holds the built package to its size budgets: what a user's bundler would ship, minified and gzipped.
// Usage: node scripts/size.mjs [folder of a built package], after npm run build.
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

export const TRANSFER = `
  import { accountFromPrivateKey, createClient, transfer } from "aptos-sdk";
  const aptos = createClient("devnet");
  console.log(await aptos.send(accountFromPrivateKey(globalThis.key), transfer({ to: globalThis.to, amount: 1n })));`;

export const READ_ONLY = `
  import { createReadClient } from "aptos-sdk";
  const aptos = createReadClient("devnet");
  console.log(await aptos.getBalance(globalThis.owner), await aptos.view(globalThis.call));`;

export const WALLET_DAPP = `
  export { createReadClient, transfer } from "aptos-sdk";
  export { connectWallet, sendWithWallet, watchWallets } from "aptos-sdk/wallet";`;

const REACT_DAPP = `
  export { createReadClient, transfer } from "aptos-sdk";
  export { createWalletStore } from "aptos-sdk/wallet";
  export { AptosProvider, useBalance, useConnect, useConnection, useSend, useView, useWallets } from "aptos-sdk/react";`;

export const KEYLESS_TRANSFER = `
  import { createClient, transfer } from "aptos-sdk";
  import { finishKeylessSignIn, forgetKeylessAccount, restoreKeylessAccount, startKeylessSignIn } from "aptos-sdk/keyless";
  const aptos = createClient("devnet");
  const account = (await finishKeylessSignIn(aptos)) ?? (await restoreKeylessAccount(aptos));
  if (!account) location.assign(await startKeylessSignIn(globalThis.app));
  console.log(await aptos.send(account, transfer({ to: globalThis.to, amount: 1n })), forgetKeylessAccount);`;

const PEERS = ["react", "@tanstack/react-query"];
const allOf = (entry, budget, platform) => ({
  name: `All of ${entry}`,
  source: `export * from "${entry}";`,
  budget,
  platform,
});

/** In gzipped bytes, with dependencies but not peers. They stop growth; the targets are in bench/jobs/bundle.mjs. */
export const BUDGETS = [
  { name: "A transfer", source: TRANSFER, budget: 49_000 },
  { name: "A read-only dapp", source: READ_ONLY, budget: 18_000 },
  { name: "A wallet dapp", source: WALLET_DAPP, budget: 38_500 },
  { name: "A wallet dapp with hooks", source: REACT_DAPP, budget: 43_000 },
  { name: "A keyless transfer", source: KEYLESS_TRANSFER, budget: 65_500 },
  allOf("aptos-sdk", 105_000),
  allOf("aptos-sdk/bcs", 4_700),
  allOf("aptos-sdk/indexer", 30_500),
  allOf("aptos-sdk/keyless", 58_000),
  allOf("aptos-sdk/query", 40_500),
  allOf("aptos-sdk/react", 41_500),
  allOf("aptos-sdk/wallet", 101_000),
  allOf("aptos-sdk/testing", 97_000, "node"),
  allOf("aptos-sdk/node", 260_000, "node"),
];

/** Bundles a program into one minified file, with its imports resolved from `folder`. */
export async function bundle(source, folder, options) {
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir: folder },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    external: PEERS,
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
