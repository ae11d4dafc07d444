// The shapes of the pepper service's and the prover's replies. They may echo the JWT, so no error quotes a value.
import { type Address, address } from "../bcs/address.js";
import type { BytesInput } from "../bcs/bytes.js";
import { fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { type Field, readShape } from "../internal/shape.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import { PACKED_BYTES } from "./poseidon.js";
import { secretBytes } from "./secrets.js";

function bytesField(size: number): Field<Uint8Array> {
  return (value, path) => secretBytes(value as BytesInput, size, path);
}

/** The services leave out what they do not have, or send it empty. */
function unlessEmpty<T>(field: Field<T>): Field<T | undefined> {
  return (value, path) => (value ? field(value, path) : undefined);
}

function addressField(value: unknown, path: string): Address {
  return (
    unlessItThrows(() => address(value as string, { pad: true })) ?? fail("invalid_reply", `${path} must be an address`)
  );
}

const PROOF = { a: bytesField(32), b: bytesField(64), c: bytesField(32) };

export const PEPPER_REPLY = { pepper: bytesField(PACKED_BYTES), address: unlessEmpty(addressField) };

export const PROVER_REPLY = {
  proof: (value: unknown, path: string) => readShape(PROOF, fieldsOf(value), path),
  training_wheels_signature: unlessEmpty(bytesField(66)),
};
