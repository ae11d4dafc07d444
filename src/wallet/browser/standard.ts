import { fail } from "../../errors.js";

/** A wallet as it registers itself under the wallet standard (AIP-62). */
export interface Wallet {
  readonly name: string;
  /** A `data:` URL. */
  readonly icon: string;
  readonly url?: string;
  readonly chains: readonly string[];
  readonly features: Readonly<Record<string, unknown>>;
}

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

/** The code of a refusal in wallets that throw one, as Ethereum's do. */
const REFUSED = 4001;
const UNSUPPORTED = 4200;
export const UNAUTHORIZED = 4100;

export function featureOf(wallet: Wallet, method: Method): Record<string, unknown> {
  return Object(wallet?.features?.[`aptos:${method}`]);
}

export function offers(wallet: Wallet, method: Method): boolean {
  return typeof featureOf(wallet, method)[method] === "function";
}

/** The least that it takes to send a transaction. Other chains' wallets register in the same way. */
export function isAptosWallet(wallet: Wallet): boolean {
  const canSend = offers(wallet, "signTransaction") || offers(wallet, "signAndSubmitTransaction");
  return canSend && offers(wallet, "connect") && offers(wallet, "network");
}

/** The official adapter's wallets for Ethereum, Solana and Sui keys. */
export function isDerived(wallet: Wallet): boolean {
  return "authenticationFunction" in wallet;
}

function refused(name: string, cause?: unknown): never {
  fail("user_refused", `The user refused the request in ${name}`, cause);
}

/** Runs a call into the wallet of this name, and turns whatever it throws into an `AptosError`. */
export async function inWallet<T>(name: string, method: string, call: () => T): Promise<Awaited<T>> {
  try {
    return await call();
  } catch (error) {
    const { code, message = error } = Object(error);
    if (code === REFUSED) refused(name, error);
    const reason = typeof message === "string" ? message.slice(0, 500) : "no reason given";
    const advice = code === UNAUTHORIZED ? ". Unlock it and connect again" : "";
    fail(
      code === UNSUPPORTED ? "unsupported" : "wallet_error",
      `${name} failed in ${method}: ${reason}${advice}`,
      error,
    );
  }
}

export function boundMethod(wallet: Wallet, method: Method): (...args: unknown[]) => unknown {
  const feature = featureOf(wallet, method);
  const call = feature[method] as () => unknown;
  // MSafe lists a method of its class without binding it.
  return call.bind(Object(wallet)[method] === call ? wallet : feature);
}

export async function callWallet(wallet: Wallet, method: Method, ...args: unknown[]): Promise<unknown> {
  if (!offers(wallet, method)) fail("unsupported", `${wallet.name} does not offer aptos:${method}`);
  return inWallet(wallet.name, method, () => boundMethod(wallet, method)(...args));
}

/** Calls a method that the user approves or refuses, and gives what was approved. */
export async function askUser(wallet: Wallet, method: Method, ...args: unknown[]): Promise<unknown> {
  const reply = Object(await callWallet(wallet, method, ...args));
  if (reply.status === "Rejected") refused(wallet.name);
  if (reply.status === "Approved") return reply.args;
  fail("wallet_error", `${wallet.name} answered ${method} with neither an approval nor a refusal`);
}
