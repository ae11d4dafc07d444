import { createClient, parseApt } from "aptos-sdk";
import { createMockWallet } from "aptos-sdk/testing";
import { connectWallet, findWallets, sendWithWallet, verifyWalletMessage } from "aptos-sdk/wallet";
import { afterEach, expect, test, vi } from "vitest";
import { dappWorld, MAINNET, until } from "../support/dapp.js";
import { ed25519, secp256k1 } from "../support/signers.js";

afterEach(() => void vi.unstubAllGlobals());

test.each([ed25519, secp256k1])("pays, sponsors and logs in with the account that it is given (%#)", async (make) => {
  const { node, settings, pay, paid } = dappWorld();
  const aptos = createClient(settings);
  const wallet = createMockWallet(aptos, { account: make(1), trusted: true });
  node.fund(wallet.account, parseApt("1"));
  node.fund(ed25519(2), 5n);
  const signer = await connectWallet(wallet, { silent: true });
  await sendWithWallet(aptos, signer, pay());
  await aptos.send(signer, pay());
  await aptos.send(ed25519(2), pay(), { feePayer: signer });
  const request = { message: "Log in", nonce: "1" };
  const signed = await signer.signMessage(request);
  expect([paid(), await verifyWalletMessage(aptos, signed, { ...request, address: make(1) })]).toEqual([15n, true]);
  expect(wallet.prompts.map(({ method }) => method).join()).toBe(
    "signAndSubmitTransaction,signTransaction,signTransaction,signMessage",
  );
});

test("gives the next answers in turn, and then the usual one", async () => {
  const { wallet, settings, pay, paid } = dappWorld();
  const signer = await connectWallet(wallet);
  const end = () => sendWithWallet(createClient(settings), signer, pay()).catch(({ code }) => code);
  wallet.answerAll("refuse");
  wallet.answerNext("fail", "approve-then-fail", "hang");
  expect([await end(), paid(), await end(), paid()]).toEqual(["transaction_unknown", 0n, "transaction_unknown", 5n]);
  const hanging = end();
  await until(() => wallet.prompts.length === 4);
  expect(await end()).toBe("user_refused");
  wallet.release();
  expect([(await hanging).success, paid()]).toEqual([true, 10n]);
});

test("like a real wallet, it serves no site that is not connected, and submits on no other network", async () => {
  const { wallet, pay } = dappWorld();
  const submit = () => wallet.features["aptos:signAndSubmitTransaction"].signAndSubmitTransaction({ payload: pay() });
  await expect(submit()).rejects.toMatchObject({ code: 4100 });
  await connectWallet(wallet);
  wallet.selectNetwork(MAINNET);
  await expect(submit()).rejects.toMatchObject({ code: "wrong_network" });
});

test("registers in a page until it is withdrawn", () => {
  const wallet = createMockWallet(createClient("local"));
  expect(wallet.register).toThrow(/no window/);
  vi.stubGlobal("window", new EventTarget());
  const withdraw = wallet.register();
  expect(findWallets()).toEqual([wallet]);
  withdraw();
  expect(findWallets()).toEqual([]);
});

test("names a wrong client or answer", () => {
  expect(() => createMockWallet({})).toThrow(/expected a client/);
  expect(() => createMockWallet(createClient("local")).answerAll("maybe")).toThrow(/one of approve/);
});
