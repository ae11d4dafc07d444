// The real adapter is run by tests/dapps. Here it is only its shape.
import { createClient } from "aptos-sdk";
import { fromWalletAdapter, sendWithWallet } from "aptos-sdk/wallet";
import { expect, test, vi } from "vitest";
import { dappWorld } from "../support/dapp.js";

async function adapterOn({ wallet }, more = {}) {
  const { args: account } = await wallet.features["aptos:connect"].connect();
  const network = await wallet.features["aptos:network"].network();
  return { connected: true, wallet, account, network, disconnect: vi.fn(), ...more };
}

test("gives one signer until something changes, with no prompt of its own", async () => {
  const world = dappWorld();
  const adapter = await adapterOn(world);
  const signer = fromWalletAdapter(adapter);
  await sendWithWallet(createClient(world.settings), signer, world.pay());
  expect([world.paid(), world.wallet.prompts.length]).toEqual([5n, 2]);
  expect(fromWalletAdapter({ ...adapter })).toBe(signer);
  expect(fromWalletAdapter({ ...adapter, network: { name: "mainnet", chainId: 1 } }).network.chainId).toBe(1);
  await signer.disconnect();
  expect([adapter.disconnect.mock.calls.length, fromWalletAdapter({ connected: false })]).toEqual([1, undefined]);
  expect(() => fromWalletAdapter(undefined)).toThrow(/useWallet/);
});

test.each([
  ["User has rejected the request", "user_refused"],
  ["WalletNotConnectedError", "wallet_error"],
  ["Request failed", "transaction_unknown"],
])("a derived wallet's call that the adapter ends with %j is %s", async (text, code) => {
  const world = dappWorld();
  world.wallet.authenticationFunction = "0x1::ethereum_derivable_account::authenticate";
  const signer = fromWalletAdapter(await adapterOn(world, { signAndSubmitTransaction: () => Promise.reject(text) }));
  const aptos = createClient(world.settings);
  await expect(sendWithWallet(aptos, signer, world.pay())).rejects.toMatchObject({ code });
  await expect(aptos.send(signer, world.pay())).rejects.toMatchObject({ code: "unsupported" });
  expect(world.asked()).toBe(0);
});
