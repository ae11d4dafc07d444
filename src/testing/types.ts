import type { Address, AddressInput } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
import type { ModuleAbi } from "../move/abi.js";
import type { MoveInput } from "../move/value-codec.js";
import type { Receipt } from "../transactions/receipt.js";
import type { Fault, FaultOptions } from "./http/faults.js";
import type { TestServer } from "./http/listener.js";
import type { Operation } from "./http/routes.js";
import type { IdentityProviderOptions, TestIdentityProvider } from "./identity/provider.js";
import type { AuthenticationHandler, MoveHandler } from "./move/handlers.js";
import type { MempoolEntry, TestNodeSettings } from "./settings.js";

/** How a test node starts. */
export interface TestNodeOptions extends TestNodeSettings {
  /** The chain's id. Defaults to 4, as on a local network. */
  chainId?: number | undefined;
  /** The chain's time at the start, in seconds since 1970. Defaults to now. */
  time?: number | undefined;
}

/** A coin or a fungible asset to create. */
export interface TestAsset {
  /** Its symbol, such as `USDC`. */
  symbol: string;
  /** Its name. Defaults to the symbol. */
  name?: string | undefined;
  /** How many decimal places its amounts are shown with. Defaults to 8. */
  decimals?: number | undefined;
  /** Makes it a coin of this type, with a paired fungible asset. */
  coinType?: string | undefined;
  /** The address of a plain fungible asset. Defaults to one that is derived from the symbol. */
  address?: AddressInput | undefined;
}

type ListenOptions = {
  /** The port on 127.0.0.1. Defaults to a free one. */
  port?: number | undefined;
  /** Keeps the process running while the server is open. Defaults to `false`. */
  keepAlive?: boolean | undefined;
};

type AuthenticationOptions = {
  /** Registers the function for derivable accounts. Defaults to `false`. */
  derivable?: boolean | undefined;
};

/** A node and a faucet in this process, with no Move VM. */
export interface TestNode {
  /**
   * Answers as the node and as the faucet, whatever the URL's host. Pass it to `createClient`.
   *
   * @example
   * const aptos = createClient({ network: "local", fetch: node.fetch });
   */
  readonly fetch: (input: RequestInfo | URL, init?: RequestInit) => Promise<Response>;
  /**
   * Serves the node and the faucet on one loopback port, for a browser or another process.
   *
   * @throws `AptosError` with the code `network_error` if the port is taken, or `unsupported` outside Node.js.
   * @example
   * const { url, faucetUrl, close } = await node.listen();
   * const aptos = createClient({ url, faucetUrl });
   */
  listen(options?: ListenOptions): Promise<TestServer>;

  /**
   * Changes the settings that it names, and keeps the others. The chain and the mempool stay as they are.
   *
   * @example
   * node.configure({ maxTransactionsPageSize: 2, accountIndex: false });
   */
  configure(settings: TestNodeSettings): void;

  /** The newest version. */
  readonly version: bigint;
  /** The newest block's time, in whole seconds since 1970. */
  readonly time: number;
  /**
   * Moves the chain's clock forward and makes an empty block, even while blocks are held. Expired transactions are
   * dropped.
   *
   * @example
   * node.advanceTime(3600);
   */
  advanceTime(seconds: number): void;
  /**
   * Stops making blocks: transactions stay pending, and the chain's time stands still.
   *
   * @example
   * node.holdBlocks();
   * const pending = await aptos.submit(await signTransaction(transaction, alice));
   * node.releaseBlocks();
   */
  holdBlocks(): void;
  /**
   * Makes blocks again after `holdBlocks`, starting now.
   *
   * @example
   * node.releaseBlocks();
   */
  releaseBlocks(): void;
  /**
   * Makes one block of up to `limit` transactions, even while blocks are held. Returns how many committed.
   *
   * @example
   * node.holdBlocks();
   * const count = node.produceBlock(1);
   */
  produceBlock(limit?: number): number;
  /**
   * Commits at most this many transactions a second. At 0, only time goes on. At first there is no limit.
   *
   * @example
   * node.setRate(50);
   */
  setRate(transactionsPerSecond: number): void;
  /**
   * Sets the node's gas price estimate, in octas for each gas unit. The node still accepts a price of 100.
   *
   * @example
   * node.setGasPrice(500);
   */
  setGasPrice(octas: IntegerInput): void;
  /**
   * Limits how many transactions the mempool holds, of all senders together. More get a 507.
   *
   * @example
   * node.setMempoolCapacity(10);
   */
  setMempoolCapacity(entries: number): void;
  /**
   * Silently drops the pending transactions that `which` picks, or all of them. Returns how many it dropped.
   *
   * @example
   * node.dropPending(({ sender }) => sender === alice.address);
   */
  dropPending(which?: (entry: MempoolEntry) => boolean): number;
  /**
   * Forgets the blocks that end before a version. By default it keeps only the newest block.
   *
   * @example
   * node.prune(receipt.version);
   */
  prune(beforeVersion?: IntegerInput): void;

