// A stand-in prover. It knows the secrets behind its verification key, so it can make a proof of any statement.
import { bn254 } from "@noble/curves/bn254.js";
import { generateAccount } from "../../account/account.js";
import type { Account } from "../../account/signer.js";
import { concat } from "../../bcs/bytes.js";
import { CONFIGURATION, VERIFICATION_KEY, type VerificationKey } from "../../keyless/chain-state.js";
import { isLarger, LARGER_Y } from "../../keyless/groth16.js";
import { PACKED_BYTES, scalarBytes, toScalar } from "../../keyless/poseidon.js";
import type { Groth16Proof } from "../../keyless/statement.js";
import type { Chain } from "../chain/chain.js";

/** The scalars whose multiples of the generators make up a verification key. */
export type Trapdoor = Record<"alpha" | "beta" | "gamma" | "delta" | "k0" | "k1", bigint>;

export interface Prover {
  trapdoor: Trapdoor;
  trainingWheels: Account;
}

const randomScalar = () => toScalar(crypto.getRandomValues(new Uint8Array(PACKED_BYTES))) + 1n;

function compress(x: bigint[], y: Parameters<typeof isLarger>[0]): Uint8Array {
  const bytes = concat(x.map(scalarBytes));
  return bytes.map((byte, i) => (i === bytes.length - 1 && isLarger(y) ? byte | LARGER_Y : byte));
}

function inG1(scalar: bigint): Uint8Array {
  const { x, y } = bn254.G1.Point.BASE.multiplyUnsafe(scalar).toAffine();
  return compress([x], y);
}

function inG2(scalar: bigint): Uint8Array {
  const { x, y } = bn254.G2.Point.BASE.multiplyUnsafe(scalar).toAffine();
  return compress([x.c0, x.c1], y);
}

export function verificationKeyOf({ alpha, beta, gamma, delta, k0, k1 }: Trapdoor): VerificationKey {
  const gamma_abc_g1 = [inG1(k0), inG1(k1)];
  return { alpha_g1: inG1(alpha), beta_g2: inG2(beta), gamma_g2: inG2(gamma), delta_g2: inG2(delta), gamma_abc_g1 };
}

/** Solves a·b = alpha·beta + (k0 + input·k1)·gamma + c·delta for c. */
export function forgeProof(trapdoor: Trapdoor, input: bigint, a = randomScalar(), b = randomScalar()): Groth16Proof {
  const { alpha, beta, gamma, delta, k0, k1 } = trapdoor;
  const { Fr } = bn254.fields;
  const c = Fr.div(Fr.create(a * b - alpha * beta - (k0 + input * k1) * gamma), delta);
  return { type: "Groth16", a: inG1(a), b: inG2(b), c: inG1(c) };
}

/** Makes a prover, and has the chain trust it and no other. */
export function installProver(chain: Chain): Prover {
  const names = ["alpha", "beta", "gamma", "delta", "k0", "k1"];
  const trapdoor = Object.fromEntries(names.map((name) => [name, randomScalar()])) as Trapdoor;
  const trainingWheels = generateAccount();
  chain.change((session) => {
    const training_wheels_pubkey = trainingWheels.publicKey.bytes;
    session.write("0x1", CONFIGURATION, { ...session.read<object>("0x1", CONFIGURATION), training_wheels_pubkey });
    session.write("0x1", VERIFICATION_KEY, verificationKeyOf(trapdoor));
  });
  return { trapdoor, trainingWheels };
}
