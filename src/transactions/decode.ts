import { accountAuthenticator } from "../account/authenticator.js";
import { addressCodec } from "../bcs/address.js";
import { type Bytes, type BytesInput, toBytes } from "../bcs/bytes.js";
import { type Codec, decode } from "../bcs/codec.js";
import { option, vector } from "../bcs/containers.js";
import { u64 } from "../bcs/integers.js";
import type { Reader } from "../bcs/reader.js";
import { enumeration, struct } from "../bcs/records.js";
import { BYTES_COST, VALUE_COST } from "../bcs/room.js";
import { bytes, fixedBytes, string } from "../bcs/scalars.js";
import { fail } from "../errors.js";
import { ENTRY_FUNCTION_FIELDS } from "../move/call.js";
import { MAX_TRANSACTION_BYTES, type RawTransaction, rawTransactionWith, type Transaction } from "./transaction.js";
import { CONFIG_FIELDS, EXECUTABLE_VARIANTS, knownPayload, type WirePayload } from "./wire-payload.js";

/** A payload's variant follows the sender and the sequence number. */
const PAYLOAD_OFFSET = 40;
const ENTRY_FUNCTION = 2;
const EXTENDED = 4;
const ENCRYPTED = 5;
/** Only a governance script may be longer, so no payload has more arguments than this. */
const MAX_ORDINARY_BYTES = 2 ** 16;
const PAYLOAD_ROOM = MAX_ORDINARY_BYTES * (VALUE_COST + BYTES_COST);

const multipliers = enumeration({ V1: { execution: u64, io: u64 } });
const limits = enumeration({
  StakePoolOwner: { multipliers },
  DelegatedVoter: { pool: addressCodec, multipliers },
  Delegator: { pool: addressCodec, multipliers },
});
const config = enumeration({ V1: CONFIG_FIELDS, V2: { ...CONFIG_FIELDS, limits: option(limits) } });
const executable = enumeration({ ...EXECUTABLE_VARIANTS, Encrypted: {} });
const extendedBody = enumeration({ V1: { executable, config } });

function encryptedBody() {
  const sealed = {
    ciphertext: struct({
      verifyingKey: bytes,
      id: bytes,
      point: bytes,
      paddedKey: fixedBytes(16),
      nonce: fixedBytes(12),
      body: bytes,
      associatedData: bytes,
      signature: fixedBytes(64),
    }),
    config,
    payloadHash: fixedBytes(32),
    epoch: u64,
    claimedFunction: option(struct({ address: addressCodec, module: string, name: option(string) })),
  };
  const reason = enumeration(Object.fromEntries(Array.from({ length: 10 }, (_, i) => [`Reason${i}`, {}])));
  return enumeration({
    Encrypted: sealed,
    FailedDecryption: { ...sealed, proof: option(bytes), reason },
    Decrypted: { ...sealed, proof: bytes, executable, decryptionNonce: fixedBytes(16) },
  });
}
const encrypted = encryptedBody();

function bytesSince(reader: Reader, start: number): Bytes {
  const size = reader.offset - start;
  reader.offset = start;
  return reader.raw(size);
}

/** Holds a payload to the values that 64 KiB can, however long it is. */
function withinPayloadRoom<T>(reader: Reader, read: (reader: Reader) => T): T {
  const heldBack = Math.max(0, reader.room - PAYLOAD_ROOM);
  reader.room -= heldBack;
  const value = read(reader);
  reader.room += heldBack;
  return value;
}

function readPayload(reader: Reader): WirePayload {
  const start = reader.offset;
  const variant = reader.bytes[start];
  if (variant !== EXTENDED && variant !== ENCRYPTED) return knownPayload.read(reader);
  reader.skip(1);
  const body = (variant === EXTENDED ? extendedBody : encrypted).read(reader);
  if (body.type === "V1" && body.config.type === "V1" && body.executable.type !== "Encrypted") {
    return { type: "Extended", body: { type: "V1", executable: body.executable, config: body.config } };
  }
  const { multisig, nonce } = body.config;
  const call = "executable" in body && "args" in body.executable ? body.executable : null;
  return { type: "Opaque", bytes: bytesSince(reader, start), executable: call, multisig, nonce };
}

