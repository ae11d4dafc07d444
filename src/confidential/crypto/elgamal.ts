// Twisted ElGamal. A chunk v has one commitment P = v·G + r·H, and for each reader a handle R = r·ek.
// A reader's encryption key is ek = dk⁻¹·H, so its decryption key gives v·G = P − dk·R.
import { AMOUNT_CHUNKS, joinChunks, toChunks } from "./chunks.js";
import { commit, type Draw, drawMany, H, IDENTITY, invertSecret, type Point } from "./group.js";
import { logarithm } from "./logarithm.js";
import type { Pace } from "./pace.js";

/** The most that a chunk can hold on the chain: its own 16 bits, and 65,536 credits of 16 bits each. */
export const MAX_STORED_CHUNK = 2 ** 32;

export interface KeyPair {
  /** The decryption key. It is secret. */
  readonly dk: bigint;
  readonly ek: Point;
}

/** A number as one reader has it. */
export interface Ciphertext {
  readonly commitments: readonly Point[];
  readonly handles: readonly Point[];
}

/** A number as the one who encrypted it has it. Only the commitments are public. */
export interface Encrypted {
  readonly chunks: readonly bigint[];
  readonly randomness: readonly bigint[];
  readonly commitments: readonly Point[];
}

export function keyPairOf(dk: bigint): KeyPair {
  // A transfer multiplies ek 25 times, so noble's table for it pays.
  return { dk, ek: H.multiply(invertSecret(dk)).precompute(4) };
}

export function encrypt(value: bigint, chunkCount: number, draw: Draw): Encrypted {
  const chunks = toChunks(value, chunkCount);
  const randomness = drawMany(draw, chunkCount);
  return { chunks, randomness, commitments: commitAll(chunks, randomness) };
}

export function commitAll(chunks: readonly bigint[], randomness: readonly bigint[]): Point[] {
  return chunks.map((chunk, i) => commit(chunk, randomness[i] as bigint));
}

/** The handles of each reader in turn. */
export async function handlesFor(
  readers: readonly Point[],
  randomness: readonly bigint[],
  pace: Pace,
): Promise<Point[][]> {
  const handles: Point[][] = [];
  for (const ek of readers) {
    await pace.pause();
    handles.push(randomness.map((r) => ek.multiply(r)));
  }
  return handles;
}

/** Returns v·G. A handle is public, and is the identity where only deposits were added. */
function unblind(commitment: Point, handle: Point, dk: bigint): Point {
  return handle.is0() ? commitment : commitment.subtract(handle.multiply(dk));
}

/**
 * How many chunks need a search. The chain keeps all of an asset's balances in one store of 64 bits, so the chunks
 * above those are 0. No chunk is negative, so one look at their sum confirms that.
 */
function chunksInUse({ commitments, handles }: Ciphertext, dk: bigint): number {
  const highSum = (points: readonly Point[]) => points.slice(AMOUNT_CHUNKS).reduce((sum, p) => sum.add(p), IDENTITY);
  return unblind(highSum(commitments), highSum(handles), dk).is0() ? AMOUNT_CHUNKS : commitments.length;
}

/** Returns `undefined` if a chunk is above `maxChunk`, as each one seems to be with another key. */
export async function decrypt(
  ciphertext: Ciphertext,
  dk: bigint,
  maxChunk: number,
  pace: Pace,
): Promise<bigint | undefined> {
  const chunks: bigint[] = [];
  for (const [i, commitment] of ciphertext.commitments.slice(0, chunksInUse(ciphertext, dk)).entries()) {
    await pace.pause();
    const chunk = await logarithm(unblind(commitment, ciphertext.handles[i] as Point, dk), maxChunk, pace);
    if (chunk === undefined) return undefined;
    chunks.push(chunk);
  }
  return joinChunks(chunks);
}
