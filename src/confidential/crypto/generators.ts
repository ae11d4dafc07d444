// The vectors g and h of a range proof, as the Rust crate `bulletproofs` derives them. Each chunk has a run of its own.
import { shake256 } from "@noble/hashes/sha3.js";
import { concat, utf8 } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { u32 } from "../../bcs/integers.js";
import { CHUNK_BITS } from "./chunks.js";
import { pointFromHash } from "./group.js";
import type { Pace } from "./pace.js";
import { type Multiples, oddMultiples } from "./sums.js";

/** Twice as many would save a tenth of a proof's additions, and cost the first proof more than that. */
const TABLE_SIZE = 64;

export interface Generators {
  readonly g: readonly Multiples[];
  readonly h: readonly Multiples[];
}

// These are constants, so all clients share them. They are made at the first proof.
const g: Multiples[] = [];
const h: Multiples[] = [];

function derive(letter: "G" | "H", index: number): Multiples {
  const seed = concat([utf8(`GeneratorsChain${letter}`), encode(u32, Math.floor(index / CHUNK_BITS))]);
  const run = shake256(seed, { dkLen: 64 * ((index % CHUNK_BITS) + 1) });
  return oddMultiples(pointFromHash(run.subarray(-64)), TABLE_SIZE);
}

export async function generatorsFor(bits: number, pace: Pace): Promise<Generators> {
  while (g.length < bits) {
    g.push(derive("G", g.length));
    h.push(derive("H", h.length));
    await pace.pause();
  }
  return { g: g.slice(0, bits), h: h.slice(0, bits) };
}
