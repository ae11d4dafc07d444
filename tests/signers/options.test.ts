// An option that is ignored can open another account, pay for a stranger or make two payments look equal.
import {
  accountFromMnemonic,
  accountFromPrivateKey,
  createSigner,
  generateMnemonic,
  getAuthenticationKey,
  multiKeyAccount,
  openAccount,
  secp256k1Account,
  toAuthenticationKey,
  toPublicKey,
} from "aptos-sdk";
import {
  createEphemeralKey,
  finishKeylessSignIn,
  forgetKeylessAccount,
  getIssuerKeys,
  installFederatedKeys,
  keylessAccount,
  keylessAddress,
  openKeylessAccount,
  restoreKeylessAccount,
  startKeylessSignIn,
} from "aptos-sdk/keyless";
import { createGasStation, createSignInServer } from "aptos-sdk/server";
import {
  abstractAccount,
  connectLedger,
  createKeyStore,
  createPasskey,
  ethereumAccount,
  gasStation,
  kmsAccount,
  recoverPasskey,
  webCryptoAccount,
} from "aptos-sdk/signers";
import { connectWallet, createWalletStore, preloadForWallet, sendWithWallet, signInWithAptos } from "aptos-sdk/wallet";
import { afterEach, expect, test, vi } from "vitest";
import { dappWorld } from "../support/dapp.js";
import { errorOf } from "../support/errors.js";
import { keyOf } from "../support/signers.js";

const PHRASE = `${"abandon ".repeat(11)}about`;
const ORIGIN = "https://app.example";
const KEY = keyOf(1);
const alice = accountFromPrivateKey(KEY);
const { publicKey } = alice;
const never = () => expect.unreachable("A bad option must be found before any work is done");
const client = { connection: { request: never, chainId: never, network: "mainnet" } };
const sign = never;

afterEach(() => vi.restoreAllMocks());

const CASES: [advice: string, call: () => unknown][] = [
  ["Use path", () => accountFromMnemonic(PHRASE, { derivationPath: "m/44'/637'/5'/0'/0'" })],
  ["Use index", () => accountFromMnemonic(PHRASE, { accountIndex: 5 })],
  ["index must be a whole number", () => accountFromMnemonic(PHRASE, { index: null })],
  ["Use passphrase", () => accountFromMnemonic(PHRASE, { password: "hunter2" })],
  ["Use scheme", () => accountFromMnemonic(PHRASE, { legacy: false })],
  ["Use words", () => generateMnemonic({ strength: 256 })],
  ["Use address", () => accountFromPrivateKey(KEY, { accountAddress: "0x1" })],
  ["Use scheme in the options of openAccount", () => accountFromPrivateKey(KEY, { scheme: "single-key" })],
  ["Use curve in the options of openAccount", () => secp256k1Account(KEY, { curve: "ed25519" })],
  ["an object for accountFromPrivateKey", () => accountFromPrivateKey(KEY, "0x1")],
  ["Use curve", () => openAccount(KEY, { keyType: "secp256k1" })],
  ["Use scheme", () => toAuthenticationKey(publicKey, { schema: "single-key" })],
  ["Use scheme in the options of toPublicKey", () => createSigner({ publicKey, sign, scheme: "single-key" })],
  ["Use threshold", () => multiKeyAccount({ members: [alice], signaturesRequired: 1 })],
  ["Use ledgerVersion", () => getAuthenticationKey(client, alice, { ledger_version: 1 })],

  ["Use path", () => connectLedger({ send: never }, { derivationPath: "m/44'/637'/5'/0'/0'" })],
  ["Use function", () => abstractAccount({ authenticationFunction: "0x1::a::b", address: alice, sign })],
  ["Use origin", () => ethereumAccount({ request: never }, { domain: "app.example" })],
  ["Use address", () => kmsAccount({ publicKey: "", sign, accountAddress: "0x1" })],
  ["Use scheme", () => webCryptoAccount({}, { legacy: false })],
  ["Use rpId", () => createPasskey({ name: "Ada", rpID: "app.example" })],
  ["Use credentialId", () => recoverPasskey({ credentialID: "0x01" })],
  ["Use cost", () => createKeyStore({ read: never, replace: never }, "password", { logN: 19 })],
  ["Use timeoutMs", () => gasStation({ network: "testnet", timeout: 5000 })],

  ["Use expiresAt", () => createEphemeralKey({ expiryDateSecs: 2_000_000_000 })],
  ["not milliseconds", () => createEphemeralKey({ expiresAt: 2_000_000_000_000 })],
  ["Use uidKey", () => keylessAddress({ jwt: "", pepper: "", uid_key: "email" })],
  ["Use ephemeralKey", () => keylessAccount({ ephemeralKeyPair: {} })],
  ["Use jwkAddress", () => openKeylessAccount(client, { jwksAddress: "0x1" })],
  ["Use parameters", () => startKeylessSignIn({ clientId: "a", redirectUri: ORIGIN, scope: "openid email" })],
  ["Use derivationPath", () => finishKeylessSignIn(client, { path: "m/44'/637'/5'/0'/0'" })],
  ["Use storage", () => restoreKeylessAccount(client, { store: {} })],
  ["Use storage", () => forgetKeylessAccount(client, { store: {} })],
  ["Use ledgerVersion", () => getIssuerKeys(client, "0x1", { version: 1 })],
  ["Use remove", () => installFederatedKeys(client, { removeKids: ["old"] })],

  ["Use allow", () => createGasStation(client, alice, { functions: [], maxFee: 1, authorize: () => false })],
  ["allow must be a function", () => createGasStation(client, alice, { functions: [], maxFee: 1, allow: false })],
  ["Use lifeSeconds", () => createSignInServer(client, { origin: ORIGIN, ttl: 30 })],
  ["Use address", () => createSignInServer(client, { origin: ORIGIN }).request({ account: alice })],
  ["Use signal", () => createSignInServer(client, { origin: ORIGIN }).verify({}, "n", { abortSignal: {} })],

  ["Use silent", () => connectWallet(dappWorld().wallet, { autoConnect: true })],
  ["Use reconnect", () => createWalletStore(client, { autoConnect: false })],
  ["Use signal", () => preloadForWallet(client, [], { abortSignal: {} })],
  ["Use origin", () => signInWithAptos(client, alice, {}, { domain: "app.example" })],
];

