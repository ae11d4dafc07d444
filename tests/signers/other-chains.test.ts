import { parseApt, signTransaction, transfer } from "aptos-sdk";
import { ethereumAccount, solanaAccount, suiAccount, watchChainWallets } from "aptos-sdk/wallet";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { fromBase58, toBase58 } from "../../src/signers/chains/base58.js";
import { ethereumWallet, randomSecret, solanaWallet, suiWallet } from "../support/other-chains.js";
import { bytesOf, step } from "../support/recordings.js";
import { unsignedTransfer } from "../support/signers.js";
import { createMockWallet, registerWallet } from "../support/wallet.js";
import { setUp } from "../testing/support.js";

const SITE = { origin: "https://app.example.com" };
const recorded = step("abstraction", "ethereum: submit").given.sender;
const recordedWallet = (options) => ethereumWallet(bytesOf(recorded.privateKey.split("-")[2]), options);
const sign = async (account, options) => signTransaction(await unsignedTransfer(account, options), account);

test.each([
  ["Ethereum", () => ethereumAccount(ethereumWallet(), SITE)],
  [
    "Ethereum that gives a bare recovery bit",
    () => ethereumAccount(ethereumWallet(randomSecret(), { offset: 0 }), SITE),
  ],
  ["Solana", () => solanaAccount(solanaWallet(), SITE)],
  ["Sui", () => suiAccount(suiWallet(), SITE)],
])("a wallet of %s pays, is sponsored and sponsors, with the default gas", async (_, connect) => {
  const { node, aptos, alice, bob } = setUp();
  const account = await connect();
  node.fund(account, parseApt("1"));
  const payment = transfer({ to: bob, amount: 1n });
  await aptos.send(account, payment, { feePayer: alice });
  await aptos.send(account, payment, { orderless: true });
  await aptos.send(alice, payment, { feePayer: account });
  // At this price the margin for storage is too small to hide a surcharge that was missed.
  await aptos.send(account, payment, { gasPrice: 10_000 });
  expect(node.getBalance(bob)).toBe(4n);
  expect(account).toMatchObject({ extraGas: 600, secondsToSign: 300, domain: "app.example.com" });
});

describe("the address", () => {
  test.each(["https://app.example.com", "HTTPS://App.Example.com:443/shop?a#b", "http://app.example.com"])(
    "at %s is the one that a real node gave for location.host",
    async (origin) => {
      const { address, identity } = recorded;
      expect(await ethereumAccount(recordedWallet(), { origin })).toMatchObject({
        address,
        identity,
        chain: "ethereum",
      });
    },
  );

  test("follows the page's host and port by default", async () => {
    vi.stubGlobal("location", { origin: "http://localhost:3000" });
    onTestFinished(() => void vi.unstubAllGlobals());
    const [expected] = step("abstraction", "ethereum, address at another domain").response.json;
    expect((await ethereumAccount(recordedWallet())).address).toBe(expected);
  });

  test.each([undefined, "app.example.com", "localhost:3000", "null", "https://app.example@evil.example"])(
    "is not guessed from the origin %s",
    (origin) => expect(ethereumAccount(recordedWallet(), { origin })).rejects.toThrow(/origin/),
  );
});

describe("an account that could take funds and never sign is refused", () => {
  const withAccount = (wallet, change) => {
    Object.assign(wallet.accounts[0], change);
    return wallet;
  };
  const offCurve = Uint8Array.of(2, ...new Uint8Array(31));

  test.each([
    [
      "an Ethereum contract",
      () => ethereumAccount(recordedWallet({ answers: { eth_getCode: () => `0x${"60".repeat(45)}` } }), SITE),
    ],
    [
      "a Solana program's",
      () => solanaAccount(withAccount(solanaWallet(), { publicKey: offCurve, address: toBase58(offCurve) }), SITE),
    ],
    [
      "a Sui key of another kind",
      () => suiAccount(withAccount(suiWallet(), { address: `0x${"11".repeat(32)}` }), SITE),
    ],
    ["a Sui account with no key", () => suiAccount(withAccount(suiWallet(), { publicKey: undefined }), SITE)],
  ])("%s", (_, connect) => expect(connect()).rejects.toThrow(/could never sign on Aptos/));

  test.each([() => `0xef0100${"11".repeat(20)}`, () => Promise.reject({ code: 4200 })])(
    "but not one that has only delegated, or whose wallet cannot tell",
    async (eth_getCode) => {
      expect((await ethereumAccount(recordedWallet({ answers: { eth_getCode } }), SITE)).address).toBe(
        recorded.address,
      );
    },
  );
});

