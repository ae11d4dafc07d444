import { checkClientOptions } from "./api/client-options.js";
import { type ConnectionOptions, connect, optionsOf } from "./api/connection.js";
import { requestFunds } from "./api/faucet.js";
import type { NetworkName } from "./api/networks.js";
import { readingOwnWrites } from "./api/own-writes.js";
import type { CallOptions, Rest } from "./api/rest-types.js";
import type { AddressInput } from "./bcs/address.js";
import type { IntegerInput } from "./bcs/integers.js";
import type { OfficialTransaction } from "./compat/official-transaction.js";
import type { ModuleAbi } from "./move/abi.js";
import type { IsTyped, TypedCall, TypeList } from "./move/typed-call.js";
import { type ReadClient, readsOf } from "./read-client.js";
import { JOURNAL, type Journal } from "./sending/journal/hooks.js";
import type { PendingTransaction } from "./sending/pending.js";
import { createSend, type SendOptions } from "./sending/send.js";
import { submit } from "./sending/submit.js";
import { checkWaitOptions, type WaitOptions, type WaitTarget, wait } from "./sending/wait.js";
import { type BuildOptions, build, simulate } from "./transactions/build.js";
import type { Payload } from "./transactions/payload.js";
import type { Receipt } from "./transactions/receipt.js";
import type { SignerInput } from "./transactions/to-signer.js";
import type { Transaction } from "./transactions/transaction.js";

/** How a client reaches its network. One of `network` and `url` is needed. */
export interface ClientOptions extends ConnectionOptions {
  /**
   * Where calls with an `idempotencyKey` are recorded, such as the result of `fileJournal`. Defaults to none, and
   * `send` then throws for an idempotency key.
   */
  journal?: Journal | undefined;
}

/**
 * Any payload. If it has an `abi` given `as const`, the compiler checks its function and arguments against that ABI.
 */
export type CheckedPayload<Abi extends ModuleAbi, Id extends string, TypeArgs extends TypeList> =
  IsTyped<Abi, Id> extends true ? TypedCall<Abi, "entry", Id, TypeArgs> & Pick<Payload, "multisig"> : Payload;

/**
 * A client of one network, from `createClient`. Share one across your program: it keeps the calls of each account in
 * order, and two clients do not know of each other's calls.
 */
