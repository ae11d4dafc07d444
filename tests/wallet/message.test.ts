import { createClient, toAuthenticationKey, toHex, utf8 } from "aptos-sdk";
import { verifyWalletMessage } from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { ed25519, keyOf } from "../support/signers.js";
import { officialAccount } from "../support/wallet.js";
import { connectedWallet, OFFICIAL_ACCOUNTS, replaceMethod } from "./setup.js";

const request = { message: "Log in\nto the café", nonce: "42" };

/** What the holder of a key can sign without any wallet. */
async function signedBy(account, fullMessage, address = account.address) {
  const publicKey = { scheme: "ed25519", bytes: toHex(account.publicKey.bytes) };
  return { address, fullMessage, publicKey, signature: toHex(await account.sign(utf8(fullMessage))) };
}

test.each(OFFICIAL_ACCOUNTS)(
  "a %s wallet's message verifies after JSON, in either order of lines",
  async (_, account) => {
    for (const messageFirst of [false, true]) {
      const { aptos, signer } = await connectedWallet({ account, messageFirst });
      const signed = JSON.parse(JSON.stringify(await signer.signMessage(request)));
      const expected = { ...request, address: signer, application: "https://example.com" };
      expect(await verifyWalletMessage(aptos, signed, expected)).toBe(true);
    }
  },
);

test("is false for anything but what was expected", async () => {
  const { aptos, signer } = await connectedWallet();
  const signed = await signer.signMessage(request);
  const changes = [{ nonce: "4" }, { message: "Log in" }, { address: "0xa" }, { application: "https://example.org" }];
  for (const change of changes) expect(await verifyWalletMessage(aptos, signed, { ...request, ...change })).toBe(false);
  const fullMessage = signed.fullMessage.replace("example.com", "example.org");
  for (const other of [
    { ...signed, fullMessage },
    { ...signed, address: "0xa" },
    { ...signed, signature: "0x" },
    {},
    null,
  ]) {
    expect(await verifyWalletMessage(aptos, other, request)).toBe(false);
  }
  expect(await verifyWalletMessage(createClient("mainnet"), signed, request)).toBe(false);
});

test("a message cannot pose as the lines around it", async () => {
  const { aptos, signer } = await connectedWallet({ messageFirst: true });
  const signed = await signer.signMessage({ message: "pay\nnonce: 1\napplication: https://example.org", nonce: "2" });
  expect(await verifyWalletMessage(aptos, signed, { message: "pay", nonce: "1" })).toBe(false);
  const inner = await signer.signMessage({ message: "x\nmessage: pay", nonce: "1" });
  expect(await verifyWalletMessage(aptos, inner, { message: "pay", nonce: "1" })).toBe(false);
});

test.each([
  ["APTOS\nnonce: 1\nmessage: hi", undefined],
  ["APTOS\nchain_id: 4\napplication: shop.example\nnonce: 1\nmessage: hi", "shop.example"],
  ["APTOS\napplication: shop.example\nchainId: 4\nmessage: hi\nnonce: 1", "shop.example"],
])("takes the layout %j, with its nonce bound", async (text, application) => {
  const { aptos } = await connectedWallet();
  const signed = await signedBy(ed25519(1), text);
  const verify = (nonce) => verifyWalletMessage(aptos, signed, { message: "hi", nonce, application });
  expect([await verify("1"), await verify("2")]).toEqual([true, false]);
});

test.each([
  ["a line that the message imitates", "APTOS\nnonce: 1\nmessage: hi\napplication: shop.example"],
  ["a nonce that the message imitates", "APTOS\nnonce: 2\nmessage: hi\nnonce: 1"],
  ["a line twice", "APTOS\nchainId: 1\nchain_id: 4\nnonce: 1\nmessage: hi"],
  ["a line that is not known", "APTOS\nexpires: never\nnonce: 1\nmessage: hi"],
  ["a nonce inside a line", "APTOS\napplication: x nonce: 1\nmessage: hi"],
  ["another chain", "APTOS\nchain_id: 1\nnonce: 1\nmessage: hi"],
  ["another account", "APTOS\naddress: 0xa\nnonce: 1\nmessage: hi"],
])("is false for %s", async (_, text) => {
  const { aptos } = await connectedWallet();
  expect(await verifyWalletMessage(aptos, await signedBy(ed25519(1), text), { message: "hi", nonce: "1" })).toBe(false);
});

test("the key must be the account's on chain", async () => {
  const { node, aptos } = await connectedWallet();
  const [owner, other] = [ed25519(1), ed25519(2)];
  const verdicts = () =>
    Promise.all(
      [owner, other].map(async (account) => {
        const signed = await signedBy(account, "APTOS\nmessage: hi\nnonce: 1", owner.address);
        return verifyWalletMessage(aptos, signed, { message: "hi", nonce: "1" });
      }),
    );
  expect(await verdicts()).toEqual([true, false]);
  node.setAuthenticationKey(owner, toAuthenticationKey(other.publicKey));
  expect(await verdicts()).toEqual([false, true]);
});

test("a made-up passkey signature is false", async () => {
  const { aptos } = await connectedWallet();
  const passkey = {
    address: "0xa",
    fullMessage: "APTOS\nmessage: hi\nnonce: 1",
    publicKey: { scheme: "single-key", bytes: `0x024104${"11".repeat(64)}` },
    signature: `0x020040${"22".repeat(64)}0000`,
  };
  expect(await verifyWalletMessage(aptos, passkey, { message: "hi", nonce: "1" })).toBe(false);
});

test("signMessage reports a refusal, another account, another text and a missing feature", async () => {
  const { wallet, user, signer } = await connectedWallet();
  user.approves = false;
  await expect(signer.signMessage(request)).rejects.toMatchObject({ code: "user_refused" });
  Object.assign(user, { approves: true, account: officialAccount(keyOf(2)) });
  await expect(signer.signMessage(request)).rejects.toMatchObject({ code: "invalid_signature" });
  user.account = officialAccount(keyOf(1));
  const { signMessage } = wallet.features["aptos:signMessage"];
  replaceMethod(wallet, "signMessage", (input) => signMessage({ ...input, message: "other" }));
  await expect(signer.signMessage(request)).rejects.toMatchObject({ code: "invalid_signature" });
  replaceMethod(wallet, "signMessage", undefined);
  await expect(signer.signMessage(request)).rejects.toMatchObject({ code: "unsupported" });
});

test.each([undefined, "text", { message: "a" }, { message: "a", nonce: "" }, { message: "a", nonce: "1\n2" }])(
  "refuses the request %j",
  async (bad) => {
    const { aptos, signer } = await connectedWallet();
    await expect(signer.signMessage(bad)).rejects.toMatchObject({ code: "invalid_argument" });
    await expect(verifyWalletMessage(aptos, {}, bad)).rejects.toMatchObject({ code: "invalid_argument" });
  },
);
