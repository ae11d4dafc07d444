import { join } from "node:path";
import { QueryClient } from "@tanstack/react-query";
import { createReadClient, generateSecp256k1Account } from "aptos-sdk";
import { fileKeyStorage, loadAccount, saveAccount } from "aptos-sdk/node";
import { historyOptions } from "aptos-sdk/query";
import { createMockWallet as createTestWallet } from "aptos-sdk/testing";
import {
  connectLedger,
  connectWallet,
  createGasStation,
  createKeyStore,
  createWalletStore,
  gasStation,
  openKeyStore,
  sendWithWallet,
  verifyWalletMessage,
} from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { ModelLedger } from "../support/ledger.js";
import { createMockWallet } from "../support/wallet.js";
import { aptos, clientOptions, expectToPay, fundedAccount } from "./setup.js";

async function fundedWallet(options?) {
  const network = { name: "custom", chainId: (await aptos.rest.getLedgerInfo()).chain_id, url: aptos.connection.url };
  return fundedAccount(
    undefined,
    await connectWallet(createMockWallet({ network, fetch: clientOptions.fetch, ...options }).wallet),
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

test("the price that a wallet has changed is the one that is paid", async () => {
  const edit = ({ rawTransaction }) => Object.assign(rawTransaction, { gas_unit_price: 123n });
  const wallet = await fundedWallet({ signVersion: "1.1.0", edit });
  expect((await expectToPay((payment) => aptos.send(wallet, payment))).gasPrice).toBe(123n);
});

test("a store on a read client is sponsored by a station, and its history shows the payment", async () => {
  const [client, account, sponsor] = [createReadClient(clientOptions), await fundedAccount(), await fundedAccount()];
  const station = createGasStation(aptos, sponsor, { functions: ["0x1::aptos_account::transfer"], maxFee: 10n ** 8n });
  const feePayer = gasStation({ url: "http://127.0.0.1", fetch: (url, init) => station(new Request(url, init)) });
  const store = createWalletStore(client);
  await store.connect(createTestWallet(aptos, { account }));
  const receipt = await expectToPay((payment) => store.send(payment, { feePayer }));
  const { items } = await new QueryClient().fetchQuery(
    historyOptions(client, { owner: account, limit: 1, lookBack: 300 }),
  );
  expect([receipt.feePayer, items]).toMatchObject([sponsor.address, [{ version: receipt.version, isGasFee: false }]]);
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
