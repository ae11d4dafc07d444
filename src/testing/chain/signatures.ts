import { chainKeyOf } from "../../account/chain-key.js";
import { signedMembers, toProof } from "../../account/schemes.js";
import { isPasskeySignature } from "../../account/webauthn.js";
import { address } from "../../bcs/address.js";
import { fail } from "../../errors.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { proofsOf } from "../../transactions/parties/check.js";
import type { Party, Transaction } from "../../transactions/transaction.js";
import { passesStatelessChecks } from "../../verify/on-chain/transaction.js";
import { accountOf } from "../move/accounts.js";
import type { Snapshot } from "./state.js";

/** The authenticator that stands in for a signature in a simulation. */
export const NO_KEY_VARIANT = 4;

/** The sender and the secondary signers. */
export function signersOf({ sender, authenticator, secondarySigners = [] }: Transaction): Party[] {
  return [{ address: sender, authenticator }, ...secondarySigners];
}

/** The checks that need no state. A keyless proof and an authentication function come later, in `validate`. */
export function hasValidSignatures(transaction: Transaction): boolean {
  // What cannot be verified here, which is SLH-DSA, is rejected.
  return !!unlessItThrows(() => passesStatelessChecks(transaction));
}

/** A node cannot even decode a passkey's signature that is DER, or whose s is high. */
export function checkDecodable(transaction: Transaction): void {
  for (const { signature } of unlessItThrows(() => proofsOf(transaction).flatMap(signedMembers)) ?? []) {
    const inner = signature.type === "Keyless" ? signature.ephemeralSignature : signature;
    if (inner.type === "WebAuthn" && !isPasskeySignature(inner.signature.bytes)) {
      fail("invalid_bcs", "not a Secp256r1EcdsaSignature");
    }
  }
}

/** Whether a party's public key is the one that its account answers to. A simulation and a Move function need none. */
export function holdsAccountKey(state: Snapshot, party: Party): boolean {
  const proof = toProof(party.authenticator as Uint8Array);
  const held = address(accountOf(state, party.address).authentication_key);
  return !proof || unlessItThrows(() => chainKeyOf(proof.publicKey)) === held;
}
