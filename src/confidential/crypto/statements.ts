// The four statements that `0x1::confidential_asset` verifies, each with its ciphertexts and proofs.
// The order of points, of secrets and of ψ's rows is the chain's.
import { type Address, addressCodec } from "../../bcs/address.js";
import { concat } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { u64 } from "../../bcs/integers.js";
import { AMOUNT_CHUNKS, BALANCE_CHUNKS, joinChunks, joinPoints } from "./chunks.js";
import { type Ciphertext, commitAll, encrypt, handlesFor, type KeyPair } from "./elgamal.js";
import { type Draw, G, H, invertSecret, type Point, Scalar } from "./group.js";
import type { Pace } from "./pace.js";
import { proveRange } from "./range-proof.js";
import { proveKnowledge, type SigmaProof } from "./sigma.js";

/** The owner of a store, with what it takes to prove. */
export interface Prover {
  readonly chainId: number;
  readonly owner: Address;
  readonly asset: Address;
  readonly key: KeyPair;
  readonly draw: Draw;
  readonly pace: Pace;
}

export interface Spend {
  /** The available balance as the chain has it. */
  readonly balance: Ciphertext;
  /** What that decrypts to. The caller has checked that it covers the amount. */
  readonly available: bigint;
  readonly amount: bigint;
  /** The key of the chain's auditor, if there is one. */
  readonly auditor: Point | undefined;
}

export interface Transfer extends Spend {
  readonly to: Address;
  readonly recipientKey: Point;
  readonly voluntaryAuditors: readonly Point[];
}

/** The available balance after a spend. */
export interface NewBalance extends Ciphertext {
  /** It is empty if the chain has no auditor. */
  readonly auditorHandles: readonly Point[];
  readonly rangeProof: Uint8Array;
}

export interface ProvedWithdrawal {
  readonly newBalance: NewBalance;
  readonly sigma: SigmaProof;
}

export interface ProvedTransfer extends ProvedWithdrawal {
  readonly amount: {
    readonly commitments: readonly Point[];
    readonly senderHandles: readonly Point[];
    readonly recipientHandles: readonly Point[];
    readonly auditorHandles: readonly Point[];
    readonly voluntaryHandles: readonly (readonly Point[])[];
    readonly rangeProof: Uint8Array;
  };
}

type Scalars = readonly bigint[];

function sessionOf(addresses: readonly Address[], ...rest: ArrayLike<number>[]): Uint8Array {
  return concat([...addresses.map((party) => encode(addressCodec, party)), ...rest]);
}

/** The owner knows dk, with dk·ek = H. */
export function proveRegistration({ chainId, owner, asset, key, draw }: Prover): Promise<SigmaProof> {
  return proveKnowledge(
    [[key.dk]],
    {
      name: ["registration", "Registration"],
      chainId,
      session: sessionOf([owner, asset]),
      points: [H, key.ek],
      psi: async ([[dk]]) => [key.ek.multiply(dk)],
    },
    draw,
  );
}

/** The rows that show a number to be encrypted alike for all its readers: its commitments, and each reader's handles. */
async function encryptionRows(chunks: Scalars, r: Scalars, readers: readonly Point[], pace: Pace): Promise<Point[]> {
  await pace.pause();
  return [...commitAll(chunks, r), ...(await handlesFor(readers, r, pace)).flat()];
}

/** The row that opens the old balance, since ΣP = dk·ΣR + value·G. */
function oldBalanceRow({ handles }: Ciphertext, dk: bigint, value: bigint): Point {
  return joinPoints(handles).multiply(dk).add(G.multiply(value));
}

/** The new balance is the old one less a public amount, and is not negative. With 0, this normalizes the balance. */
export async function proveWithdrawal(prover: Prover, spend: Spend): Promise<ProvedWithdrawal> {
  const { chainId, owner, asset, key, draw, pace } = prover;
  const { balance, amount } = spend;
  const auditor = spend.auditor ? [spend.auditor] : [];
  const readers = [key.ek, ...auditor];
  const rest = encrypt(spend.available - amount, BALANCE_CHUNKS, draw);
  const [handles = [], auditorHandles = []] = await handlesFor(readers, rest.randomness, pace);
  const rangeProof = await proveRange(rest, draw, pace.part(0, 0.95));
  const sigma = await proveKnowledge(
    [[key.dk], rest.chunks, rest.randomness],
    {
      name: ["withdraw", "Withdrawal"],
      chainId,
      session: sessionOf([owner, asset], encode(u64, BALANCE_CHUNKS), [auditor.length]),
      points: [
        [G, H, key.ek],
        [...balance.commitments, ...balance.handles],
        [...rest.commitments, ...handles],
        [...auditor, ...auditorHandles],
      ].flat(),
      scalars: [amount],
      psi: async ([[dk], a, r]) => [
        key.ek.multiply(dk),
        ...(await encryptionRows(a, r, readers, pace)),
        oldBalanceRow(balance, dk, joinChunks(a)),
      ],
    },
    draw,
  );
  return { newBalance: { commitments: rest.commitments, handles, auditorHandles, rangeProof }, sigma };
}

