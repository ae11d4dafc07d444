// The request that the hosted gas station takes, and that `createGasStation` takes too.
import { accountAuthenticator } from "../../account/authenticator.js";
import { addressCodec } from "../../bcs/address.js";
import { concat, toBytes } from "../../bcs/bytes.js";
import { decode, encode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import type { Reader } from "../../bcs/reader.js";
import { refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { rawTransaction } from "../../transactions/decode.js";
import { OPEN_FEE_PAYER, type Transaction } from "../../transactions/transaction.js";

export const STATION_PATH = "/api/transaction/signAndSubmit";
const HAS_FEE_PAYER = 1;
/** The flag for a fee payer, and its address. */
const PAYER_BYTES = 33;
const addresses = vector(addressCodec);

/** Bytes travel as arrays of numbers. */
export interface StationRequest {
  transactionBytes: number[];
  senderAuth: number[];
  additionalSignersAuth?: number[][] | undefined;
  recaptchaToken?: string | undefined;
}

export function toStationRequest(transaction: Transaction): StationRequest {
  const { authenticator = [], secondarySigners } = transaction;
  const others = secondarySigners ? encode(addresses, secondarySigners) : [];
  const parts = [encode(rawTransaction, transaction), others, [HAS_FEE_PAYER], encode(addressCodec, OPEN_FEE_PAYER)];
  return {
    transactionBytes: [...concat(parts)],
    senderAuth: [...authenticator],
    additionalSignersAuth: secondarySigners?.map((party) => [...(party.authenticator ?? [])]),
  };
}

/** Bytes that held more than one authenticator would change what follows them in the transaction. */
function oneProof(given: number[] | undefined): Uint8Array {
  const bytes = toBytes(given as number[]);
  decode(accountAuthenticator, bytes, "A signature");
  return bytes;
}

export function fromStationRequest(request: unknown): Transaction {
  const { transactionBytes, senderAuth, additionalSignersAuth } = fieldsOf(request) as Partial<StationRequest>;
  function read(reader: Reader): Transaction {
    const raw = rawTransaction.read(reader);
    const others = reader.bytes.length - reader.offset > PAYER_BYTES ? addresses.read(reader) : [];
    if (reader.byte() !== HAS_FEE_PAYER) reader.fail("no place for a fee payer");
    const proofs = additionalSignersAuth ?? [];
    if (proofs.length !== others.length) refuse(`${others.length} of additionalSignersAuth`, proofs);
    const secondarySigners = others.map((address, i) => ({ address, authenticator: oneProof(proofs[i]) }));
    return {
      ...raw,
      authenticator: oneProof(senderAuth),
      secondarySigners: others.length ? secondarySigners : undefined,
      feePayer: { address: addressCodec.read(reader) },
    };
  }
  return decode({ read }, transactionBytes as number[], "The request is not a sponsored transaction");
}