/** The fields that every signature covers, without a salt or signers. */
export const rawTransaction = rawTransactionWith((reader) => withinPayloadRoom(reader, readPayload));

/** An `AccountAuthenticator`, checked for its form and kept as bytes. */
const authenticatorBytes: Codec<Uint8Array> = {
  write: (writer, value) => writer.raw(value),
  read(reader) {
    const { bytes, offset: start } = reader;
    // Nearly all are Ed25519: its variant, then 32 and 64 bytes with their lengths. Parsing would copy them twice.
    if (bytes[start] === 0 && bytes[start + 1] === 32 && bytes[start + 34] === 64) return reader.raw(99);
    accountAuthenticator.read(reader);
    return bytesSince(reader, start);
  },
};
const addressList = vector(addressCodec);
const authenticatorList = vector(authenticatorBytes);

/**
 * The fields of a call of an entry function, as `rawTransaction` returns them. Nearly every transaction is one, and
 * engines make these literals much faster than a struct codec's objects.
 */
function readPlainCall(reader: Reader): RawTransaction {
  const { typeArgs, args } = ENTRY_FUNCTION_FIELDS;
  const sender = addressCodec.read(reader);
  const sequenceNumber = u64.read(reader);
  reader.skip(1);
  return {
    sender,
    sequenceNumber,
    payload: {
      type: "EntryFunction",
      address: addressCodec.read(reader),
      module: string.read(reader),
      name: string.read(reader),
      typeArgs: typeArgs.read(reader),
      args: args.read(reader),
    },
    maxGas: u64.read(reader),
    gasPrice: u64.read(reader),
    expiresAt: u64.read(reader),
    chainId: reader.byte(),
  };
}

function readRaw(reader: Reader): RawTransaction {
  const { offset, room, depth } = reader;
  if (reader.bytes[offset + PAYLOAD_OFFSET] !== ENTRY_FUNCTION) return rawTransaction.read(reader);
  try {
    return withinPayloadRoom(reader, readPlainCall);
  } catch {
    // The codec's error names the field.
    return rawTransaction.read(Object.assign(reader, { offset, room, depth }));
  }
}

/** Reads one signed transaction, and leaves the reader behind it. */
export function readTransaction(reader: Reader): Transaction {
  const transaction: { -readonly [K in keyof Transaction]: Transaction[K] } = readRaw(reader);
  const variant = reader.uleb();
  if (variant > 4) reader.fail(`unknown authenticator variant ${variant} ending`);
  // Variants 0 and 1 are at the same time the first byte of the sender's own authenticator.
  if (variant < 2) reader.offset--;
  const authenticator = authenticatorBytes.read(reader);
  transaction.authenticator = authenticator;
  if (variant === 4 && (authenticator[0] as number) < 2) transaction.singleSender = true;
  if (variant !== 2 && variant !== 3) return transaction;

  const addresses = addressList.read(reader);
  const proofs = authenticatorList.read(reader);
  if (addresses.length !== proofs.length)
    reader.fail(`${proofs.length} signatures for ${addresses.length} secondary signers`);
  if (variant === 2 || addresses.length) {
    transaction.secondarySigners = addresses.map((address, i) => ({ address, authenticator: proofs[i] }));
  }
  if (variant === 3)
    transaction.feePayer = { address: addressCodec.read(reader), authenticator: authenticatorBytes.read(reader) };
  return transaction;
}

/**
 * Returns the signed transaction that `encodeTransaction` turned into these bytes. Its signatures are not verified.
 *
 * @throws `AptosError` with the code `invalid_bcs` if the bytes are not exactly one signed transaction, or
 * `limit_exceeded` above 1 MiB.
 * @example
 * const bytes = encodeTransaction(await signTransaction(transaction, alice));
 * console.log(decodeTransaction(bytes).sender);
 */
export function decodeTransaction(signed: BytesInput): Transaction {
  const input = toBytes(signed);
  if (input.length > MAX_TRANSACTION_BYTES)
    fail("limit_exceeded", `${input.length} bytes are more than a transaction's 1 MiB`);
  return decode({ read: readTransaction }, input, "Cannot decode the transaction");
}
