import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { UNAUTHORIZED, unreadable } from "../../signers/wallets/calls.js";
import { signing } from "../load-signing.js";
import { attach, type ConnectedWallet } from "./connect.js";
import type { PlainPayload } from "./plain-payload.js";
import { readAccount, readNetwork } from "./replies.js";
import { boundMethod, isAptosWallet, isDerived, type Method, offers, type Wallet } from "./standard.js";

/** What is used of the result of the official adapter's `useWallet()`. */
export interface WalletAdapter {
  /** Whether the adapter has a connected wallet. */
  readonly connected: boolean;
  /** The connected wallet. */
  readonly wallet?: object | null | undefined;
  /** Its selected account. */
  readonly account?: object | null | undefined;
  /** The network that it is on. */
  readonly network?: object | null | undefined;
  /** Disconnects the adapter. */
  disconnect(): unknown;
  /** Sends through the adapter. It is used only for the adapter's Ethereum, Solana and Sui wallets. */
  signAndSubmitTransaction(input: never): Promise<unknown>;
}

/** The adapter throws bare texts, and keeps no code. */
const REFUSAL = "User has rejected the request";
const NOT_CONNECTED = "WalletNotConnectedError";

/** By the adapter's account, which is a new object whenever the user connects or selects another. */
const signers = new WeakMap<object, { signer: ConnectedWallet; wallet: unknown; network: unknown }>();

/** The adapter's wallets for other chains sign correctly only what the adapter itself has built. */
async function submitThrough(adapter: WalletAdapter, { payload: data, ...options }: { payload: PlainPayload }) {
  try {
    return { status: "Approved", args: await adapter.signAndSubmitTransaction({ data, options } as never) };
  } catch (error) {
    if (error === REFUSAL) return { status: "Rejected" };
    throw error === NOT_CONNECTED ? { code: UNAUTHORIZED, message: "it is not connected" } : error;
  }
}

/** Wraps the wallet, so that a disconnect, and a send from another chain's wallet, go through the adapter. */
function behindAdapter(adapter: WalletAdapter, wallet: Wallet): Wallet {
  const { name, icon, url, chains } = wallet;
  const features: Record<string, unknown> = {};
  for (const [id, feature] of Object.entries(wallet.features)) {
    const method = id.replace("aptos:", "") as Method;
    const { version } = fieldsOf(feature);
    if (offers(wallet, method)) features[id] = { version, [method]: boundMethod(wallet, method) };
  }
  features["aptos:disconnect"] = { version: "1.0.0", disconnect: () => adapter.disconnect() };
  if (!isDerived(wallet)) return { name, icon, url, chains, features } as Wallet;
  const signAndSubmitTransaction = (request: { payload: PlainPayload }) => submitThrough(adapter, request);
  features["aptos:signAndSubmitTransaction"] = { version: "1.1.0", signAndSubmitTransaction };
  const { authenticationFunction } = fieldsOf(wallet);
  return { name, icon, url, chains, features, authenticationFunction } as Wallet;
}

/**
 * Returns the wallet that the official wallet adapter has connected, or `undefined` while there is none. Call it in
 * each render: it returns the same object until the account or the network changes, and never prompts.
 *
 * @param adapter - The result of the adapter's `useWallet()`.
 * @throws `AptosError` with the code `unsupported` for a wallet that does not follow the wallet standard.
 * @example
 * import { useEffect } from "react";
 * declare function useWallet(): WalletAdapter; // From the official adapter.
 * function useAdapterWallet() {
 *   const signer = fromWalletAdapter(useWallet());
 *   useEffect(() => store.setSigner(signer), [signer]);
 * }
 */
export function fromWalletAdapter(adapter: WalletAdapter): ConnectedWallet | undefined {
  if (typeof adapter?.connected !== "boolean") refuse("the result of the wallet adapter's useWallet()", adapter);
  const { connected, account, network } = adapter;
  const wallet = adapter.wallet as Wallet;
  if (!connected || !wallet || !account) return undefined;
  const known = signers.get(account);
  if (known?.signer.connected && known.wallet === wallet && known.network === network) return known.signer;
  if (!isAptosWallet(wallet)) fail("unsupported", `${wallet.name} is no standard wallet. Update the wallet adapter`);
  const selected = readAccount(account) ?? unreadable(wallet.name, "account");
  // The events are left to the adapter, since some wallets keep only one listener.
  const { signer } = attach(behindAdapter(adapter, wallet), selected, readNetwork(network));
  // A send would load it after the click, which may be too late for a popup. It also reports a failure.
  signing.load().catch(() => {});
  signers.set(account, { signer, wallet, network });
  return signer;
}
