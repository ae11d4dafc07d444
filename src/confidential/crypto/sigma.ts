// A proof of knowledge of a preimage under a linear map ψ (Maurer, "Unifying Zero-Knowledge Proofs of Knowledge", 2009),
// with its challenge from a hash. The prover draws α, sends A = ψ(α), and answers the challenge e with σ = α + e·w.
import { sha512 } from "@noble/hashes/sha2.js";
import { addressCodec } from "../../bcs/address.js";
import { concat } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import { u8, u64 } from "../../bcs/integers.js";
import { struct } from "../../bcs/records.js";
import { bytes, string } from "../../bcs/scalars.js";
import { type Draw, drawMany, type Point, pointBytes, reduce, Scalar, scalarBytes } from "./group.js";

/** Everything that the challenge depends on, as the chain hashes it. */
const challengeInput = struct({
  variant: u8,
  contract: addressCodec,
  chainId: u8,
  protocol: string,
  session: bytes,
  typeName: string,
  witnessLength: u64,
  points: vector(bytes),
  scalars: vector(bytes),
  commitment: vector(bytes),
});

/** The secret scalars, in the groups that ψ takes them in. */
type Witness = readonly (readonly bigint[])[];

export interface Statement<Secrets extends Witness> {
  /** The Move module that verifies it, after `sigma_protocol_`, and its type there. */
  readonly name: readonly [module: string, type: string];
  readonly chainId: number;
  /** Binds the proof to its parties and its asset. */
  readonly session: Uint8Array;
  readonly points: readonly Point[];
  readonly scalars?: readonly bigint[];
  /** Its input is secret, so it multiplies in constant time. */
  psi(secrets: Secrets): Promise<Point[]>;
}

/** A and σ, which are two arguments of an entry function. */
export type SigmaProof = readonly [commitment: Uint8Array[], response: Uint8Array[]];

export async function proveKnowledge<const Secrets extends Witness>(
  witness: Secrets,
  statement: Statement<Secrets>,
  draw: Draw,
): Promise<SigmaProof> {
  const { name, chainId, session, points, scalars = [] } = statement;
  const alpha: Witness = witness.map((group) => drawMany(draw, group.length));
  const commitment = (await statement.psi(alpha as Secrets)).map(pointBytes);
  const [w, masks] = [witness.flat(), alpha.flat()];
  const seed = sha512(
    encode(challengeInput, {
      variant: 0,
      contract: "0x1",
      chainId,
      protocol: `AptosConfidentialAsset/${name[1]}V1`,
      session,
      typeName: `0x1::sigma_protocol_${name.join("::")}`,
      witnessLength: w.length,
      points: points.map(pointBytes),
      scalars: scalars.map(scalarBytes),
      commitment,
    }),
  );
  const e = reduce(sha512(concat([seed, [0]])));
  // With the order added, a chunk of 0 is as long a bigint as any other secret.
  const response = w.map((secret, i) => Scalar.create((masks[i] as bigint) + e * (secret + Scalar.ORDER)));
  return [commitment, response.map(scalarBytes)];
}
