import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import type { BalanceChange } from "../balances/balance-changes.js";
import type { DecodedCall } from "./decoded-call.js";

/** What a transaction does, and who signs and pays for it. */
export interface Explanation {
  /** The call. Null when it is encrypted, or runs the proposal that a multisig account has stored. */
  call: DecodedCall | null;
  /** Whether the payload is encrypted. */
  encrypted: boolean;
  /** The multisig account that makes the call, if one does. */
  multisig: Address | null;
  /** What the call proposes to a multisig account. Null for any other kind of call. */
  proposal: {
    /** The multisig account that would make the proposed call. */
    multisig: Address;
    /** The hash of the proposed call, as `proposalHash` returns it. */
    hash: Hex;
    /** The proposed call. Null when only its hash is proposed, or its bytes are no call. */
    call: DecodedCall | null;
  } | null;
  /** Everybody who has to sign. */
  signers: {
    /** The account. */
    address: Address;
    /** Its part in the transaction. */
    role: "sender" | "secondary signer" | "fee payer";
    /** Whether a signature is there. That signature has not been verified. */
    signed: boolean;
    /** Present for an account of several keys, once one of them has signed. */
    group?: {
      /** How many of its members have signed. */
      signatures: number;
      /** How many must. */
      threshold: number;
      /** How many members it has. */
      members: number;
    };
  }[];
  /** Who pays for gas. Null when that is open to any sponsor. */
  payer: Address | null;
  /** The greatest fee in octas: `maxGas` times `gasPrice`. */
  maxFee: bigint;
  /** The gas limit, in gas units. */
  maxGas: bigint;
  /** Octas for each gas unit. */
  gasPrice: bigint;
  /** When it expires, in seconds since 1970. */
  expiresAt: bigint;
  /** The chain that it is for. Mainnet is 1, and testnet 2. */
  chainId: number;
  /** The sender's sequence number. Null when it is orderless. */
  sequenceNumber: bigint | null;
  /** The nonce of an orderless transaction, and otherwise null. */
  nonce: bigint | null;
  /** Its hash. Null until every party has signed. */
  hash: Hex | null;
  /**
   * What has become of it, or of another copy of it with other signatures. Null with no client.
   * - `committed`: it is on the chain, and `result` says whether it succeeded.
   * - `open`: it has not committed, and still can.
   * - `expired` or `replaced`: it has not committed, and never can. `replaced` means that another transaction has its
   *   sequence number or nonce.
   * - `unknown`: the node could not tell, as when it has pruned its history. It may have committed.
   */
  fate: "committed" | "open" | "expired" | "replaced" | "unknown" | null;
  /** Where it is on the chain. Null unless `fate` is `committed`. */
  committed: {
    /** The hash under which it committed, which can differ from this copy's. */
    hash: Hex;
    /** Its place in the ledger. */
    version: bigint;
    /** Microseconds since 1970. */
    timestamp: bigint;
  } | null;
  /** What it did, or in a simulation would do now. Null with no client, or when it is encrypted and pending. */
  result: {
    /** False when this is what happened on the chain. */
    simulated: boolean;
    /** Whether the call succeeded. */
    success: boolean;
    /** The Move VM's own words for the outcome. */
    vmStatus: string;
    /** Who gained and lost what. Null when the node's reply does not show whose funds an old transaction moved. */
    balanceChanges: BalanceChange[] | null;
  } | null;
  /** The same for people, in a few lines that are safe to print. */
  text: string;
}
