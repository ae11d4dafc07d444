import { AptosWalletError } from "@aptos-labs/wallet-standard";
import { createClient, toAuthenticationKey, transfer } from "aptos-sdk";
import { connectWallet } from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { ed25519, keyOf } from "../support/signers.js";
import { createMockWallet, LOCAL_NETWORK, officialAccount } from "../support/wallet.js";
import { approving, connectedWallet, OFFICIAL_ACCOUNTS, replaceMethod } from "./setup.js";

const TESTNET = { name: "testnet", chainId: 2 };
const payment = transfer({ to: "0xa", amount: 1n });

test.each(OFFICIAL_ACCOUNTS)("reads the address and the key of a %s account", async (_, account, scheme) => {
  const signer = await connectWallet(createMockWallet({ account }).wallet);
  expect(signer).toMatchObject({ address: `${account.accountAddress}`, publicKey: { scheme }, network: LOCAL_NETWORK });
  expect(toAuthenticationKey(signer.publicKey)).toBe(`${account.publicKey.authKey()}`);
});

test("reads an account and a network that are plain data", async () => {
  const { wallet } = createMockWallet({ network: { name: "Testnet", chainId: "2" } });
  const { publicKey } = officialAccount(keyOf(1));
  replaceMethod(
    wallet,
    "connect",
    approving({ address: "0xABC", publicKey: `${publicKey}`.slice(2), ansName: "a.apt" }),
  );
  expect(await connectWallet(wallet)).toMatchObject({
    address: `0x${"abc".padStart(64, "0")}`,
    publicKey: { scheme: "ed25519", bytes: publicKey.toUint8Array() },
    ansName: "a.apt",
    network: TESTNET,
  });
});

test("reconnects silently only where the user has approved before", async () => {
  const { wallet, user } = createMockWallet();
  await expect(connectWallet(wallet, { silent: true })).rejects.toMatchObject({ code: "user_refused" });
  await connectWallet(wallet);
  expect((await connectWallet(wallet, { silent: true })).connected).toBe(true);
  expect(user.prompts).toHaveLength(1);
});

test.each([
  [async () => ({ status: "Rejected" }), "user_refused", /refused the request in Mock Wallet/],
  [() => Promise.reject({ code: 4001 }), "user_refused", /refused/],
  [() => Promise.reject(new AptosWalletError(4100)), "wallet_error", /not been authorized.*connect again/],
  [() => Promise.reject(new AptosWalletError(4200)), "unsupported", /not supported/],
  [() => Promise.reject("popup closed"), "wallet_error", /popup closed/],
  [() => Promise.reject(undefined), "wallet_error", /no reason given/],
  [async () => undefined, "wallet_error", /neither an approval nor a refusal/],
  [approving({ address: "nobody" }), "wallet_error", /no readable account/],
])("a failed connection has its own code (%#)", async (connect, code, reason) => {
  const { wallet } = createMockWallet();
  replaceMethod(wallet, "connect", connect);
  await expect(connectWallet(wallet)).rejects.toMatchObject({ code, message: expect.stringMatching(reason) });
});

test("says so when no wallet was found", async () => {
  await expect(connectWallet(undefined)).rejects.toThrow(/is one installed/);
});

test("follows the account and the network, until the listener is stopped", async () => {
  const { node, aptos, user, signer } = await connectedWallet();
  const seen = [];
  const stop = signer.onChange(({ address, network }) => seen.push([address, network.name]));
  await user.selectAccount(officialAccount(keyOf(2)));
  await user.selectNetwork(TESTNET);
  stop();
  await user.selectNetwork(LOCAL_NETWORK);
  const { address } = ed25519(2);
  expect(seen).toEqual([
    [address, "local"],
    [address, "testnet"],
  ]);
  node.fund(address, 10n ** 8n);
  expect((await aptos.send(signer, payment)).sender).toBe(address);
});

test.each([
  ["disconnect", ({ signer }) => signer.disconnect(), false],
  ["the wallet has withdrawn its account", ({ user }) => user.selectAccount(null), true],
])("signs nothing and follows nothing after %s", async (_, end, trustsSite) => {
  const setup = await connectedWallet();
  const { aptos, user, signer } = setup;
  const seen = [];
  signer.onChange(({ connected }) => seen.push(connected));
  await end(setup);
  await user.selectAccount(officialAccount(keyOf(2)));
  expect([seen, signer.address, user.trustsSite]).toEqual([[false], ed25519(1).address, trustsSite]);
  await expect(aptos.send(signer, payment)).rejects.toThrow(/is disconnected/);
  expect(user.prompts).toEqual([]);
});

test.each([[[]], [["onNetworkChange"]]])(
  "switches to the client's network, asking once (without %j)",
  async (without) => {
    const { aptos, user, signer } = await connectedWallet({ network: TESTNET, without });
    await signer.switchNetwork(aptos);
    await signer.switchNetwork(aptos);
    expect(user.prompts).toEqual([{ method: "changeNetwork", args: [LOCAL_NETWORK] }]);
    expect(signer.network).toEqual(LOCAL_NETWORK);
  },
);

test("a wallet that cannot switch is on the wrong network", async () => {
  const { signer } = await connectedWallet({ without: ["changeNetwork"] });
  await expect(signer.switchNetwork(createClient("mainnet"))).rejects.toMatchObject({
    code: "wrong_network",
    message: expect.stringContaining("is on local (chain 4), not on chain 1"),
  });
});
