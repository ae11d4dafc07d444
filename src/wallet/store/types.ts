import type { PublicKey, Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import type { CheckedPayload } from "../../client.js";
import type { ModuleAbi } from "../../move/abi.js";
import type { TypeList } from "../../move/typed-call.js";
import type { SendOptions } from "../../sending/send.js";
import type { Outcome } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { SignerInput } from "../../transactions/to-signer.js";
import type { WalletNetwork } from "../browser/replies.js";
import type { Wallet } from "../browser/standard.js";
import type { WalletLink } from "./links.js";

/** A way to sign in that is no standard wallet, such as a passkey or a keyless account. It is listed among them. */
export interface Connector {
  /** The name to show. The store reconnects by it, so it must be unique and stay the same. */
  readonly name: string;
  /** The URL of an icon to show. */
  readonly icon?: string | undefined;
  /**
   * Returns the user's signer, or `undefined` if there is none. The store calls it.
   *
   * @param options.silent - It is `true` after a reload. Do not prompt then: return `undefined` if you would have to.
   * @param options.signal - It aborts when the user cancels or chooses another wallet. Close your prompt then.
   * @example
   * const passkey: Connector = {
   *   name: "Existing passkey",
   *   connect: async ({ silent }) => (silent ? undefined : passkeyAccount(await recoverPasskey({ client: aptos }))),
   * };
   * const store = createWalletStore(aptos, { wallets: [passkey] });
   */
  connect(options: {
    silent: boolean;
    signal?: AbortSignal | undefined;
  }): SignerInput | undefined | Promise<SignerInput | undefined>;
  /** Is called when the user disconnects. Delete a stored sign-in here. */
  disconnect?(): unknown;
  /** Loads what `connect` needs. A dialog calls it when it opens, so that no request delays the prompt. */
  readonly preload?: (() => unknown) | undefined;
  /** Creates a new account, where `connect` finds an existing one. It has the same `name`, and is not listed. */
  readonly signUp?: Connector | undefined;
  /** Whether the user has come back from a sign-in on another site. If so, the store calls `connect` when it starts. */
  readonly isReturning?: (() => boolean) | undefined;
}

/** The options of `createWalletStore`. */
export interface WalletStoreOptions {
  /** Listed after the wallets that register themselves: connectors, and wallets that a page makes, as MSafe's. */
  wallets?: readonly (Wallet | Connector)[] | undefined;
  /** Whether the last wallet is connected again, without a prompt. Defaults to true. */
  reconnect?: boolean | undefined;
  /** Keeps the wallet's name, and the unconfirmed and settled sends. Defaults to `localStorage`. */
  storage?:
    | {
        /** Returns the stored text, or `null`. It must not be async. */
        getItem(key: string): string | null;
        /** Stores a text. If it throws, the store keeps its records in memory from then on. */
        setItem(key: string, value: string): void;
      }
    | undefined;
  /** Functions that are called without an `abi`, for `preloadForWallet`. */
  preload?: readonly string[] | undefined;
}

/** A send that may have been submitted, and whose outcome is not known. Meanwhile an equal send signs nothing. */
export interface UnconfirmedSend {
  /** Pass it to `recheck` or `dismiss`. Equal sends have the same id. */
  readonly id: string;
  /** The account that it was sent from. */
  readonly sender: Address;
  /** The transaction's hash, or `undefined` if the wallet has not reported one. */
  readonly hash?: Hex | undefined;
  /** Milliseconds since 1970, by the page's clock. */
  readonly sentAt: number;
}

/** How a send ended while nobody was looking: after a reload, after `unknown`, or after a change of account. */
export interface SettledSend {
  /** Pass it to `dismiss`. It differs from the id that the send had while it was unconfirmed. */
  readonly id: string;
  /** The account that it was sent from. If the user changed accounts during the prompt, it is the one that paid. */
  readonly sender: Address;
  /** The transaction's hash, or `undefined` if the wallet never reported one. */
  readonly hash?: Hex | undefined;
  /** When it was sent, in milliseconds since 1970, by the page's clock. */
  readonly sentAt: number;
  /**
   * `succeeded`: it was paid. `failed`: only the fee was paid. `expired` and `rejected`: nothing was paid, or ever will
   * be. `unknown`: the store has stopped looking, so the user must check the account's activity.
   */
  readonly outcome: "succeeded" | Outcome;
}

/** The receipt with which a store's `send` resolves. */
export interface SentReceipt extends Receipt {
  /**
   * Set if this call paid nothing, because an earlier equal call turned out to have paid. The receipt is that call's.
   * It is not enumerable, since it describes the call and not the transaction.
   */
  readonly alreadyPaid?: true;
}

/** One moment of a store. A change makes a new object. */
export interface WalletState {
  /** It is `reconnecting` on a server too, which cannot know. */
  readonly status: "reconnecting" | "disconnected" | "connecting" | "connected";
  /** The wallets and connectors that can be connected here. */
  readonly wallets: readonly (Wallet | Connector)[];
  /** On a phone, links that open this page in the wallets that are not here. */
  readonly links: readonly WalletLink[];
  /** What is connected. */
  readonly wallet: Wallet | Connector | undefined;
  /** A `ConnectedWallet`, or the signer that a connector returned. */
  readonly signer: Signer | undefined;
  /** The connected account. */
  readonly address: Address | undefined;
  /** The account's public key, or `undefined` if it has none of its own, as an abstracted account. */
  readonly publicKey: PublicKey | undefined;
  /** The account's Aptos Name, if the wallet reports one. It is only the wallet's claim. */
  readonly ansName: string | undefined;
  /** The wallet's network. A connector has none. */
  readonly network: WalletNetwork | undefined;
  /** Whether the wallet is on another chain than the client. A send would reject with `wrong_network`. */
  readonly isWrongNetwork: boolean;
  /** The sends whose outcome is not known, of every account that has used this browser on this network. */
  readonly unconfirmed: readonly UnconfirmedSend[];
  /** The sends whose end the user has not been told of, oldest first. Each stays until `dismiss`, or for a week. */
  readonly settled: readonly SettledSend[];
  /** Whether the browser says that it has no network. It is `false` on a server, and where that cannot be known. */
  readonly isOffline: boolean;
}

/** A dapp's connection to its user's account, for any framework. It is also a Svelte store. */
export interface WalletStore<Client extends Connected = Connected> {
  /** The client that it was created with. */
  readonly client: Client;
  /**
   * Returns the current state. It is the same object until something changes.
   *
   * @example
   * const { status, address } = store.getState();
   */
  getState(): WalletState;
  /**
   * Calls `listener` at once and after each change. Returns a function that stops it. The first call in a page looks
   * for wallets, reconnects, and follows the sends that an earlier page left unconfirmed.
   *
   * @example
   * const stop = store.subscribe(({ address }) => console.log(address ?? "Not connected"));
   */
  subscribe(listener: (state: WalletState) => void): () => void;
  /**
   * Connects one of the state's `wallets`, or the one with this name, and resolves with its signer.
   *
   * @throws `AptosError` with the code `user_refused` if the user declines, `invalid_argument` for an unknown name, and
   * `aborted` if another `connect` or a `disconnect` comes first.
   * @example
   * const { address } = await store.connect("Petra");
   */
  connect(wallet: Wallet | Connector | string): Promise<Signer>;
  /**
   * Uses a signer that was connected elsewhere, or none. It is not remembered after a reload.
   *
   * @example
   * declare const adapter: WalletAdapter; // The result of the official adapter's useWallet().
   * store.setSigner(fromWalletAdapter(adapter));
   */
  setSigner(signer: SignerInput | undefined): void;
  /**
   * Disconnects, so that the next page does not reconnect. Unconfirmed sends are kept.
   *
   * @example
   * await store.disconnect();
   */
  disconnect(): Promise<void>;
  /**
   * Asks the user to move the wallet to the client's network. It does nothing for a connector.
   *
   * @throws `AptosError` with the code `user_refused` if the user declines, `wrong_network` if the wallet stays on
   * another network, and `wallet_error` if nothing is connected.
   * @example
   * if (store.getState().isWrongNetwork) await store.switchNetwork();
   */
  switchNetwork(): Promise<void>;
  /**
   * Sends from the connected account, and resolves with the receipt. While an equal send is under way or unconfirmed,
   * also from before a reload, nothing new is signed, and this settles as that one does. If the payment of an `unknown`
   * send is found later, the next equal send within ten minutes returns its receipt. Otherwise an equal send pays
   * again. The receipt of an earlier call has `alreadyPaid` set: say so, and do not show it as a new payment.
   *
   * A wallet is asked for one send at a time, and not for a transfer that is known to exceed the balance.
   *
   * @throws `AptosError` with the code `wallet_error` if nothing is connected, and whatever `sendWithWallet` or the
   * client's `send` throws.
   * @example
   * const { hash } = await store.send(transfer({ to: bob, amount: parseApt("0.25") }));
   */
  send<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: SendOptions,
  ): Promise<SentReceipt>;
  /**
   * Calls `listener` whenever one of this store's sends has committed, with success or not. Returns a function that
   * stops it.
   *
   * @example
   * const stop = store.onReceipt(({ hash, success }) => console.log(hash, success));
   */
  onReceipt(listener: (receipt: Receipt) => void): () => void;
  /**
   * Waits again for an unconfirmed send, and resolves with its receipt. It signs nothing.
   *
   * @throws `AptosError` with the code `not_found` if it is no longer unconfirmed, and `TransactionError` as `wait`
   * does. The `outcome` is `unknown` at once if the send has no hash.
   * @example
   * for (const { id } of store.getState().unconfirmed) store.recheck(id).then(console.log, console.error);
   */
  recheck(id: string): Promise<Receipt>;
  /**
   * Forgets an unconfirmed or a settled send, so that an equal send pays again. It does not cancel the transaction.
   * For an unconfirmed one, call it only after the user has seen in the wallet whether it was paid.
   *
   * @example
   * declare const send: UnconfirmedSend;
   * if (confirm("Does your wallet show how this payment ended?")) store.dismiss(send.id);
   */
  dismiss(id: string): void;
}