  /**
   * Mints an asset to an account, at once and with no transaction. `amount` is in the asset's smallest unit, and
   * `asset` defaults to APT.
   *
   * @throws `AptosError` with the code `not_found` if the asset was not made with `createAsset`.
   * @example
   * node.fund(alice, parseApt("10"));
   */
  fund(to: AddressInput, amount: IntegerInput, asset?: AddressInput): void;
  /**
   * Creates an asset, and returns the address of its metadata.
   *
   * @throws `AptosError` with the code `already_exists` if the node has that asset.
   * @example
   * const usdc = node.createAsset({ symbol: "USDC", decimals: 6 });
   * node.fund(alice, parseUnits("100", 6), usdc);
   */
  createAsset(asset: TestAsset): Address;
  /**
   * Rotates an account's key, at once and with no transaction.
   *
   * @example
   * // A new account's address is also its authentication key, so Bob's private key now controls Alice's account.
   * node.setAuthenticationKey(alice, bob.address);
   */
  setAuthenticationKey(account: AddressInput, authenticationKey: AddressInput): void;
  /**
   * Adds a module, or adds to one: its ABI, and a JavaScript handler for each function that the test calls.
   *
   * @throws `AptosError` with the code `invalid_abi` if a handler is for a function that the ABI lacks.
   * @example
   * node.defineModule(abi, {
   *   add({ sender, read, write }, amount: bigint) {
   *     const value = read<{ value: bigint }>(sender, "Counter")?.value ?? 0n;
   *     write(sender, "Counter", { value: value + amount });
   *   },
   * });
   */
  defineModule(abi: ModuleAbi, handlers?: Readonly<Record<string, MoveHandler>>): void;
  /**
   * Stands in for the Move authentication function `id`, which is `address::module::name`.
   *
   * @example
   * node.defineAuthenticationFunction("0xcafe::pin::authenticate", (_, { signature }) => toHex(signature) === "0x1234");
   */
  defineAuthenticationFunction(id: string, handler: AuthenticationHandler, options?: AuthenticationOptions): void;
  /**
   * Stores a resource, at once and with no transaction. Its struct must be in a module that the node knows.
   *
   * @example
   * node.defineModule(abi);
   * node.setResource(alice, "0xcafe::counter::Counter", { value: 5n });
   */
  setResource(owner: AddressInput, type: string, value: MoveInput): void;
  /**
   * Creates an identity provider, a pepper service and a prover that this chain trusts, for keyless accounts.
   *
   * @example
   * const provider = await node.createIdentityProvider();
   * const jwt = await provider.issueToken({ nonce: createEphemeralKey().nonce });
   */
  createIdentityProvider(options?: IdentityProviderOptions): Promise<TestIdentityProvider>;

  /**
   * Returns a balance in the asset's smallest unit, with no request. `asset` is a coin type or a fungible asset's
   * address, and defaults to APT.
   *
   * @example
   * const octas = node.getBalance(bob);
   */
  getBalance(owner: AddressInput, asset?: AddressInput): bigint;
  /**
   * Returns an account's next sequence number, counting committed transactions only.
   *
   * @example
   * const next = node.getSequenceNumber(alice);
   */
  getSequenceNumber(account: AddressInput): bigint;
  /**
   * Returns the receipts of one sender's committed transactions, or of all but the faucet's, in order. Pruned ones are
   * left out.
   *
   * @example
   * const failures = node.committed(alice).filter(({ success }) => !success);
   */
  committed(sender?: AddressInput): Receipt[];
  /**
   * Returns the transactions in the mempool, in order of arrival.
   *
   * @example
   * const hashes = node.pending().map(({ hash }) => hash);
   */
  pending(): MempoolEntry[];
  /**
   * Returns how often each operation was requested, including requests that a fault applied to.
   *
   * @example
   * const simulations = node.requestCounts().simulateTransaction ?? 0;
   */
  requestCounts(): Partial<Record<Operation, number>>;
  /**
   * Forgets the counts of `requestCounts`.
   *
   * @example
   * node.resetRequestCounts();
   */
  resetRequestCounts(): void;

  /**
   * Makes the next matching request go wrong. Returns a function that removes the fault.
   *
   * @example
   * node.inject("lose-reply", { on: "submitTransaction" });
   * const recover = node.inject({ status: 503 }, { times: Infinity });
   * recover();
   */
  inject(fault: Fault, options?: FaultOptions): () => void;
}
