import { sha3_256 } from "@noble/hashes/sha3.js";
import { saltOf } from "../account/salt.js";
import { type Address, addressCodec } from "../bcs/address.js";
import { type Bytes, concat, type Hex, toHex } from "../bcs/bytes.js";
import { type Codec, encode } from "../bcs/codec.js";
import { u8, u64 } from "../bcs/integers.js";
import { struct } from "../bcs/records.js";
import type { Writer } from "../bcs/writer.js";
import { fail } from "../errors.js";
import { knownPayload, type WirePayload } from "./wire-payload.js";

/** An account that signs a transaction beside its sender. */
export interface Party {
  /** The party's address. */
  readonly address: Address;
  /** The BCS of its `AccountAuthenticator`, once it has signed. */
  readonly authenticator?: Uint8Array | undefined;
}

/** The fields that every signature covers. */
export interface RawTransaction {
  /** The account that sends it. */
  readonly sender: Address;
  /** The sender's sequence number. An orderless transaction has 2^64 - 1, and a nonce in its payload. */
  readonly sequenceNumber: bigint;
  /** What it runs, with the arguments encoded. */
  readonly payload: WirePayload;
  /** The most gas units that it may use. */
  readonly maxGas: bigint;
  /** Octas for each gas unit. */
  readonly gasPrice: bigint;
  /** When it expires, in seconds since 1970 by the chain's clock. */
  readonly expiresAt: bigint;
  /** The only chain on which it is valid: 1 for mainnet, 2 for testnet. */
  readonly chainId: number;
}

/** A transaction as plain data, with the signatures that it has so far. */
export interface Transaction extends RawTransaction {
  /** The BCS of the sender's `AccountAuthenticator`, once it has signed. */
  readonly authenticator?: Uint8Array | undefined;
  /** The accounts for a function's further `signer` parameters, in order. */
  readonly secondarySigners?: readonly Party[] | undefined;
  /** Who pays for gas. The address `0x0` leaves that open to any sponsor. */
  readonly feePayer?: Party | undefined;
  /**
   * Set by `decodeTransaction` when a legacy key's signature was wrapped as a single sender's. That changes the hash.
   */
  readonly singleSender?: true | undefined;
}

/** The chain takes 64 KiB, and this much for a governance script. */
export const MAX_TRANSACTION_BYTES = 2 ** 20;
export const OPEN_FEE_PAYER = "0x0";

export function rawTransactionWith(readPayload: Codec<WirePayload>["read"]): Codec<RawTransaction> {
  const payload: Codec<WirePayload> = {
    write: (writer, value) => (value?.type === "Opaque" ? writer.raw(value.bytes) : knownPayload.write(writer, value)),
    read: readPayload,
  };
  return struct({
    sender: addressCodec,
    sequenceNumber: u64,
    payload,
    maxGas: u64,
    gasPrice: u64,
    expiresAt: u64,
    chainId: u8,
  });
}

/** Writes any payload, and reads those that the SDK can make. */
export const rawTransaction = rawTransactionWith(knownPayload.read);

function writeAddresses(writer: Writer, parties: readonly Party[] = []): void {
  writer.uleb(parties.length);
  for (const party of parties) addressCodec.write(writer, party.address);
}

const message = {
  write(writer: Writer, transaction: Transaction): void {
    const { secondarySigners, feePayer } = transaction;
    const withData = secondarySigners || feePayer;
    writer.raw(saltOf(withData ? "RawTransactionWithData" : "RawTransaction"));
    if (withData) writer.byte(feePayer ? 1 : 0);
    rawTransaction.write(writer, transaction);
    if (withData) writeAddresses(writer, secondarySigners);
    if (feePayer) addressCodec.write(writer, feePayer.address);
  },
};

const signedTransaction = {
  write(writer: Writer, transaction: Transaction): void {
    const { sender, authenticator, secondarySigners, feePayer, singleSender } = transaction;
    const writeProof = (party: Party) =>
      writer.raw(party.authenticator ?? fail("missing_signature", `${party.address} has not signed`));
    rawTransaction.write(writer, transaction);
    // A legacy key's own variants, 0 and 1, are also the transaction's, so it needs no wrapper.
    if (feePayer) writer.byte(3);
    else if (secondarySigners) writer.byte(2);
    else if (singleSender || (authenticator?.[0] as number) > 1) writer.byte(4);
    writeProof({ address: sender, authenticator });
    if (secondarySigners || feePayer) {
      writeAddresses(writer, secondarySigners);
      writer.uleb(secondarySigners?.length ?? 0);
      secondarySigners?.forEach(writeProof);
    }
    if (feePayer) {
      addressCodec.write(writer, feePayer.address);
      writeProof(feePayer);
    }
  },
};

function encodeWithinLimit(codec: typeof message, transaction: Transaction): Bytes {
  const bytes = encode(codec, transaction ?? {}, "Cannot encode the transaction");
  if (bytes.length > MAX_TRANSACTION_BYTES)
    fail("limit_exceeded", `The transaction has ${bytes.length} bytes; the chain takes 65536`);
  return bytes;
}

/**
 * Returns the bytes that each party signs. Pass them to a signer's `authenticate`, and its result to `addSignature`.
 *
 * @throws `AptosError` with the code `limit_exceeded` if the transaction is larger than 1 MiB.
 * @example
 * const authenticator = await alice.authenticate(signingMessage(transaction));
 * const signed = await addSignature(transaction, alice, authenticator);
 */
export function signingMessage(transaction: Transaction): Bytes {
  return encodeWithinLimit(message, transaction);
}

/**
 * Returns the bytes that are submitted for a fully signed transaction. For one that is not, use `exportTransaction`.
 *
 * @throws `AptosError` with the code `missing_signature` if a party has not signed.
 * @example
 * const hex = toHex(encodeTransaction(await signTransaction(transaction, alice)));
 */
export function encodeTransaction(transaction: Transaction): Bytes {
  return encodeWithinLimit(signedTransaction, transaction);
}

export function hashOfBytes(signed: Uint8Array): Hex {
  // Variant 0 is a user transaction.
  return toHex(sha3_256(concat([saltOf("Transaction"), [0], signed])));
}

/**
 * Returns the hash of a fully signed transaction. A relay can wrap the signatures in another way, so that it commits
 * under another hash. To learn its outcome, pass the transaction itself to `wait`.
 *
 * @throws `AptosError` with the code `missing_signature` if a party has not signed.
 * @example
 * console.log(transactionHash(await signTransaction(transaction, alice)));
 */
export function transactionHash(transaction: Transaction): Hex {
  return hashOfBytes(encodeTransaction(transaction));
}

/** Whether another account than the sender pays the fee. */
export function isSponsored({ sender, feePayer }: Transaction): boolean {
  return !!feePayer && feePayer.address !== sender;
}
