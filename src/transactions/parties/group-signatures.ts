import { canonicalKey } from "../../account/public-key.js";
import {
  isGroupScheme,
  joinSignature,
  type MemberKey,
  type MemberSignature,
  memberId,
  type Proof,
  type Signatures,
  splitKey,
  splitSignature,
  toAuthenticator,
  toProof,
} from "../../account/schemes.js";
import type { PublicKey } from "../../account/signer.js";
import { toHex } from "../../bcs/bytes.js";
import { fail } from "../../errors.js";
import { checkSignature } from "./check.js";
import { openPartials, type SharedTransaction, type SignedParty, withSignature } from "./places.js";

function signaturesIn(party: SignedParty | undefined): Signatures {
  const proof = party && toProof(party.authenticator);
  return proof ? splitSignature(proof.publicKey.scheme, proof.signature) : new Map();
}

function earlierPart(transaction: SharedTransaction, { address }: SignedParty): SignedParty | undefined {
  return openPartials(transaction).find((party) => party.address === address);
}

function groupAuthenticator(publicKey: PublicKey, signatures: Signatures): Uint8Array {
  return toAuthenticator({ publicKey, signature: joinSignature(publicKey.scheme, signatures) });
}

/** Turns one member's own authenticator into its group's, with that one signature. Any other is left as it is. */
export function asGroupSignature(transaction: SharedTransaction, party: SignedParty, group: PublicKey): SignedParty {
  const proof = toProof(party.authenticator);
  if (!proof || !isGroupScheme(group.scheme) || isGroupScheme(proof.publicKey.scheme)) return party;
  const member = memberId(splitKey(canonicalKey(proof.publicKey)).keys[0] as MemberKey);
  // A group that was made elsewhere may hold one key several times.
  const positions = splitKey(group).keys.flatMap((key, position) => (memberId(key) === member ? [position] : []));
  if (!positions.length) fail("invalid_signature", `The signer is not a member of the group ${party.address}`);
  const earlier = signaturesIn(earlierPart(transaction, party));
  if (positions.every((position) => earlier.has(position))) {
    fail("invalid_signature", `members[${positions[0]}] of ${party.address} has already signed; another member must`);
  }
  const signature = signaturesIn(party).get(0) as MemberSignature;
  return { ...party, authenticator: groupAuthenticator(group, new Map(positions.map((at) => [at, signature]))) };
}

/** Adds checked signatures of some members to those that their group already has. */
export function withGroupSignature(transaction: SharedTransaction, party: SignedParty): SharedTransaction {
  const earlier = earlierPart(transaction, party);
  if (!earlier) return withSignature(transaction, party, true);
  const keyOf = ({ authenticator }: SignedParty) => (toProof(authenticator) as Proof).publicKey;
  const messageOf = (part: SignedParty) => toHex(checkSignature(transaction, part).message);
  const publicKey = keyOf(party);
  if (toHex(publicKey.bytes) !== toHex(keyOf(earlier).bytes)) {
    fail("invalid_signature", `The earlier signatures for ${party.address} are for another group of keys`);
  }
  if (messageOf(party) !== messageOf(earlier)) {
    const problem = `Some members of ${party.address} signed with the fee payer 0x0 and some with the sponsor's address`;
    fail("invalid_signature", `${problem}. All must sign the same`);
  }
  const signatures = new Map([...signaturesIn(party), ...signaturesIn(earlier)]);
  const joined = { ...party, authenticator: groupAuthenticator(publicKey, signatures) };
  return withSignature(transaction, joined, signatures.size < splitKey(publicKey).threshold);
}
