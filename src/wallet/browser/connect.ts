import { MAX_AUTHENTICATION_GAS } from "../../account/abstraction.js";
import { placeholderFor } from "../../account/placeholder.js";
import { NO_KEY, type Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { type Bytes, toHex } from "../../bcs/bytes.js";
import { fail } from "../../errors.js";
import { SECONDS_TO_APPROVE } from "../../signers/approval.js";
import { unreadable } from "../../signers/wallets/calls.js";
import { partiesOf } from "../../transactions/parties/places.js";
import { signingMessage } from "../../transactions/transaction.js";
import { type MessageRequest, type SignedWalletMessage, signMessageInWallet } from "./message.js";
import { checkChainId, currentNetwork } from "./network.js";
import { readAccount, readNetwork, type WalletAccount, type WalletNetwork } from "./replies.js";
import {
  checkCanSign,
  fromSigningMessage,
  type Signed,
  signOutline,
  signWhole,
  takesOutlines,
} from "./sign-transaction.js";
import { askUser, callWallet, offers, type Wallet } from "./standard.js";

/** A signer for whichever account the user has selected in a wallet. Its members follow the wallet. */
export interface ConnectedWallet extends Signer<Bytes>, WalletAccount {
  /** The wallet itself, with its name and icon. */
  readonly wallet: Wallet;
  /** The network that the wallet last reported. */
  readonly network: WalletNetwork;
  /** False after `disconnect`, or once the wallet has withdrawn its account. Nothing can be signed then. */
  readonly connected: boolean;
  /** @internal The wallet ended the connection by itself, as some do when they are locked. */
  readonly isWithdrawn?: boolean;
  /**
   * Calls `listener` after the account, the network or `connected` has changed. Returns a function that stops it.
   *
   * @example
   * const stop = wallet.onChange(({ connected, address }) => console.log(connected ? address : "Disconnected"));
   */
  onChange(listener: (wallet: ConnectedWallet) => void): () => void;
  /**
   * Asks the user to sign a text. Send the result to a server, which checks it with `verifyWalletMessage`.
   *
   * @throws `AptosError` with the code `user_refused` if the user declines, `unsupported` if the account has no public
   * key, and `invalid_signature` if the wallet signed something else.
   * @example
   * declare const nonce: string; // From your server.
   * const signed = await wallet.signMessage({ message: "I accept order 42", nonce });
   */
  signMessage(request: MessageRequest): Promise<SignedWalletMessage>;
  /**
   * Asks the user to move the wallet to the client's network, unless it is already there.
   *
   * @throws `AptosError` with the code `user_refused` if the user declines, and `wrong_network` if the wallet stays on
   * another network.
   * @example
   * await wallet.switchNetwork(aptos);
   */
  switchNetwork(client: Connected): Promise<void>;
  /**
   * Ends the connection, and tells the wallet. This object cannot sign afterwards.
   *
   * @example
   * await wallet.disconnect();
   */
  disconnect(): Promise<void>;
}

/** The account that is selected now, which stays as it is when the user selects another. */
export function selectedAccount({ connected, wallet, address, publicKey, ansName }: ConnectedWallet): WalletAccount {
  if (!connected) fail("wallet_error", `${wallet.name} is disconnected. Call connectWallet again`);
  return { address, publicKey, ansName };
}

/** The signer of a wallet that is connected already, and the listeners that keep it up to date. */
export function attach(wallet: Wallet, account: WalletAccount, network: WalletNetwork) {
  const listeners = new Set<(wallet: ConnectedWallet) => void>();

  // The standard has no way to unsubscribe, so a connection that has ended ignores what still arrives.
  function change(members: Partial<ConnectedWallet>): void {
    if (!self.connected) return;
    Object.assign(self, members);
    // Each on its own, so that a listener that throws stops neither the others nor the wallet.
    for (const listener of listeners) queueMicrotask(() => listeners.has(listener) && listener(self));
  }

  async function refreshNetwork(): Promise<WalletNetwork> {
    const now = await currentNetwork(wallet);
    if (now.chainId !== self.network.chainId) change({ network: now });
    return now;
  }

  async function sign(message: Uint8Array, mayRevise: boolean): Promise<Signed> {
    const signer = selectedAccount(self);
    checkCanSign(wallet);
    const transaction = fromSigningMessage(message);
    if (!partiesOf(transaction).some((party) => party.address === signer.address)) {
      fail("wallet_error", `${wallet.name} is now on ${signer.address}, which has no part in this transaction`);
    }
    checkChainId(wallet, await refreshNetwork(), transaction.chainId);
    return (mayRevise && takesOutlines(wallet) ? signOutline : signWhole)(wallet, signer, transaction);
  }

  const self: ConnectedWallet = {
    ...account,
    wallet,
    network,
    connected: true,
    secondsToSign: SECONDS_TO_APPROVE,
    placeholder: () => (self.publicKey ? placeholderFor(self.publicKey) : NO_KEY),
    get extraGas() {
      return self.publicKey ? 0 : MAX_AUTHENTICATION_GAS;
    },
    async authenticate(message) {
      const { transaction, authenticator } = await sign(message, false);
      if (toHex(signingMessage(transaction)) === toHex(message)) return authenticator as Bytes;
      fail("invalid_signature", `${wallet.name} changed the gas or the expiry, which only the first to sign may do`);
    },
    async revise(message) {
      const { transaction, authenticator } = await sign(message, true);
      return { ...transaction, authenticator };
    },
    signMessage: async (request) => signMessageInWallet(wallet, selectedAccount(self), request),
    onChange(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    async switchNetwork({ connection }) {
      selectedAccount(self);
      const target = { name: connection.network ?? "custom", chainId: await connection.chainId(), url: connection.url };
      if (offers(wallet, "changeNetwork") && (await currentNetwork(wallet)).chainId !== target.chainId) {
        await askUser(wallet, "changeNetwork", target);
      }
      checkChainId(wallet, await refreshNetwork(), target.chainId);
    },
    async disconnect() {
      change({ connected: false });
      if (offers(wallet, "disconnect")) await callWallet(wallet, "disconnect");
    },
  };

  // A copy that replaces `authenticate`, as to check or log what is signed, must not be bypassed.
  Object.defineProperty(self, "revise", { enumerable: false });

  const eventHandlers = {
    onAccountChange: (reply: unknown) => change(readAccount(reply) ?? { connected: false, isWithdrawn: true }),
    onNetworkChange(reply: unknown) {
      change({ network: readNetwork(reply) });
      // OneKey's event says chain 2 for any network but mainnet.
      if (self.connected) refreshNetwork().catch(() => {});
    },
  };
  return { signer: self, eventHandlers };
}

/** Makes the signer of a wallet that has approved the connection with this reply. */
export async function finishConnecting(wallet: Wallet, reply: unknown): Promise<ConnectedWallet> {
  const account = readAccount(reply) ?? unreadable(wallet.name, "account");
  const { signer, eventHandlers } = attach(wallet, account, await currentNetwork(wallet));
  for (const method of ["onAccountChange", "onNetworkChange"] as const) {
    if (offers(wallet, method)) await callWallet(wallet, method, eventHandlers[method]);
  }
  return signer;
}
