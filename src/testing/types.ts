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
  /** Default: 4, as on a local network. */
  chainId?: number | undefined;
  /** The chain's time at the start, in seconds since 1970. Default: now. */
  time?: number | undefined;
}

/** A coin or a fungible asset to make. */
export interface TestAsset {
  symbol: string;
  /** Default: the symbol. */
  name?: string | undefined;
  /** Default: 8. */
  decimals?: number | undefined;
  /** Makes it a coin of this type, with a paired fungible asset. */
  coinType?: string | undefined;
  /** Where a plain fungible asset lives. Default: an address that follows from the symbol. */
  address?: AddressInput | undefined;
}

/** A node and a faucet in this process, with no Move VM. */
export interface TestNode {
  /** Answers as the node and as the faucet, whatever the URL's host. Give it to `createClient`. */
  readonly fetch: (input: RequestInfo | URL, init?: RequestInit) => Promise<Response>;
  /** Serves both on one loopback port, by default a free one. Only with `keepAlive` does it keep the process alive. */
  listen(options?: { port?: number | undefined; keepAlive?: boolean | undefined }): Promise<TestServer>;

  /** Changes the settings that it names, and keeps the others. The chain and the mempool stay as they are. */
  configure(settings: TestNodeSettings): void;

  /** The newest version. */
  readonly version: bigint;
  /** The newest block's time, in whole seconds since 1970. */
  readonly time: number;
  /** Moves the clock forward and makes an empty block, even while blocks are held. What has expired is dropped. */
  advanceTime(seconds: number): void;
  /** Stops making blocks: transactions stay pending, and the chain's time stands still. */
  holdBlocks(): void;
  /** Makes blocks again, starting now. */
  releaseBlocks(): void;
  /** Makes one block of up to `limit` transactions, and tells how many committed. */
  produceBlock(limit?: number): number;
  /** Commits at most this many transactions a second. At 0 only time goes on. Default: `Infinity`. */
  setRate(transactionsPerSecond: number): void;
  /** Sets the estimate that the node gives. Any price from 100 up is still taken. */
  setGasPrice(octas: IntegerInput): void;
  /** Limits the entries of all senders together. */
  setMempoolCapacity(entries: number): void;
  /** Silently drops the entries that `which` picks, or all, and tells how many. */
  dropPending(which?: (entry: MempoolEntry) => boolean): number;
  /** Forgets the blocks that end before a version, by default all but the newest. */
  prune(beforeVersion?: IntegerInput): void;

  /** Mints APT or another asset to an account, at once and with no transaction. */
  fund(to: AddressInput, amount: IntegerInput, asset?: AddressInput): void;
  /** Makes an asset, and gives the address of its metadata. */
  createAsset(asset: TestAsset): Address;
  /** Rotates an account's key, at once and with no transaction. */
  setAuthenticationKey(account: AddressInput, authenticationKey: AddressInput): void;
  /** Adds a module, or adds to one: its ABI, and a handler for each function that the test calls. */
  defineModule(abi: ModuleAbi, handlers?: Readonly<Record<string, MoveHandler>>): void;
  /** Stands in for a Move authentication function. With `derivable`, it is registered for derivable accounts. */
  defineAuthenticationFunction(
    id: string,
    handler: AuthenticationHandler,
    options?: { derivable?: boolean | undefined },
  ): void;
  /** Stores a resource of a struct that the node knows, at once and with no transaction. */
  setResource(owner: AddressInput, type: string, value: MoveInput): void;
  /** Makes an identity provider, a pepper service and a prover that this chain trusts, for keyless accounts. */
  createIdentityProvider(options?: IdentityProviderOptions): Promise<TestIdentityProvider>;

  /** The balance of APT, or of `asset`: a coin type or a fungible asset's address. */
  getBalance(owner: AddressInput, asset?: AddressInput): bigint;
  getSequenceNumber(account: AddressInput): bigint;
  /** The committed transactions of one sender, or of all but the faucet, in order. Pruned ones are left out. */
  committed(sender?: AddressInput): Receipt[];
  /** The mempool, in order of arrival. */
  pending(): MempoolEntry[];
  /** How often each operation was asked for, faults included. */
  requestCounts(): Partial<Record<Operation, number>>;
  resetRequestCounts(): void;

  /** Makes the next fitting request go wrong, and gives a function that takes the fault back. */
  inject(fault: Fault, options?: FaultOptions): () => void;
}
