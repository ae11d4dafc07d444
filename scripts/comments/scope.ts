// The names that an `@example` may use without declaring them, beside every export of the package.
import type { Account, Address, Client, Hex, Journal, Payload, Receipt, Transaction } from "aptos-sdk";
import type { TestNode } from "aptos-sdk/testing";
import type { ConnectedWallet, WalletStore } from "aptos-sdk/wallet";

/** A client, from `createClient`. */
export declare const aptos: Client;
/** Funded accounts. An account can stand wherever an address is expected. */
export declare const alice: Account, bob: Account, carol: Account, sponsor: Account;
/** The address of a fungible asset. */
export declare const asset: Address;
/** A payload, such as the result of `transfer`. */
export declare const payload: Payload;
/** A transaction, from `aptos.build` or `signTransaction`. */
export declare const transaction: Transaction;
/** The result of `aptos.send`. */
export declare const receipt: Receipt;
/** A transaction's hash. */
export declare const hash: Hex;
/** A journal of any kind. */
export declare const journal: Journal;
/** A browser wallet, from `connectWallet`. */
export declare const wallet: ConnectedWallet;
/** The result of `createWalletStore`. */
export declare const store: WalletStore;
/** The result of `createTestNode`. */
export declare const node: TestNode;
/** The signal of an `AbortController`. */
export declare const signal: AbortSignal;

/** The ABI of a small module, `0xcafe::counter`, with an entry function, a view, a resource and an event. */
export const abi = {
  address: "0xcafe",
  name: "counter",
  exposed_functions: [
    { name: "add", is_entry: true, is_view: false, generic_type_params: [], params: ["&signer", "u64"], return: [] },
    { name: "get", is_entry: false, is_view: true, generic_type_params: [], params: ["address"], return: ["u64"] },
  ],
  structs: [
    { name: "Counter", abilities: ["key"], fields: [{ name: "value", type: "u64" }] },
    {
      name: "Added",
      is_event: true,
      abilities: ["drop", "store"],
      fields: [
        { name: "owner", type: "address" },
        { name: "amount", type: "u64" },
      ],
    },
  ],
} as const;
