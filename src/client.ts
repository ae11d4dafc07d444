import { checkClientOptions } from "./api/client-options.js";
import { type ConnectionOptions, connect, optionsOf } from "./api/connection.js";
import { requestFunds } from "./api/faucet.js";
import type { NetworkName } from "./api/networks.js";
import { readingOwnWrites } from "./api/own-writes.js";
import type { CallOptions, Rest } from "./api/rest-types.js";
import type { AddressInput } from "./bcs/address.js";
import type { IntegerInput } from "./bcs/integers.js";
import type { ModuleAbi } from "./move/abi.js";
import type { IsTyped, TypedCall, TypeList } from "./move/typed-call.js";
import { type ReadClient, readsOf } from "./read-client.js";
import type { Journal } from "./sending/journal/hooks.js";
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
  /** Where calls with an `idempotencyKey` are recorded. */
  journal?: Journal | undefined;
}

/** Any payload; but one with an `abi` given `as const` must be a right call of one of its entry functions. */
export type CheckedPayload<Abi extends ModuleAbi, Id extends string, TypeArgs extends TypeList> =
  IsTyped<Abi, Id> extends true ? TypedCall<Abi, "entry", Id, TypeArgs> & Pick<Payload, "multisig"> : Payload;

/** A client of one network. Its caches and queues are its own. */
export interface Client extends ReadClient {
  /** Every operation of the node's REST API, giving the node's own JSON. */
  readonly rest: Rest;
  /**
   * Builds, signs, submits and waits. Safe to call concurrently: one account's calls commit in the order made.
   * It ends in a successful receipt or a `TransactionError`.
   */
  send<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    signer: SignerInput,
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: SendOptions,
  ): Promise<Receipt>;
  /** Makes an unsigned transaction. It asks the node only for what the options leave open. */
  build<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    sender: AddressInput,
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: BuildOptions,
  ): Promise<Transaction>;
  /** Runs a call or a built transaction without keys and at no cost. A failure is a receipt with `success: false`. */
  simulate<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    sender: AddressInput,
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: BuildOptions,
  ): Promise<Receipt>;
  simulate(transaction: Transaction, options?: CallOptions): Promise<Receipt>;
  /** Hands a fully signed transaction to the node. It has not committed until `wait` says so. */
  submit(transaction: Transaction, options?: CallOptions): Promise<PendingTransaction>;
  /**
   * Ends in a successful receipt or a `TransactionError`. It takes what `submit` gave, a signed transaction, an `unknown`
   * error or its `pending`, or a hash. A bare hash is too little to find a payment that committed under another.
   */
  wait(transaction: WaitTarget, options?: WaitOptions): Promise<Receipt>;
  /** Asks the faucet for octas and waits until they have arrived. A faucet may give less than is asked for. */
  fund(to: AddressInput, amount: IntegerInput, options?: WaitOptions): Promise<Receipt[]>;
}

/** Makes a client from a network's name, a node's URL or options. It makes no request. */
export function createClient(target: NetworkName | (string & {}) | ClientOptions): Client {
  const options = optionsOf<ClientOptions>(target);
  checkClientOptions("createClient", options);
  const connection = connect(options, readingOwnWrites);
  const client = {
    ...readsOf(connection),
    send: createSend(connection, options.journal),
    build: build.bind(null, connection),
    simulate: simulate.bind(null, connection),
    submit: submit.bind(null, connection),
    wait: wait.bind(null, connection),
    async fund(to: AddressInput, amount: IntegerInput, waiting?: WaitOptions) {
      checkWaitOptions("fund", waiting);
      const hashes = await requestFunds(connection, to, amount, waiting?.signal);
      return Promise.all(hashes.map((hash) => wait(connection, hash, waiting)));
    },
  };
  return client as Client;
}
