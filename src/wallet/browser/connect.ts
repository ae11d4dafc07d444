import type { Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { fail, refuse } from "../../errors.js";
import { partiesOf } from "../../transactions/parties/places.js";
import { SECONDS_TO_APPROVE } from "../approval.js";
import { type MessageRequest, type SignedWalletMessage, signMessageInWallet } from "./message.js";
import { readAccount, readNetwork, unreadable, type WalletAccount, type WalletNetwork } from "./replies.js";
import { fromSigningMessage, signInWallet } from "./sign-transaction.js";
import { askUser, callWallet, isAptosWallet, offers, type Wallet } from "./standard.js";

/** The options of `connectWallet`. */
export interface ConnectOptions {
  /** Reconnects without a prompt, as after a reload. It is `user_refused` unless the user approved this site before. */
  silent?: boolean | undefined;
}

/** A signer for whichever account the user has selected in a wallet. Its members follow the wallet. */
export interface ConnectedWallet extends Signer, WalletAccount {
  readonly wallet: Wallet;
  readonly network: WalletNetwork;
  /** False after `disconnect`, or once the wallet has withdrawn its account. Nothing can be signed then. */
  readonly connected: boolean;
  /** Calls `listener` after the account, the network or `connected` has changed. Gives a function that stops it. */
  onChange(listener: (wallet: ConnectedWallet) => void): () => void;
  /** Asks the user to sign a text, for `verifyWalletMessage`. */
  signMessage(request: MessageRequest): Promise<SignedWalletMessage>;
  /** Asks the user to move the wallet to the client's network, unless it is there. */
  switchNetwork(client: Connected): Promise<void>;
  disconnect(): Promise<void>;
}

export function checkConnected({ connected, wallet }: ConnectedWallet): void {
  if (!connected) fail("wallet_error", `${wallet.name} is disconnected. Call connectWallet again`);
}

/** Asks the wallet itself, since not every wallet reports every change. */
async function currentNetwork(wallet: Wallet): Promise<WalletNetwork> {
  return readNetwork(await callWallet(wallet, "network"));
}

export async function checkNetwork(wallet: Wallet, chainId: number): Promise<void> {
  const network = await currentNetwork(wallet);
  if (network.chainId === chainId) return;
  const place = `${network.name} (chain ${network.chainId ?? "unknown"})`;
  fail("wrong_network", `${wallet.name} is on ${place}, not on chain ${chainId}. Switch the network in the wallet`);
}

/** Asks the user to connect a wallet from `findWallets` or `watchWallets`. */
export async function connectWallet(wallet: Wallet, options?: ConnectOptions): Promise<ConnectedWallet> {
  if (!isAptosWallet(wallet)) refuse("an Aptos wallet from findWallets or watchWallets (is one installed?)", wallet);
  const account = readAccount(await askUser(wallet, "connect", options?.silent)) ?? unreadable(wallet.name, "account");
  const listeners = new Set<(wallet: ConnectedWallet) => void>();

  // The standard has no way to unsubscribe, so a connection that has ended ignores what still arrives.
  function change(members: Partial<ConnectedWallet>): void {
    if (!self.connected) return;
    Object.assign(self, members);
    // Each on its own, so that a listener that throws stops neither the others nor the wallet.
    for (const listener of listeners) queueMicrotask(() => listeners.has(listener) && listener(self));
  }

  function selectedAccount(): WalletAccount {
    checkConnected(self);
    return { address: self.address, publicKey: self.publicKey, ansName: self.ansName };
  }

  const self: ConnectedWallet = {
    ...account,
    wallet,
    network: await currentNetwork(wallet),
    connected: true,
    secondsToSign: SECONDS_TO_APPROVE,
    async authenticate(message) {
      const signer = selectedAccount();
      if (!offers(wallet, "signTransaction")) {
        fail("unsupported", `${wallet.name} signs only what it submits itself. Use sendWithWallet`);
      }
      const transaction = fromSigningMessage(message);
      if (!partiesOf(transaction).some((party) => party.address === signer.address)) {
        fail("wallet_error", `${wallet.name} is now on ${signer.address}, which has no part in this transaction`);
      }
      await checkNetwork(wallet, transaction.chainId);
      return signInWallet(wallet, signer, transaction);
    },
    signMessage: async (request) => signMessageInWallet(wallet, selectedAccount(), request),
    onChange(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    async switchNetwork({ connection }) {
      checkConnected(self);
      const target = { name: connection.network ?? "custom", chainId: await connection.chainId(), url: connection.url };
      if (offers(wallet, "changeNetwork") && (await currentNetwork(wallet)).chainId !== target.chainId) {
        await askUser(wallet, "changeNetwork", target);
      }
      await checkNetwork(wallet, target.chainId);
      if (self.network.chainId !== target.chainId) change({ network: await currentNetwork(wallet) });
    },
    async disconnect() {
      change({ connected: false });
      if (offers(wallet, "disconnect")) await callWallet(wallet, "disconnect");
    },
  };

  const followers = {
    onAccountChange: (reply: unknown) => change(readAccount(reply) ?? { connected: false }),
    onNetworkChange: (reply: unknown) => change({ network: readNetwork(reply) }),
  };
  for (const method of ["onAccountChange", "onNetworkChange"] as const) {
    if (offers(wallet, method)) await callWallet(wallet, method, followers[method]);
  }
  return self;
}
