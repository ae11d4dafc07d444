// Wallets expect objects of the official SDK. These have the members that wallets use, over our own bytes.
import { type Address, addressCodec, longAddress } from "../../bcs/address.js";
import { concat, toHex } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { option, vector } from "../../bcs/containers.js";
import { type EntryFunction, entryFunction } from "../../move/call.js";
import { formatType } from "../../move/format-type.js";
import { typeTag } from "../../move/type-tag.js";
import { rawTransaction } from "../../transactions/decode.js";
import type { Transaction } from "../../transactions/transaction.js";

/** The sizes of what comes before and after the payload in a `RawTransaction`. */
const BYTES_BEFORE_PAYLOAD = 40;
const BYTES_AFTER_PAYLOAD = 25;

function serializable(bcs: Uint8Array): object {
  return {
    serialize: (serializer: { serializeFixedBytes(bytes: Uint8Array): void }) => serializer.serializeFixedBytes(bcs),
    bcsToBytes: () => bcs.slice(),
    bcsToHex: () => ({ toString: () => toHex(bcs), toUint8Array: () => bcs.slice() }),
  };
}

function addressStandIn(address: Address): object {
  const data = encode(addressCodec, address);
  return {
    ...serializable(data),
    data,
    toString: () => address,
    toStringLong: () => longAddress(address),
    toUint8Array: () => data.slice(),
  };
}

function entryFunctionStandIn(call: EntryFunction): object {
  return {
    ...serializable(encode(entryFunction, call)),
    module_name: { address: addressStandIn(call.address), name: { identifier: call.module } },
    function_name: { identifier: call.name },
    type_args: call.typeArgs.map((tag) => ({ ...serializable(encode(typeTag, tag)), toString: () => formatType(tag) })),
    args: call.args.map((value) => ({ ...serializable(value), value: { value } })),
  };
}

/** A `SimpleTransaction` or a `MultiAgentTransaction`. */
export function transactionStandIn(transaction: Transaction): object {
  const { payload } = transaction;
  const raw = encode(rawTransaction, transaction);
  const secondary = transaction.secondarySigners?.map((party) => party.address);
  const feePayer = transaction.feePayer?.address;
  const parties = [secondary ? encode(vector(addressCodec), secondary) : [], encode(option(addressCodec), feePayer)];
  return {
    ...serializable(concat([raw, ...parties])),
    rawTransaction: {
      ...serializable(raw),
      sender: addressStandIn(transaction.sender),
      sequence_number: transaction.sequenceNumber,
      payload: {
        ...serializable(raw.slice(BYTES_BEFORE_PAYLOAD, -BYTES_AFTER_PAYLOAD)),
        ...(payload.type === "EntryFunction" && { entryFunction: entryFunctionStandIn(payload) }),
      },
      max_gas_amount: transaction.maxGas,
      gas_unit_price: transaction.gasPrice,
      expiration_timestamp_secs: transaction.expiresAt,
      chain_id: { ...serializable(raw.slice(-1)), chainId: transaction.chainId },
    },
    // Wallets choose the signing message by which of these are present, so an unused one must be absent.
    ...(secondary && { secondarySignerAddresses: secondary.map(addressStandIn) }),
    ...(feePayer && { feePayerAddress: addressStandIn(feePayer) }),
  };
}
