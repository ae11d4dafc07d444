// The layouts in which a node sends what a transaction did.
import { addressCodec } from "../bcs/address.js";
import type { Input } from "../bcs/codec.js";
import { option, vector } from "../bcs/containers.js";
import { u16, u64 } from "../bcs/integers.js";
import { enumeration, struct } from "../bcs/records.js";
import { bytes, fixedBytes, string } from "../bcs/scalars.js";
import { typeTag } from "../move/type-tag.js";

const hash = fixedBytes(32);
const location = enumeration({ Module: { address: addressCodec, name: string }, Script: {} });

const status = enumeration({
  Success: {},
  OutOfGas: {},
  MoveAbort: { location, code: u64, info: option(struct({ reason: string, description: string })) },
  ExecutionFailure: { location, function: u16, offset: u16 },
  Other: { code: option(u64) },
});
export type ExecutionStatus = Input<typeof status>;

export const transactionInfo = enumeration({
  V0: {
    gasUsed: u64,
    status,
    hash,
    eventRoot: hash,
    stateChange: hash,
    checkpoint: option(hash),
    auxiliary: option(hash),
  },
});

export const chainEvent = enumeration({
  Handle: { creationNumber: u64, address: addressCodec, sequenceNumber: u64, tag: typeTag, data: bytes },
  Module: { tag: typeTag, data: bytes },
});

/** An account's transactions in brief. Only this form, and not the JSON, tells a nonce from a sequence number. */
export const summaries = vector(
  enumeration({
    V1: {
      sender: addressCodec,
      version: u64,
      hash,
      slot: enumeration({ Nonce: { value: u64 }, Number: { value: u64 } }),
    },
  }),
);
