// A number is encrypted in chunks of 16 bits, lowest first, so that each chunk's logarithm can be found.
import { IDENTITY, type Point, Scalar } from "./group.js";

export const CHUNK_BITS = 16;
/** The chunks of an available balance. */
export const BALANCE_CHUNKS = 8;
/** The chunks of a pending balance, and of a transfer's amount. */
export const AMOUNT_CHUNKS = 4;

export function toChunks(value: bigint, count: number): bigint[] {
  return Array.from({ length: count }, (_, i) => BigInt.asUintN(CHUNK_BITS, value >> BigInt(CHUNK_BITS * i)));
}

/** Σ 2^(16i)·chunk. The chain adds chunks with no carry, so one may have more than 16 bits. */
export function joinChunks(chunks: readonly bigint[]): bigint {
  return Scalar.create(chunks.reduceRight((sum, chunk) => (sum << BigInt(CHUNK_BITS)) + chunk, 0n));
}

/** The same sum of public points. */
export function joinPoints(points: readonly Point[]): Point {
  return points.reduceRight((sum, point) => sum.multiplyUnsafe(1n << BigInt(CHUNK_BITS)).add(point), IDENTITY);
}