export interface Client extends ReadClient {
  /** Every operation of the node's REST API. Each returns the node's own JSON, and reads only one page of a list. */
  readonly rest: Rest;
  /**
   * Builds, signs and submits a transaction, and resolves with its receipt once it has succeeded on chain.
   *
   * It is safe to call concurrently: one account's calls commit in the order in which they were made, unless they are
   * orderless. Without `maxGas`, the call is simulated first, so one that would fail is rejected at no cost.
   *
   * Each call is a new payment. To retry safely after a crash or an error, pass an `idempotencyKey`.
   *
   * `payload` may be a transaction that the official SDK built. It keeps its sequence number, gas and expiry, unless
   * the options set others.
   *
   * @throws `TransactionError` whose `outcome` is `rejected` or `expired` (nothing was paid), `failed` (only gas was
   * paid) or `unknown`. After `unknown` the transaction may still commit: pass the error to `wait`, and do not send
   * again.
   * @throws `AptosError` with a code such as `invalid_argument` or `invalid_address` for a bad payload or option.
   * Nothing was signed.
   * @example
   * const receipt = await aptos.send(alice, transfer({ to: bob, amount: parseApt("0.25") }));
   * console.log(receipt.hash, formatApt(receipt.fee));
   * @example
   * // Call a function of your own contract. Its ABI is fetched once, to encode the arguments.
   * await aptos.send(alice, { function: "0xcafe::counter::add", args: [5n] });
   */
  send<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    signer: SignerInput,
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: SendOptions,
  ): Promise<Receipt>;
  /**
   * Returns an unsigned transaction, to sign offline, elsewhere or with several parties. It asks the node for whatever
   * the options leave open, and simulates the call unless `maxGas` is set.
   *
   * The transaction expires after 10 minutes by default, or 60 seconds if it is orderless. Its sequence number is not
   * reserved: if you build two before the first commits, only one of them can commit.
   *
   * @throws `TransactionError` with the outcome `rejected` if the simulation fails, or the gas price is above
   * `maxGasPrice`.
   * @example
   * const unsigned = await aptos.build(alice.address, transfer({ to: bob, amount: parseApt("0.25") }));
   * const pending = await aptos.submit(await signTransaction(unsigned, alice));
   * const receipt = await aptos.wait(pending);
   */
  build<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    sender: AddressInput,
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: BuildOptions,
  ): Promise<Transaction>;
  /**
   * Runs a call on the newest state, and returns the receipt that it would have. It needs no private key, costs nothing
   * and changes nothing. A call that would fail does not throw: its receipt has `success: false`.
   *
   * @throws `AptosError` with a code such as `invalid_argument` for a bad payload, or `ApiError` if the node does not
   * simulate.
   * @example
   * const { success, fee, vmStatus } = await aptos.simulate(alice, transfer({ to: bob, amount: parseApt("0.25") }));
   * console.log(success ? `The fee is about ${formatApt(fee)} APT` : vmStatus);
   */
  simulate<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    sender: AddressInput,
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: BuildOptions,
  ): Promise<Receipt>;
  /**
   * Runs a built transaction on the newest state, with its own gas limit and sequence number. Its signatures are not
   * sent to the node. A transaction that would fail returns a receipt with `success: false`. It may be one that the
   * official SDK built.
   *
   * @example
   * const { success, gasUsed } = await aptos.simulate(transaction);
   */
  simulate(transaction: Transaction | OfficialTransaction, options?: CallOptions): Promise<Receipt>;
  /**
   * Sends a fully signed transaction to the node, and resolves once the node has accepted it. It has not committed yet,
   * and may never: pass the result to `wait`. Submitting the same signed transaction again cannot pay twice.
   *
   * @throws `TransactionError` with the outcome `rejected` if the node does not accept it, or `unknown` if it may have
   * arrived. After `unknown`, pass the error to `wait`, and do not sign the payment again.
   * @throws `AptosError` with the code `missing_signature` if a party has not signed.
   * @example
   * const pending = await aptos.submit(await signTransaction(transaction, alice));
   * const receipt = await aptos.wait(pending);
   */
  submit(transaction: Transaction, options?: CallOptions): Promise<PendingTransaction>;
  /**
   * Resolves with a transaction's receipt once it has succeeded on chain. It never submits or signs anything.
   *
   * @param transaction - What `submit` returned, a signed transaction, an `unknown` error or its `pending`, or a hash.
   * Use a hash only if you have nothing else: a payment can commit under another hash, and a hash alone cannot find it.
   * @throws `TransactionError` whose `outcome` is `failed`, `expired` (it can never commit) or `unknown`. `unknown`
   * comes after `timeoutMs`, 2 minutes by default. Wait again then, and do not send again.
   * @example
   * const receipt = await aptos.send(alice, payload).catch((error) => {
   *   if (error instanceof TransactionError && error.outcome === "unknown") return aptos.wait(error);
   *   throw error;
   * });
   */
  wait(transaction: WaitTarget, options?: WaitOptions): Promise<Receipt>;
  /**
   * Asks the faucet of devnet or a local network for APT, and resolves with the faucet's receipts once they have
   * committed. A faucet may pay less than you ask for. The request is not retried, since each one pays.
   *
   * @param amount - In octas. Use `parseApt` for decimal text.
   * @throws `AptosError` with the code `unsupported` if the client has no faucet, as on mainnet and testnet.
   * @example
   * await aptos.fund(alice.address, parseApt("1"));
   */
  fund(to: AddressInput, amount: IntegerInput, options?: WaitOptions): Promise<Receipt[]>;
}

/**
 * Creates a client that reads the chain and sends transactions. It makes no request until you use it.
 *
 * @param target - `"mainnet"`, `"testnet"`, `"devnet"` or `"local"`, a node's URL, or options.
 * @throws `AptosError` with the code `invalid_argument` for an unknown network, a malformed URL or a misspelt option.
 * @example
 * const aptos = createClient("devnet");
 * @example
 * // With several nodes, the client moves to the next one when one fails.
 * const aptos = createClient({ network: "mainnet", url: ["https://node-1.example", "https://node-2.example"] });
 */
export function createClient(target: NetworkName | (string & {}) | ClientOptions): Client {
  const options = optionsOf<ClientOptions>(target);
  checkClientOptions("createClient", options);
  const connection = connect(options, readingOwnWrites);
  const client = {
    ...readsOf(connection),
    ...(options.journal && { [JOURNAL]: options.journal }),
    send: createSend(connection, options.journal),
    build: build.bind(null, connection),
    simulate: simulate.bind(null, connection),
    submit: submit.bind(null, connection),
    wait: (target: WaitTarget, waiting?: WaitOptions) => wait(connection, target, waiting, options.journal),
    async fund(to: AddressInput, amount: IntegerInput, waiting?: WaitOptions) {
      checkWaitOptions("fund", waiting);
      const hashes = await requestFunds(connection, to, amount, waiting?.signal);
      return Promise.all(hashes.map((hash) => wait(connection, hash, waiting)));
    },
  };
  return client as Client;
}
