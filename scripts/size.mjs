// Holds the built package to its size budgets. A size is a program's first load under Vite, in gzipped bytes.
// Usage: npm run size [-- words of a program's name]. With a name, it also lists the modules in that first load.
import { join, relative } from "node:path";
import { firstLoad } from "./first-load.mjs";

export const TRANSFER = {
  name: "A transfer",
  budget: 60_500,
  source: `
    import { accountFromPrivateKey, createClient, transfer } from "aptos-sdk";
    const aptos = createClient("devnet");
    console.log(await aptos.send(accountFromPrivateKey(globalThis.key), transfer({ to: globalThis.to, amount: 1n })));`,
};

export const READ_ONLY = {
  name: "A page that reads",
  budget: 21_300,
  source: `
    import { createReadClient } from "aptos-sdk";
    const aptos = createReadClient("devnet");
    console.log(await aptos.getBalance(globalThis.owner), await aptos.view(globalThis.call));`,
};

export const LOADS_PAYMENT_CODE = 'globalThis.onclick = () => import("./lazy.page.js");';

export const READ_THEN_PAY = {
  name: "A page that reads, and loads its payment code with import()",
  budget: 23_200,
  source: READ_ONLY.source + LOADS_PAYMENT_CODE,
  lazy: TRANSFER.source,
};

export const WALLET_DAPP = {
  name: "A wallet dapp",
  budget: 24_400,
  source: `
    export { createReadClient, transfer } from "aptos-sdk";
    export { connectWallet, sendWithWallet, watchWallets } from "aptos-sdk/wallet";`,
};

export const REACT_DAPP = {
  name: "A wallet dapp with React hooks",
  budget: 37_900,
  source: `
    export { createReadClient, transfer } from "aptos-sdk";
    export { createWalletStore } from "aptos-sdk/wallet";
    export { AptosProvider, useBalance, useConnect, useConnection, useSend, useView, useWallets } from "aptos-sdk/react";`,
};

export const DIALOG_DAPP = {
  name: "A wallet dapp with React hooks and the connect dialog",
  budget: REACT_DAPP.budget + 6_000,
  source: `${REACT_DAPP.source} export { ConnectButton } from "aptos-sdk/react";`,
};

export const KEYLESS_TRANSFER = {
  name: "A keyless sign-in and a transfer",
  budget: 78_000,
  source: `
    import { createClient, transfer } from "aptos-sdk";
    import { finishKeylessSignIn, forgetKeylessAccount, restoreKeylessAccount, startKeylessSignIn } from "aptos-sdk/keyless";
    const aptos = createClient("devnet");
    const account = (await finishKeylessSignIn(aptos)) ?? (await restoreKeylessAccount(aptos));
    if (!account) location.assign(await startKeylessSignIn(globalThis.app));
    console.log(await aptos.send(account, transfer({ to: globalThis.to, amount: 1n })), forgetKeylessAccount);`,
};

export const COMPOSED_TRANSFERS = {
  name: "Two transfers in one composed script",
  budget: TRANSFER.budget + 12_000,
  source: `
    import { accountFromPrivateKey, createClient, transfer } from "aptos-sdk";
    import { compose } from "aptos-sdk/compose";
    const aptos = createClient("devnet");
    const payload = await compose(aptos, [1n, 2n].map((amount) => transfer({ to: globalThis.to, amount })));
    console.log(await aptos.send(accountFromPrivateKey(globalThis.key), payload));`,
};

export const CONFIDENTIAL_TRANSFER = {
  name: "A confidential transfer",
  budget: TRANSFER.budget + 25_000,
  source: `
    import { accountFromPrivateKey, createClient } from "aptos-sdk";
    import { confidentialAccount } from "aptos-sdk/confidential";
    const account = await confidentialAccount(createClient("devnet"), accountFromPrivateKey(globalThis.key));
    console.log(await account.transfer({ to: globalThis.to, amount: 1n }));`,
};

const allOf = (entry, budget, external) => ({
  name: `All of ${entry}`,
  budget,
  source: `export * from "${entry}";`,
  external,
});

/** A budget stops growth: it is a little over the size when it was set. */
export const PROGRAMS = [
  TRANSFER,
  READ_ONLY,
  READ_THEN_PAY,
  WALLET_DAPP,
  REACT_DAPP,
  DIALOG_DAPP,
  KEYLESS_TRANSFER,
  COMPOSED_TRANSFERS,
  CONFIDENTIAL_TRANSFER,
  allOf("aptos-sdk", 141_000),
  allOf("aptos-sdk/compose", 35_000),
  allOf("aptos-sdk/confidential", 47_500),
  allOf("aptos-sdk/bcs", 4_800),
  allOf("aptos-sdk/indexer", 33_700),
  allOf("aptos-sdk/keyless", 61_600),
  // About 22 kB of this is the sending queue, through which a journal submits a faster copy. A client has it anyway.
  // The packages are loaded on demand, so building them would only take time.
  allOf("aptos-sdk/node", 72_000, ["undici", "yaml", "@bufbuild/protobuf/wire"]),
  allOf("aptos-sdk/otel", 3_550),
  allOf("aptos-sdk/query", 66_600),
  allOf("aptos-sdk/react", 73_300),
  allOf("aptos-sdk/server", 75_700),
  allOf("aptos-sdk/signers", 66_700),
  allOf("aptos-sdk/testing", 121_800),
  allOf("aptos-sdk/wallet", 112_000),
];

async function printSizes(words) {
  const root = join(import.meta.dirname, "..");
  const programs = PROGRAMS.filter(({ name }) => name.includes(words));
  if (!programs.length) throw new Error(`No program in scripts/size.mjs has "${words}" in its name`);
  const columns = (...values) => values.map((value) => value.toLocaleString("en-US").padStart(11)).join("");
  console.log(`${columns("first load", "budget")}  Gzipped bytes`);
  for (const program of programs) {
    const { gzipped, modules } = await firstLoad(program, root);
    const excess = gzipped - program.budget;
    console.log(`${columns(gzipped, program.budget)}  ${program.name}${excess > 0 ? `: over by ${excess}` : ""}`);
    if (excess > 0) process.exitCode = 1;
    if (!words) continue;
    for (const [path, bytes] of modules.sort((a, b) => b[1] - a[1])) {
      console.log(`${columns("", bytes)}  ${relative(root, path.replace("\0", ""))}, before minifying`);
    }
  }
}

if (process.argv[1] === import.meta.filename) await printSizes(process.argv.slice(2).join(" "));
