import type { KeySigner } from "../account/signer.js";
import type { Wallet } from "../wallet/browser/standard.js";

/**
 * What a mock wallet does with a prompt. `hang` leaves it open until `release`. `fail` throws, and `approve-then-fail`
 * throws after it has done what was asked, as a wallet that loses its connection once it has submitted.
 */
export type MockAnswer = "approve" | "refuse" | "hang" | "fail" | "approve-then-fail";

/** A network as a wallet reports it. */
export interface MockNetwork {
  /** The network's name, such as `mainnet`. */
  readonly name: string;
  /** The chain's id. */
  readonly chainId: number;
  /** The URL of the network's node. */
  readonly url?: string | undefined;
}

/** A request that the user would have been shown. */
export interface MockPrompt {
  /** The wallet's method that was called. */
  readonly method: "connect" | "changeNetwork" | "signMessage" | "signTransaction" | "signAndSubmitTransaction";
  /** The argument that it was called with. */
  readonly input: unknown;
}

/** How a mock wallet starts. */
export interface MockWalletOptions {
  /** The wallet's name. Defaults to `Mock Wallet`. */
  name?: string | undefined;
  /** The account that is selected. Defaults to a new one, with no funds. */
  account?: KeySigner | undefined;
  /** The network that the wallet reports. Defaults to the client's. */
  network?: MockNetwork | undefined;
  /** The user has connected this site before, so connecting needs no prompt. Defaults to `false`. */
  trusted?: boolean | undefined;
}

/** A standard wallet, with the controls of the person who holds it. */
export interface MockWallet extends Wallet {
  /** The account that is selected. */
  readonly account: KeySigner;
  /** The last 1,000 prompts, oldest first. */
  readonly prompts: readonly MockPrompt[];
  /**
   * Announces the wallet to the page, as an extension does. Returns a function that removes it again.
   *
   * @example
   * const unregister = createMockWallet(aptos).register();
   */
  register(): () => void;
  /**
   * Sets the answer to every later prompt that `answerNext` does not cover. At first it is `approve`.
   *
   * @example
   * const mock = createMockWallet(aptos);
   * mock.answerAll("refuse");
   */
  answerAll(answer: MockAnswer): void;
  /**
   * Queues the answers to the next prompts, one for each.
   *
   * @example
   * const mock = createMockWallet(aptos);
   * mock.answerNext("approve", "refuse"); // The user connects, and then declines to sign.
   */
  answerNext(...answers: MockAnswer[]): void;
  /**
   * Answers the prompts that hang, by default with `approve`.
   *
   * @example
   * const mock = createMockWallet(aptos);
   * mock.answerNext("hang");
   * // Once the page has opened a prompt:
   * mock.release("refuse");
   */
  release(answer?: MockAnswer): void;
  /**
   * Selects another account, and tells a connected page. With `undefined`, the user disconnects the site.
   *
   * @example
   * const mock = createMockWallet(aptos);
   * mock.selectAccount(bob);
   */
  selectAccount(account: KeySigner | undefined): void;
  /**
   * Switches to another network, and tells the page. While its chain id is not the client's, the wallet builds no
   * transaction.
   *
   * @example
   * const mock = createMockWallet(aptos);
   * mock.selectNetwork({ name: "mainnet", chainId: 1 });
   */
  selectNetwork(network: MockNetwork): void;
}
