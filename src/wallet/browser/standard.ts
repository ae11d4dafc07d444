import { fail } from "../../errors.js";
import { type Fields, fieldsOf } from "../../guards.js";
import { failRefused, inWallet } from "../../signers/wallets/calls.js";
import type { Wallet } from "../../signers/wallets/registry.js";

export { UNAUTHORIZED } from "../../signers/wallets/calls.js";
export type { Wallet };

/** Each feature is named `aptos:` and then its one method. */
export type Method =
  | "account"
  | "changeNetwork"
  | "connect"
  | "disconnect"
  | "network"
  | "onAccountChange"
  | "onNetworkChange"
  | "signAndSubmitTransaction"
  | "signIn"
  | "signMessage"
  | "signTransaction";

export const SUBMIT = "signAndSubmitTransaction";

export function featureOf(wallet: Wallet, method: Method): Fields {
  return fieldsOf(wallet?.features?.[`aptos:${method}`]);
}

export function offers(wallet: Wallet, method: Method): boolean {
  return typeof featureOf(wallet, method)[method] === "function";
}

/** The least that it takes to send a transaction. Other chains' wallets register in the same way. */
export function isAptosWallet(wallet: Wallet): boolean {
  const canSend = offers(wallet, "signTransaction") || offers(wallet, SUBMIT);
  return canSend && offers(wallet, "connect") && offers(wallet, "network");
}

/** The official adapter's wallets for Ethereum, Solana and Sui keys. */
export function isDerived(wallet: Wallet): boolean {
  return "authenticationFunction" in wallet;
}

export function boundMethod(wallet: Wallet, method: Method): (...args: unknown[]) => unknown {
  const feature = featureOf(wallet, method);
  const call = feature[method] as () => unknown;
  // MSafe lists a method of its class without binding it.
  return call.bind(fieldsOf(wallet)[method] === call ? wallet : feature);
}

export async function callWallet(wallet: Wallet, method: Method, ...args: unknown[]): Promise<unknown> {
  if (!offers(wallet, method)) fail("unsupported", `${wallet.name} does not offer aptos:${method}`);
  return inWallet(wallet.name, method, () => boundMethod(wallet, method)(...args));
}

/** Calls a method that the user approves or refuses, and resolves with what was approved. */
export async function askUser(wallet: Wallet, method: Method, ...args: unknown[]): Promise<unknown> {
  const reply = fieldsOf(await callWallet(wallet, method, ...args));
  if (reply.status === "Rejected") failRefused(wallet.name);
  if (reply.status === "Approved") return reply.args;
  fail("wallet_error", `${wallet.name} answered ${method} with neither an approval nor a refusal`);
}
