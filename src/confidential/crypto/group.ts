// The group ristretto255 and its scalars. All arithmetic on points is noble's.
import { invertCt } from "@noble/curves/abstract/modular.js";
import { ristretto255, ristretto255_hasher } from "@noble/curves/ed25519.js";
import { bytesToNumberLE } from "@noble/curves/utils.js";
import { sha3_512 } from "@noble/hashes/sha3.js";
import { randomBytes } from "../../account/random.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";

export type Point = InstanceType<typeof ristretto255.Point>;

/** Arithmetic modulo the order of the group. */
export const Scalar = ristretto255.Point.Fn;
export const IDENTITY: Point = ristretto255.Point.ZERO;

/** RFC 9496's element for 64 uniform bytes. Nobody knows its logarithm. */
export function pointFromHash(bytes: Uint8Array): Point {
  return (ristretto255_hasher as Required<typeof ristretto255_hasher>).deriveToCurve(bytes);
}

/** The base of values. */
export const G: Point = ristretto255.Point.BASE;
/** The base of randomness and of keys. noble builds its table at the first multiplication. */
export const H: Point = pointFromHash(sha3_512(G.toBytes())).precompute(6);

/** Returns `undefined` for bytes that are not the encoding of a point. */
export function pointFromBytes(bytes: Uint8Array): Point | undefined {
  return unlessItThrows(() => ristretto255.Point.fromBytes(bytes));
}

const encodings = new WeakMap<Point, Uint8Array>();

/** Encoding takes a square root, and a proof needs most of its points in two or three places. */
export function pointBytes(point: Point): Uint8Array {
  const bytes = encodings.get(point) ?? point.toBytes();
  encodings.set(point, bytes);
  return bytes.slice();
}

export function scalarBytes(scalar: bigint): Uint8Array {
  return Scalar.toBytes(scalar);
}

/** Reads little-endian bytes modulo the order. From 64 uniform bytes, the result is uniform. */
export function reduce(bytes: Uint8Array): bigint {
  return Scalar.create(bytesToNumberLE(bytes));
}

/** Returns a new secret scalar at each call. Two proofs that share one give away the key. */
export type Draw = () => bigint;

/** The only `Draw` that the public API reaches. */
export const drawSecurely: Draw = () => reduce(randomBytes(64));

export function drawMany(draw: Draw, count: number): bigint[] {
  return Array.from({ length: count }, () => draw());
}

/** `Scalar.inv` is Euclid's algorithm, whose steps depend on its input. */
export function invertSecret(scalar: bigint): bigint {
  return invertCt(scalar, Scalar.ORDER);
}

/** The Pedersen commitment value·G + randomness·H, for two secrets. */
export function commit(value: bigint, randomness: bigint): Point {
  // `multiply` throws for 0, and a branch would show which chunks are 0.
  return H.multiply(randomness)
    .add(G.multiply(Scalar.add(value, 1n)))
    .subtract(G);
}

export function innerProduct(left: readonly bigint[], right: readonly bigint[]): bigint {
  return Scalar.create(left.reduce((sum, item, i) => sum + item * (right[i] as bigint), 0n));
}

/** Returns 1, base, base², and so on. */
export function powers(base: bigint, count: number): bigint[] {
  const list = [1n];
  while (list.length < count) list.push(Scalar.mul(list.at(-1) as bigint, base));
  return list;
}
