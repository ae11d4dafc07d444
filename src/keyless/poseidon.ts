import { Field } from "@noble/curves/abstract/modular.js";
import { grainGenConstants, poseidon as permutation } from "@noble/curves/abstract/poseidon.js";
import { bytesToNumberLE, numberToBytesLE } from "@noble/curves/utils.js";
import { utf8 } from "../bcs/bytes.js";
import { fail } from "../errors.js";

/** The order of BN254's groups. */
export const SCALAR_ORDER = 21888242871839275222246405745257275088548364400416034343698204186575808495617n;
/** The most whole bytes that always fit in a scalar. */
export const PACKED_BYTES = 31;
const SCALAR_BYTES = 32;

const FULL_ROUNDS = 8;
/** Circom's number of partial rounds for 1 to 16 inputs. */
const PARTIAL_ROUNDS = [56, 57, 56, 60, 60, 63, 64, 63, 60, 66, 60, 65, 70, 60, 64, 68];
const permutations: ((state: bigint[]) => bigint[])[] = [];

/** Generating a width's constants on its first use takes some 30 ms, where tables would take 433 kB. */
function permutationFor(inputs: number): (state: bigint[]) => bigint[] {
  const roundsPartial = PARTIAL_ROUNDS[inputs - 1] ?? fail("limit_exceeded", "Poseidon takes 1 to 16 inputs");
  const options = { Fp: Field(SCALAR_ORDER), t: inputs + 1, roundsFull: FULL_ROUNDS, roundsPartial, sboxPower: 5 };
  return permutation({ ...options, ...grainGenConstants(options) });
}

export function poseidon(inputs: readonly bigint[]): bigint {
  const permute = permutations[inputs.length] ?? permutationFor(inputs.length);
  permutations[inputs.length] = permute;
  return permute([0n, ...inputs])[0] as bigint;
}

export const toScalar = (bytes: Uint8Array): bigint => bytesToNumberLE(bytes);
export const scalarBytes = (scalar: bigint): Uint8Array => numberToBytesLE(scalar, SCALAR_BYTES);

/** Cuts bytes into `count` little-endian numbers, with zeros for what is past their end. */
export function toScalars(bytes: Uint8Array, bytesEach: number, count: number): bigint[] {
  return Array.from({ length: count }, (_, i) => toScalar(bytes.subarray(i * bytesEach, (i + 1) * bytesEach)));
}

/** Bytes padded to `limit` as scalars, and then their length. `subject` names them in an error. */
export function pack(bytes: Uint8Array, limit: number, subject: string): bigint[] {
  if (bytes.length > limit) fail("limit_exceeded", `${subject} has ${bytes.length} bytes, and keyless takes ${limit}`);
  return [...toScalars(bytes, PACKED_BYTES, Math.ceil(limit / PACKED_BYTES)), BigInt(bytes.length)];
}

export function hashText(text: string, limit: number, subject: string): bigint {
  // The usual error would quote the text, which identifies the user.
  if (/\p{Cs}/u.test(text)) fail("invalid_argument", `${subject} is not well-formed text`);
  return poseidon(pack(utf8(text), limit, subject));
}
