import type { KeySigner } from "../account/signer.js";
import type { Wallet } from "../wallet/browser/standard.js";

/**
 * What a mock wallet does with a prompt. `hang` leaves it open until `release`. `fail` throws, and `approve-then-fail`
 * throws after it has done what was asked, as a wallet that loses its connection once it has submitted.
 */
export type MockAnswer = "approve" | "refuse" | "hang" | "fail" | "approve-then-fail";

/** A network as a wallet reports it. */
export interface MockNetwork {
  readonly name: string;
  readonly chainId: number;
  readonly url?: string | undefined;
}

/** A request that the user would have been shown. */
export interface MockPrompt {
  readonly method: "connect" | "changeNetwork" | "signMessage" | "signTransaction" | "signAndSubmitTransaction";
  readonly input: unknown;
}

/** How a mock wallet starts. */
export interface MockWalletOptions {
  /** Default: `Mock Wallet`. */
  name?: string | undefined;
  /** Default: a new one. */
  account?: KeySigner | undefined;
  /** Default: the client's. */
  network?: MockNetwork | undefined;
  /** The user has connected this site before, so connecting needs no prompt. */
  trusted?: boolean | undefined;
}

/** A standard wallet, with the controls of the person who holds it. */
export interface MockWallet extends Wallet {
  /** The account that is selected. */
  readonly account: KeySigner;
  /** The last 1,000, oldest first. */
  readonly prompts: readonly MockPrompt[];
  /** Announces it to the page, as an extension does. Gives a function that withdraws it. */
  register(): () => void;
  /** Sets the answer to every prompt. At first it is `approve`. */
  answerAll(answer: MockAnswer): void;
  /** Sets the answers to the next prompts, one for each. */
  answerNext(...answers: MockAnswer[]): void;
  /** Answers the prompts that hang, by default with `approve`. */
  release(answer?: MockAnswer): void;
  /** Selects another account. With `undefined`, the user disconnects the site. */
  selectAccount(account: KeySigner | undefined): void;
  selectNetwork(network: MockNetwork): void;
}