describe("what a wallet gets wrong is found before anything is sent", () => {
  const answering = (answers) => ethereumAccount(recordedWallet({ answers }), SITE);
  const other = ethereumWallet();

  test.each([
    [
      "another account",
      () => answering({ personal_sign: (params) => other.request({ method: "personal_sign", params }) }),
      "invalid_signature",
    ],
    [
      "an added line",
      () => solanaAccount(solanaWallet(randomSecret(), { suffix: "\nIssued At: now" }), SITE),
      "invalid_signature",
    ],
    ["a refusal", () => answering({ personal_sign: () => Promise.reject({ code: 4001 }) }), "user_refused"],
    ["no signature", () => answering({ personal_sign: () => null }), "wallet_error"],
    ["a short signature", () => answering({ personal_sign: () => "0x01" }), "invalid_signature"],
    ["no account", () => answering({ eth_requestAccounts: () => [] }), "user_refused"],
    ["no list of accounts", () => answering({ eth_requestAccounts: () => "0x1" }), "wallet_error"],
    ["a wallet of another chain", () => suiAccount(solanaWallet(), SITE), "invalid_argument"],
  ])("%s", (_, connect, code) => expect(connect().then((account) => sign(account))).rejects.toMatchObject({ code }));

  test("a script or a multisig call is never shown to the user", async () => {
    const wallet = recordedWallet();
    const account = await ethereumAccount(wallet, SITE);
    const built = await unsignedTransfer(account);
    const script = { type: "Script", code: Uint8Array.of(1), typeArgs: [], args: [] };
    for (const payload of [script, { type: "Multisig", multisig: "0xa", executable: built.payload }]) {
      await expect(signTransaction({ ...built, payload }, account)).rejects.toMatchObject({ code: "unsupported" });
    }
    expect(wallet.shown).toEqual([]);
  });
});

test.each([
  [1, "mainnet"],
  [2, "testnet"],
  [148, "custom network: 148"],
])("chain %i is named %s", async (chainId, name) => {
  const wallet = recordedWallet();
  await sign(await ethereumAccount(wallet, SITE), { chainId });
  expect(wallet.shown[0]).toContain(
    `on Aptos blockchain (${name}).\n\nURI: ${SITE.origin}\nVersion: 1\nChain ID: ${chainId}\n`,
  );
});

test("a silent connection asks for no prompt", async () => {
  const eth_requestAccounts = vi.fn();
  await ethereumAccount(recordedWallet({ answers: { eth_requestAccounts } }), { ...SITE, silent: true });
  expect(eth_requestAccounts).not.toHaveBeenCalled();
});

test("base 58 keeps leading zeros, and has one spelling", () => {
  // Solana's own addresses of its system and vote programs.
  const vote = bytesOf("0761481d357474bb7c4d7624ebd3bdb3d8355e73d11043fc0da3538000000000");
  for (const [bytes, text] of [
    [new Uint8Array(32), "1".repeat(32)],
    [vote, "Vote111111111111111111111111111111111111111"],
  ]) {
    expect([toBase58(bytes), fromBase58(text, 32)]).toEqual([text, bytes]);
    for (const wrong of [`1${text}`, text.replace(/.$/, "0"), text.repeat(9)])
      expect(fromBase58(wrong, 32)).toBeUndefined();
  }
});

test("watchChainWallets finds early and late wallets of each chain, once each", () => {
  const lists = [];
  watchChainWallets((wallets) => lists.push(wallets))();
  vi.stubGlobal("window", new EventTarget());
  onTestFinished(() => void vi.unstubAllGlobals());
  function install(name) {
    const detail = { info: { uuid: name, name, icon: "data:," }, provider: ethereumWallet() };
    const announce = () => window.dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail }));
    window.addEventListener("eip6963:requestProvider", announce);
    announce();
  }
  install("Early");
  registerWallet(solanaWallet());
  registerWallet(createMockWallet().wallet);
  const stop = watchChainWallets((wallets) => lists.push(wallets.map(({ chain, name }) => `${chain} ${name}`)));
  install("Late");
  registerWallet(suiWallet());
  window.dispatchEvent(new Event("eip6963:requestProvider"));
  stop();
  install("Too late");
  expect(lists).toEqual([
    [],
    ["ethereum Early", "solana Mock Solana"],
    ["ethereum Early", "ethereum Late", "solana Mock Solana"],
    ["ethereum Early", "ethereum Late", "solana Mock Solana", "sui Mock Sui"],
  ]);
});
