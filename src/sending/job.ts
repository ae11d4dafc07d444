import type { Signer } from "../account/signer.js";
import type { Connection } from "../api/connection.js";
import type { Address } from "../bcs/address.js";
import { fail } from "../errors.js";
import type { Intent } from "../transactions/build.js";
import { encodePayload } from "../transactions/encode-payload.js";
import type { Payload } from "../transactions/payload.js";
import type { Attempt } from "./pending.js";
import type { Traits } from "./queue/events.js";
import type { OnStage, StageWatcher } from "./stages.js";

/** What it takes to do the work of one call. The queue itself sees only its traits. */
export interface Job {
  readonly traits: Traits;
  /** The sender comes first. */
  readonly signers: readonly Signer[];
  /** The signer that pays for gas in the sender's place. */
  readonly feePayer?: Signer | undefined;
  readonly signal?: AbortSignal | undefined;
  /** When this aborts, the call ends as soon as it provably cannot commit. Its reason becomes the error's cause. */
  readonly recall?: AbortSignal | undefined;
  /** The call holds its place until this settles. An error ends it with nothing sent. */
  readonly ready?: Promise<unknown> | undefined;
  /**
   * The checked and encoded call. Only a key rotation depends on its sequence number. A sweep is made anew for each
   * simulation, and is then signed as it was simulated.
   */
  intentFor(sequenceNumber: bigint, isForSimulation?: boolean): Promise<Intent>;
  /** Another SDK has built the transaction, so one with the same fields that committed before this call is its own. */
  readonly isPrebuilt?: boolean;
  readonly onStage?: OnStage | undefined;
  /** Turns the same stages into the client's events. */
  readonly watcher?: StageWatcher | undefined;
  /** Receives an error of the sender's own signer, and returns the error to end the call with. */
  readonly wrapSignerError?: ((error: unknown) => unknown) | undefined;
  /** Makes an attempt durable. With `followsDead`, the chain has proved that the attempt before it can never commit. */
  record?: ((attempt: Attempt, followsDead: boolean) => Promise<void>) | undefined;
}

/** How long a signer that asks no person may take. */
export const SIGN_TIMEOUT_MS = 60_000;

/** How long people may need to approve a call. */
export function secondsToSign({ signers }: Pick<Job, "signers">): number {
  return signers.reduce((total, signer) => total + (signer.secondsToSign ?? 0), 0);
}

export function neverSignedAgain(): never {
  fail("unsupported", "A transaction that was signed elsewhere is not signed again");
}

/** The job for a transaction that is signed already. Its `feePayer` matters only if that is a relay. */
export function signedJob(given: Pick<Job, "feePayer" | "signal" | "onStage" | "watcher"> & { traits?: Traits }): Job {
  return {
    ...given,
    traits: { isRelayed: !!given.feePayer?.relay, ...given.traits },
    signers: [],
    intentFor: neverSignedAgain,
  };
}

/** A transfer of nothing to oneself, which only uses up a sequence number or a nonce. */
export function emptyTransfer(sender: Address): Payload {
  return { function: "0x1::aptos_account::transfer", params: ["address", "u64"], args: [sender, 0] };
}

/** The job that closes the gap in front of a call. It is paid for as that call is. */
export function fillerFor({ signers, feePayer, intentFor }: Job, { abis }: Connection): Job {
  return {
    traits: {},
    signers: signers.filter((signer, index) => index === 0 || signer === feePayer),
    feePayer,
    async intentFor(sequenceNumber) {
      const { parties, fixed } = await intentFor(sequenceNumber);
      return {
        parties: { ...parties, secondarySigners: undefined },
        call: encodePayload(emptyTransfer(parties.sender), abis.scope()),
        fixed: { gasPrice: fixed.gasPrice, chainId: fixed.chainId },
      };
    },
  };
}
