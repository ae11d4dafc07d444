import type { Signer } from "../account/signer.js";
import type { Connection } from "../api/connection.js";
import type { Intent } from "../transactions/build.js";
import { encodePayload } from "../transactions/payload.js";
import type { Attempt } from "./pending.js";
import type { Traits } from "./queue/messages.js";
import type { OnStage } from "./stages.js";

/** What it takes to do the work of one call. The queue itself sees only its traits. */
export interface Job {
  readonly traits: Traits;
  /** The sender comes first. */
  readonly signers: readonly Signer[];
  /** The one of them that pays for gas in the sender's place. */
  readonly feePayer?: Signer | undefined;
  readonly signal?: AbortSignal | undefined;
  /** The call holds its place until this settles. An error ends it with nothing sent. */
  readonly ready?: Promise<unknown> | undefined;
  /** The checked and encoded call. Only a key rotation depends on its sequence number. */
  intentFor(sequenceNumber: bigint): Promise<Intent>;
  readonly onStage?: OnStage | undefined;
  record?: ((attempt: Attempt) => Promise<void>) | undefined;
}

/** A transfer of nothing to oneself, which closes the gap in front of a call and is paid for as that call is. */
export function fillerFor({ signers, feePayer, intentFor }: Job, { abis }: Connection): Job {
  return {
    traits: {},
    signers: signers.filter((signer, index) => index === 0 || signer === feePayer),
    feePayer,
    async intentFor(sequenceNumber) {
      const { parties, fixed } = await intentFor(sequenceNumber);
      const args = [parties.sender, 0];
      return {
        parties: { ...parties, secondarySigners: undefined },
        call: encodePayload(
          { function: "0x1::aptos_account::transfer", params: ["address", "u64"], args },
          abis.scope(),
        ),
        fixed: { gasPrice: fixed.gasPrice, chainId: fixed.chainId },
      };
    },
  };
}
