import { saltOf } from "../../account/salt.js";
import { addressCodec } from "../../bcs/address.js";
import { option, vector } from "../../bcs/containers.js";
import type { Reader } from "../../bcs/reader.js";
import { fail } from "../../errors.js";
import { rawTransaction, readTransaction } from "../../transactions/decode.js";
import { MAX_TRANSACTION_BYTES, type Party, type Transaction } from "../../transactions/transaction.js";
import { boundedDecoder } from "./bounded-decode.js";

function readParties(reader: Reader): Party[] {
  const addresses = vector(addressCodec).read(reader);
  return addresses.map((address) => ({ address }));
}

/** Beside a fee payer, an empty list of secondary signers is the same as none. */
function readOptionalSigners(reader: Reader): Pick<Transaction, "secondarySigners"> {
  const secondarySigners = readParties(reader);
  return secondarySigners.length ? { secondarySigners } : {};
}

function beginsWith(bytes: Uint8Array, salt: Uint8Array): boolean {
  return salt.every((byte, i) => bytes[i] === byte);
}

/** The reverse of `signingMessage`. */
export function readSigningMessage(reader: Reader): Transaction {
  const salt = reader.raw(32);
  if (beginsWith(salt, saltOf("RawTransaction"))) return rawTransaction.read(reader);
  if (!beginsWith(salt, saltOf("RawTransactionWithData"))) reader.fail("no transaction's salt ending");
  const variant = reader.uleb();
  if (variant > 1) reader.fail(`unknown signing message variant ${variant} ending`);
  const raw = rawTransaction.read(reader);
  if (!variant) return { ...raw, secondarySigners: readParties(reader) };
  return { ...raw, ...readOptionalSigners(reader), feePayer: { address: addressCodec.read(reader) } };
}

/** The official SDK writes an unsigned transaction with its secondary signers, if any, and an optional payer behind. */
function readUnsigned(reader: Reader): Transaction {
  const raw = rawTransaction.read(reader);
  const left = reader.bytes.length - reader.offset;
  if (!left) return raw;
  const signers = left % 32 === 2 ? readOptionalSigners(reader) : {};
  const payer = option(addressCodec).read(reader);
  return { ...raw, ...signers, ...(payer && { feePayer: { address: payer } }) };
}

/** Reads a signed transaction, an unsigned one or a signing message. */
export function parseTransaction(bytes: Uint8Array): Transaction {
  if (bytes.length > MAX_TRANSACTION_BYTES) {
    fail("limit_exceeded", `${bytes.length} bytes are more than a transaction's 1 MiB`);
  }
  if (beginsWith(bytes, saltOf("RawTransaction")) || beginsWith(bytes, saltOf("RawTransactionWithData"))) {
    return boundedDecoder()(readSigningMessage, bytes, "Cannot decode the signing message");
  }
  try {
    return boundedDecoder()(readTransaction, bytes, "Cannot decode the transaction");
  } catch (errorAsSigned) {
    try {
      return boundedDecoder()(readUnsigned, bytes);
    } catch {
      throw errorAsSigned;
    }
  }
}
