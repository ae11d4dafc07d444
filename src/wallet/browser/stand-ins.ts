// Wallets expect objects of the official SDK. These have the members that wallets use, over our own bytes.
import { type Address, addressCodec, longAddress } from "../../bcs/address.js";
import { concat, toHex } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { option, vector } from "../../bcs/containers.js";
import { type EntryFunction, entryFunction } from "../../move/call.js";
import { formatType } from "../../move/format-type.js";
import { typeTag } from "../../move/type-tag.js";
import { rawTransaction, type Transaction } from "../../transactions/transaction.js";
import { knownPayload, type WirePayload } from "../../transactions/wire-payload.js";

export function serializable(bcs: Uint8Array): object {
  return {
    serialize: (serializer: { serializeFixedBytes(bytes: Uint8Array): void }) => serializer.serializeFixedBytes(bcs),
    bcsToBytes: () => bcs.slice(),
    bcsToHex: () => ({
      toString: () => toHex(bcs),
      toStringWithoutPrefix: () => toHex(bcs).slice("0x".length),
      toUint8Array: () => bcs.slice(),
    }),
  };
}

export function addressStandIn(address: Address): object {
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

export function payloadBytes(payload: WirePayload): Uint8Array {
  return payload.type === "Opaque" ? payload.bytes : encode(knownPayload, payload);
}

export function payloadStandIn(payload: WirePayload): object {
  return {
    ...serializable(payloadBytes(payload)),
    ...(payload.type === "EntryFunction" && { entryFunction: entryFunctionStandIn(payload) }),
  };
}

/** A `SimpleTransaction` or a `MultiAgentTransaction`. */
export function transactionStandIn(transaction: Transaction): object {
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
      payload: payloadStandIn(transaction.payload),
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
