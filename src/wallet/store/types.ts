import type { Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import type { CheckedPayload } from "../../client.js";
import type { ModuleAbi } from "../../move/abi.js";
import type { TypeList } from "../../move/typed-call.js";
import type { SendOptions } from "../../sending/send.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { SignerInput } from "../../transactions/to-signer.js";
import type { WalletNetwork } from "../browser/replies.js";
import type { Wallet } from "../browser/standard.js";
import type { WalletLink } from "./links.js";

/** A way to sign in that is no standard wallet, such as a passkey or a keyless account. It is listed among them. */
export interface Connector {
  readonly name: string;
  readonly icon?: string | undefined;
  /** With `silent`, as after a reload, it must not prompt, and gives `undefined` if it would have to. */
  connect(options: { silent: boolean }): SignerInput | undefined | Promise<SignerInput | undefined>;
  disconnect?(): unknown;
}

/** The options of `createWalletStore`. */
export interface WalletStoreOptions {
  /** Listed after the wallets that register themselves: connectors, and wallets that a page makes, as MSafe's. */
  wallets?: readonly (Wallet | Connector)[] | undefined;
  /** Whether the last wallet is connected again, without a prompt. Default: true. */
  reconnect?: boolean | undefined;
  /** Keeps the wallet's name and the unconfirmed sends. Default: `localStorage`. */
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

/** A send that may have been submitted, and whose outcome is not known. An equal one is held back meanwhile. */
export interface UnconfirmedSend {
  readonly id: string;
  readonly sender: Address;
  /** Undefined if the wallet gave none. */
  readonly hash?: Hex | undefined;
  /** Milliseconds since 1970, by the page's clock. */
  readonly sentAt: number;
}

/** One moment of a store. A change makes a new object. */
export interface WalletState {
  /** It is `reconnecting` on a server too, which cannot know. */
  readonly status: "reconnecting" | "disconnected" | "connecting" | "connected";
  readonly wallets: readonly (Wallet | Connector)[];
  /** On a phone, links that open this page in the wallets that are not here. */
  readonly links: readonly WalletLink[];
  /** What is connected. */
  readonly wallet: Wallet | Connector | undefined;
  /** A `ConnectedWallet`, or what a connector gave. */
  readonly signer: Signer | undefined;
  readonly address: Address | undefined;
  /** Only a wallet has one. */
  readonly network: WalletNetwork | undefined;
  /** The wallet is on another chain than the client, so a send would be refused. */
  readonly isWrongNetwork: boolean;
  readonly unconfirmed: readonly UnconfirmedSend[];
}

/** A dapp's connection to its user's account, for any framework. It is also a Svelte store. */
export interface WalletStore<Client extends Connected = Connected> {
  readonly client: Client;
  getState(): WalletState;
  /** Calls `listener` at once and after each change. The first call in a page looks for wallets and reconnects. */
  subscribe(listener: (state: WalletState) => void): () => void;
  /** Takes one of `wallets`, or its name. A later `connect` or `disconnect` ends one that is open, as `aborted`. */
  connect(wallet: Wallet | Connector | string): Promise<Signer>;
  /** Uses a signer that was connected elsewhere, as by the official adapter, or none. */
  setSigner(signer: SignerInput | undefined): void;
  disconnect(): Promise<void>;
  /** Asks the user to move the wallet to the client's network. */
  switchNetwork(): Promise<void>;
  /**
   * Sends from the connected account. While an equal call is open or unconfirmed, also from before a reload, nothing
   * new is signed, and this ends as that one does.
   */
  send<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: SendOptions,
  ): Promise<Receipt>;
  /** Calls `listener` whenever one of this store's sends has committed, with success or not. */
  onReceipt(listener: (receipt: Receipt) => void): () => void;
  /** Waits again for an unconfirmed send. It signs nothing. */
  recheck(id: string): Promise<Receipt>;
  /** Forgets an unconfirmed send, once the user has seen in the wallet what became of it. */
  dismiss(id: string): void;
}