test.each(CASES)("case %# throws: %s", async (advice, call) => {
  const error = await errorOf(Promise.resolve().then(call));
  expect([error.code, error.message]).toEqual(["invalid_argument", expect.stringContaining(advice)]);
});

test("an option that changes nothing passes, with one warning for its name", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  for (const options of [{ label: "savings" }, { label: "rent" }, { curve: "ed25519" }]) {
    expect(accountFromPrivateKey(KEY, options).address).toBe(alice.address);
  }
  expect(warn.mock.calls).toEqual([[expect.stringContaining('"label"')], [expect.stringContaining('"curve"')]]);
});

test("a function that passes its options on warns of none of them", () => {
  const warn = vi.spyOn(console, "warn");
  const options = { index: 1, passphrase: "x", scheme: "single-key", address: "0x1" };
  expect(accountFromMnemonic(PHRASE, options)).toMatchObject({ address: "0x1", publicKey: { scheme: "single-key" } });
  expect(warn).not.toHaveBeenCalled();
});

test("a function of one key can be passed to map", () => {
  expect([KEY, KEY].map(accountFromPrivateKey).map(toPublicKey)).toEqual([publicKey, publicKey]);
});

test("a password in the place of the options is not quoted", async () => {
  const error = await errorOf(createKeyStore({ read: never, replace: never }, "old", "hunter2"));
  expect([error.code, error.message]).toEqual(["invalid_argument", expect.not.stringContaining("hunter2")]);
});

test("a misnamed idempotency key reaches no wallet, and joins no equal send", async () => {
  const { wallet, pay, paid, load } = dappWorld();
  const store = load();
  const signer = await store.connect(wallet);
  const first = store.send(pay());
  const options = { idempotency_key: "second invoice" };
  await expect(store.send(pay(), options)).rejects.toThrow("Use idempotencyKey");
  await expect(sendWithWallet(store.client, signer, pay(), options)).rejects.toThrow("Use idempotencyKey");
  await first;
  expect(paid()).toBe(5n);
});
