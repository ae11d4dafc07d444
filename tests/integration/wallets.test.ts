import { join } from "node:path";
import { generateSecp256k1Account } from "aptos-sdk";
import { fileKeyStorage, loadAccount, saveAccount } from "aptos-sdk/node";
import {
  connectLedger,
  connectWallet,
  createKeyStore,
  openKeyStore,
  sendWithWallet,
  verifyWalletMessage,
} from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { ModelLedger } from "../support/ledger.js";
import { createMockWallet } from "../support/wallet.js";
import { aptos, clientOptions, expectToPay, fundedAccount } from "./setup.js";

async function fundedWallet() {
  const network = { name: "custom", chainId: (await aptos.rest.getLedgerInfo()).chain_id, url: aptos.connection.url };
  return fundedAccount(
    undefined,
    await connectWallet(createMockWallet({ network, fetch: clientOptions.fetch }).wallet),
  );
}

test("a key pays after a round trip through a key file and a key store", async () => {
  const [keyFile, storeFile] = ["a.key", "keys.json"].map((name) => join(scratchFolder(), name));
  await saveAccount(keyFile, await fundedAccount(undefined, generateSecp256k1Account()));
  const store = await createKeyStore(fileKeyStorage(storeFile), "password", { cost: 14 });
  await store.add("main", await loadAccount(keyFile));
  const account = await (await openKeyStore(fileKeyStorage(storeFile), "password")).get("main");
  await expectToPay((payment) => aptos.send(account, payment));
});

test("a wallet sends, submits by itself and sponsors", async () => {
  const [wallet, sender] = [await fundedWallet(), await fundedAccount()];
  await expectToPay((payment) => aptos.send(wallet, payment));
  await expectToPay((payment) => sendWithWallet(aptos, wallet, payment));
  const receipt = await expectToPay((payment) => aptos.send(sender, payment, { feePayer: wallet }));
  expect(receipt.feePayer).toBe(wallet.address);
});

test("a wallet's message verifies against the chain", async () => {
  const request = { message: "Log in", nonce: "1" };
  const signed = await (await fundedWallet()).signMessage(request);
  expect(await verifyWalletMessage(aptos, signed, request)).toBe(true);
  expect(await verifyWalletMessage(aptos, signed, { ...request, nonce: "2" })).toBe(false);
});

test("a model of a Ledger sends", async () => {
  const ledger = await connectLedger(new ModelLedger(crypto.getRandomValues(new Uint8Array(32))));
  await fundedAccount(undefined, ledger);
  await expectToPay((payment) => aptos.send(ledger, payment));
});
