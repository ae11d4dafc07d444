import { addressCodec } from "../bcs/address.js";
import { decode } from "../bcs/codec.js";
import { option, vector } from "../bcs/containers.js";
import type { Reader } from "../bcs/reader.js";
import { fail } from "../errors.js";
import { rawTransaction, readTransaction } from "../transactions/decode.js";
import { MAX_TRANSACTION_BYTES, RAW_SALT, type Transaction, WITH_DATA_SALT } from "../transactions/transaction.js";

const SALT_BYTES = 32;

function readSecondarySigners(reader: Reader): Pick<Transaction, "secondarySigners"> {
  const addresses = vector(addressCodec).read(reader);
  return addresses.length ? { secondarySigners: addresses.map((address) => ({ address })) } : {};
}

function readPlainMessage(reader: Reader): Transaction {
  reader.skip(SALT_BYTES);
  return rawTransaction.read(reader);
}

function readMessageWithParties(reader: Reader): Transaction {
  reader.skip(SALT_BYTES);
  const variant = reader.uleb();
  if (variant > 1) reader.fail(`unknown signing message variant ${variant} ending`);
  const transaction = { ...rawTransaction.read(reader), ...readSecondarySigners(reader) };
  return variant ? { ...transaction, feePayer: { address: addressCodec.read(reader) } } : transaction;
}

/** The official SDK writes an unsigned transaction with its secondary signers, if any, and an optional payer behind. */
function readUnsigned(reader: Reader): Transaction {
  const raw = rawTransaction.read(reader);
  const left = reader.bytes.length - reader.offset;
  if (!left) return raw;
  const signers = left % 32 === 2 ? readSecondarySigners(reader) : {};
  const payer = option(addressCodec).read(reader);
  return { ...raw, ...signers, ...(payer && { feePayer: { address: payer } }) };
}

/** Reads a signed transaction, an unsigned one or a signing message. */
export function parseTransaction(bytes: Uint8Array): Transaction {
  if (bytes.length > MAX_TRANSACTION_BYTES) {
    fail("limit_exceeded", `${bytes.length} bytes are more than a transaction's 1 MiB`);
  }
  const beginsWith = (salt: Uint8Array) => salt.every((byte, i) => bytes[i] === byte);
  if (beginsWith(RAW_SALT)) return decode({ read: readPlainMessage }, bytes, "Cannot decode the signing message");
  if (beginsWith(WITH_DATA_SALT)) {
    return decode({ read: readMessageWithParties }, bytes, "Cannot decode the signing message");
  }
  try {
    return decode({ read: readTransaction }, bytes, "Cannot decode the transaction");
  } catch (errorAsSigned) {
    try {
      return decode({ read: readUnsigned }, bytes);
    } catch {
      throw errorAsSigned;
    }
  }
}