/** The old balance is the new one plus a hidden amount. Neither is negative, and all readers get the same amount. */
export async function proveTransfer(prover: Prover, transfer: Transfer): Promise<ProvedTransfer> {
  const { chainId, owner, asset, key, draw, pace } = prover;
  const { balance, to, recipientKey, voluntaryAuditors } = transfer;
  const auditor = transfer.auditor ? [transfer.auditor] : [];
  const balanceReaders = [key.ek, ...auditor];
  const amountReaders = [key.ek, recipientKey, ...auditor, ...voluntaryAuditors];

  const rest = encrypt(transfer.available - transfer.amount, BALANCE_CHUNKS, draw);
  const [handles = [], auditorHandles = []] = await handlesFor(balanceReaders, rest.randomness, pace);
  const sent = encrypt(transfer.amount, AMOUNT_CHUNKS, draw);
  const [senderHandles = [], recipientHandles = [], ...others] = await handlesFor(amountReaders, sent.randomness, pace);
  const amountAuditorHandles = others.slice(0, auditor.length).flat();
  const voluntaryHandles = others.slice(auditor.length);

  const balanceRangeProof = await proveRange(rest, draw, pace.part(0, 0.6));
  const amountRangeProof = await proveRange(sent, draw, pace.part(0.6, 0.95));
  const sigma = await proveKnowledge(
    [[key.dk], rest.chunks, rest.randomness, sent.chunks, sent.randomness],
    {
      name: ["transfer", "Transfer"],
      chainId,
      session: sessionOf(
        [owner, to, asset],
        encode(u64, BALANCE_CHUNKS),
        encode(u64, AMOUNT_CHUNKS),
        [auditor.length],
        encode(u64, voluntaryAuditors.length),
      ),
      points: [
        [G, H, key.ek, recipientKey],
        [...balance.commitments, ...balance.handles],
        [...rest.commitments, ...handles],
        [...sent.commitments, ...senderHandles, ...recipientHandles],
        [...auditor, ...auditorHandles, ...amountAuditorHandles],
        ...voluntaryAuditors.map((ek, i) => [ek, ...(voluntaryHandles[i] as Point[])]),
      ].flat(),
      psi: async ([[dk], a, r, v, s]) => [
        key.ek.multiply(dk),
        ...(await encryptionRows(a, r, balanceReaders, pace)),
        oldBalanceRow(balance, dk, Scalar.add(joinChunks(a), joinChunks(v))),
        ...(await encryptionRows(v, s, amountReaders, pace)),
      ],
    },
    draw,
  );
  return {
    newBalance: { commitments: rest.commitments, handles, auditorHandles, rangeProof: balanceRangeProof },
    amount: {
      commitments: sent.commitments,
      senderHandles,
      recipientHandles,
      auditorHandles: amountAuditorHandles,
      voluntaryHandles,
      rangeProof: amountRangeProof,
    },
    sigma,
  };
}

/** One factor δ turns the old key into the new one, and each old handle into its new one. The commitments stay. */
export async function proveKeyRotation(
  { chainId, owner, asset, key, draw, pace }: Prover,
  oldHandles: readonly Point[],
  newKey: KeyPair,
): Promise<{ readonly handles: readonly Point[]; readonly sigma: SigmaProof }> {
  const scaleHandles = async (factor: bigint) => (await handlesFor(oldHandles, [factor], pace)).flat();
  const factor = Scalar.mul(key.dk, invertSecret(newKey.dk));
  const handles = await scaleHandles(factor);
  const sigma = await proveKnowledge(
    [[key.dk, factor, invertSecret(factor)]],
    {
      name: ["key_rotation", "KeyRotation"],
      chainId,
      session: sessionOf([owner, asset], encode(u64, BALANCE_CHUNKS)),
      points: [H, key.ek, newKey.ek, ...oldHandles, ...handles],
      psi: async ([[dk, delta, deltaInverse]]) => [
        key.ek.multiply(dk),
        key.ek.multiply(delta),
        newKey.ek.multiply(deltaInverse),
        ...(await scaleHandles(delta)),
      ],
    },
    draw,
  );
  return { handles, sigma };
}
