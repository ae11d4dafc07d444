import { findWallets, watchWallets } from "aptos-sdk/wallet";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { createMockWallet, registerWallet } from "../support/wallet.js";

const walletNamed = (name, without) => createMockWallet({ name, without }).wallet;
const names = (wallets) => wallets.map(({ name }) => name);

beforeEach(() => void vi.stubGlobal("window", new EventTarget()));
afterEach(() => vi.unstubAllGlobals());

test("finds wallets that load before and after the page, once each", () => {
  const early = walletNamed("Early");
  registerWallet(early);
  const seen = [];
  const stop = watchWallets((wallets) => seen.push(names(wallets)));
  registerWallet(walletNamed("Late"));
  registerWallet(early);
  stop();
  registerWallet(walletNamed("Too late"));
  expect(seen).toEqual([["Early"], ["Early", "Late"]]);
  expect(names(findWallets())).toEqual(["Early", "Late", "Too late"]);
});

test("leaves out what cannot send an Aptos transaction", () => {
  registerWallet({ name: "Other chain", features: { "standard:connect": { connect() {} } } });
  registerWallet(null);
  registerWallet(walletNamed("Watch only", ["signTransaction", "signAndSubmitTransaction"]));
  registerWallet(walletNamed("Submits only", ["signTransaction"]));
  expect(names(findWallets())).toEqual(["Submits only"]);
});

test("follows a wallet that unregisters", () => {
  const seen = [];
  watchWallets((wallets) => seen.push(names(wallets)));
  const detail = ({ register }) => register(walletNamed("Brief"))();
  window.dispatchEvent(new CustomEvent("wallet-standard:register-wallet", { detail }));
  expect(seen).toEqual([[], ["Brief"], []]);
});

test("finds none on a server", () => {
  vi.stubGlobal("window", undefined);
  expect(findWallets()).toEqual([]);
});
