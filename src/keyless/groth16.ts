import { bn254 } from "@noble/curves/bn254.js";
import { sha3_256 } from "@noble/hashes/sha3.js";
import { concat, toHex } from "../bcs/bytes.js";
import { fingerprintOf, type VerificationKey } from "./chain-state.js";
import { scalarBytes, toScalar } from "./poseidon.js";
import type { Groth16Proof } from "./statement.js";

export type G1Point = InstanceType<typeof bn254.G1.Point>;
export type G2Point = InstanceType<typeof bn254.G2.Point>;

const COORDINATE_BYTES = 32;
/** In a point's last byte: of the two values that fit x, y is the larger. */
export const LARGER_Y = 0x80;
const MAX_REMEMBERED_PROOFS = 256;
/** A pairing takes 100 ms, and one proof serves every signature of a sign-in. */
const goodProofs = new Set<string>();

/** Whether y is above -y. G2 compares its second coordinate first. */
export function isLarger(y: bigint | { c0: bigint; c1: bigint }): boolean {
  const leading = typeof y === "bigint" ? y : y.c1 || y.c0;
  return leading > bn254.fields.Fp.neg(leading);
}

/** The coordinates of x, and the flag for y. Infinity's flag leaves x out of range: no honest proof or key holds it. */
function readCompressed(bytes: Uint8Array, coordinates: number): { x: bigint[]; larger: boolean } {
  const flag = (bytes.at(-1) as number) & LARGER_Y;
  const bare = bytes.map((byte, i) => (i === bytes.length - 1 ? byte ^ flag : byte));
  const x = Array.from({ length: coordinates }, (_, i) =>
    toScalar(bare.subarray(i * COORDINATE_BYTES, (i + 1) * COORDINATE_BYTES)),
  );
  const isCanonical = bytes.length === coordinates * COORDINATE_BYTES && x.every((one) => bn254.fields.Fp.isValid(one));
  if (!isCanonical) throw new RangeError("Not a point");
  return { x, larger: !!flag };
}

function readG1(bytes: Uint8Array): G1Point {
  const { Fp } = bn254.fields;
  const { x: coordinates, larger } = readCompressed(bytes, 1);
  const x = coordinates[0] as bigint;
  const root = Fp.sqrt(Fp.add(Fp.pow(x, 3n), bn254.G1.Point.CURVE().b));
  return bn254.G1.Point.fromAffine({ x, y: isLarger(root) === larger ? root : Fp.neg(root) });
}

function readG2(bytes: Uint8Array): G2Point {
  const { Fp2 } = bn254.fields;
  const { x: coordinates, larger } = readCompressed(bytes, 2);
  const x = Fp2.fromBigTuple(coordinates as [bigint, bigint]);
  const root = Fp2.sqrt(Fp2.add(Fp2.pow(x, 3n), bn254.G2.Point.CURVE().b));
  return bn254.G2.Point.fromAffine({ x, y: isLarger(root) === larger ? root : Fp2.neg(root) });
}

function pairingHolds({ a, b, c }: Groth16Proof, input: bigint, key: VerificationKey): boolean {
  const [constant, perInput, ...extra] = key.gamma_abc_g1.map(readG1);
  if (!constant || !perInput || extra.length) return false;
  const pairs = [
    { g1: readG1(a).negate(), g2: readG2(b) },
    { g1: readG1(key.alpha_g1), g2: readG2(key.beta_g2) },
    { g1: constant.add(perInput.multiplyUnsafe(input)), g2: readG2(key.gamma_g2) },
    { g1: readG1(c), g2: readG2(key.delta_g2) },
  ];
  // A point of G2's curve may lie outside its subgroup, where the pairing proves nothing.
  for (const { g2 } of pairs) g2.assertValidity();
  const { Fp12 } = bn254.fields;
  return Fp12.eql(bn254.pairingBatch(pairs), Fp12.ONE);
}

export function isProofValid(proof: Groth16Proof, input: bigint, key: VerificationKey): boolean {
  const id = fingerprintOf(key) + toHex(sha3_256(concat([proof.a, proof.b, proof.c, scalarBytes(input)])));
  if (goodProofs.has(id)) return true;
  try {
    if (!pairingHolds(proof, input, key)) return false;
  } catch {
    // Some bytes are no point.
    return false;
  }
  if (goodProofs.size >= MAX_REMEMBERED_PROOFS) goodProofs.delete(goodProofs.values().next().value as string);
  goodProofs.add(id);
  return true;
}
