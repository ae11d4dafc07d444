// Proves that commitments hold 16-bit values: sections 4.1 to 4.3 of "Bulletproofs" (Bünz and others, 2018), in the
// paper's letters. The transcript and the layout are those of the Rust crate `bulletproofs`, which the chain runs.
//
// The bits, γ, α, ρ, sL, sR, t₁, t₂, τ₁ and τ₂ are secret. They meet points only in `multiply`, `commit`,
// `selectSecretly` and `secretSum`.
import { concat, utf8 } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { u64 } from "../../bcs/integers.js";
import { CHUNK_BITS } from "./chunks.js";
import type { Encrypted } from "./elgamal.js";
import { generatorsFor } from "./generators.js";
import {
  commit,
  type Draw,
  drawMany,
  G,
  H,
  innerProduct,
  pointBytes,
  powers,
  reduce,
  Scalar,
  scalarBytes,
} from "./group.js";
import { proveInnerProduct } from "./inner-product.js";
import type { Pace } from "./pace.js";
import { type Multiples, multipleAt, type Product, secretSum, selectSecretly } from "./sums.js";
import { startTranscript } from "./transcript.js";

const PROTOCOL = "AptosConfidentialAsset/BulletproofRangeProof";

function times(scalars: readonly bigint[], points: readonly Multiples[]): Product[] {
  return points.map((multiples, k) => [scalars[k] as bigint, multiples]);
}

/** constant + x·slope, item by item. */
function evaluate(constant: readonly bigint[], slope: readonly bigint[], x: bigint): bigint[] {
  return constant.map((item, k) => Scalar.create(item + x * (slope[k] as bigint)));
}

function bitsOf(chunk: bigint): number[] {
  return Array.from({ length: CHUNK_BITS }, (_, place) => (Number(chunk) >> place) & 1);
}

/** The number of chunks is a power of two. */
export async function proveRange(
  { chunks, randomness: gamma, commitments }: Encrypted,
  draw: Draw,
  pace: Pace,
): Promise<Uint8Array> {
  const bits = chunks.flatMap(bitsOf);
  const { g, h } = await generatorsFor(bits.length, pace);
  const transcript = startTranscript(PROTOCOL);
  const proof: Uint8Array[] = [];
  const challenge = (label: string) => reduce(transcript.challenge(label, 64));

  function send(label: string, bytes: Uint8Array): void {
    transcript.append(label, bytes);
    proof.push(bytes);
  }

  transcript.append("dom-sep", utf8("rangeproof v1"));
  transcript.append("n", encode(u64, CHUNK_BITS));
  transcript.append("m", encode(u64, chunks.length));
  for (const V of commitments) transcript.append("V", pointBytes(V));

  const [alpha, rho] = [draw(), draw()];
  const [sL, sR] = [drawMany(draw, bits.length), drawMany(draw, bits.length)];
  const [tau1, tau2] = [draw(), draw()];

  // A commits to aL, the bits, and to aR = aL − 1. So a bit of 0 adds −h, and a bit of 1 adds g.
  const choices = (k: number) => [multipleAt(h[k] as Multiples, -1), multipleAt(g[k] as Multiples, 1)];
  const A = bits.reduce((sum, bit, k) => sum.add(selectSecretly(choices(k), bit)), H.multiply(alpha));
  const S = H.multiply(rho).add(await secretSum([...times(sL, g), ...times(sR, h)], pace));
  send("A", pointBytes(A));
  send("S", pointBytes(S));
  const [y, z] = [challenge("y"), challenge("z")];
  pace.report(0.2);

  // l(X) = l0 + sL·X and r(X) = r0 + r1·X. Their inner product is t(X) = t0 + t1·X + t2·X².
  const yPowers = powers(y, bits.length);
  const zPowers = powers(z, chunks.length + 2).slice(2);
  const placeValues = zPowers.flatMap((zPower) => powers(2n, CHUNK_BITS).map((place) => zPower * place));
  // The 1 on both sides keeps a bit from becoming 0n, with which bigint arithmetic takes a shortcut.
  const l0 = bits.map((bit) => Scalar.sub(BigInt(bit + 1), z + 1n));
  const r0 = yPowers.map((yk, k) => Scalar.create(yk * ((l0[k] as bigint) + 2n * z - 1n) + (placeValues[k] as bigint)));
  const r1 = yPowers.map((yk, k) => Scalar.mul(yk, sR[k] as bigint));
  const t1 = Scalar.add(innerProduct(l0, r1), innerProduct(sL, r0));
  const t2 = innerProduct(sL, r1);
  send("T_1", pointBytes(commit(t1, tau1)));
  send("T_2", pointBytes(commit(t2, tau2)));
  const x = challenge("x");

  const l = evaluate(l0, sL, x);
  const r = evaluate(r0, r1, x);
  send("t_x", scalarBytes(innerProduct(l, r)));
  send("t_x_blinding", scalarBytes(Scalar.create(tau2 * x * x + tau1 * x + innerProduct(zPowers, gamma))));
  send("e_blinding", scalarBytes(Scalar.create(alpha + rho * x)));

  const claim = {
    a: l,
    b: r,
    g: times(powers(1n, bits.length), g),
    h: times(powers(Scalar.inv(y), bits.length), h),
    U: G.multiplyUnsafe(challenge("w")),
  };
  return concat([...proof, ...(await proveInnerProduct(transcript, claim, pace.part(0.2, 1)))]);
}
