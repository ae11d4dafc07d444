import { isLegacyScheme, splitKey } from "../../account/schemes.js";
import { authenticationKey, type PublicKey, SCHEMES } from "../../account/signer.js";
import { type Address, address, addressCodec, longAddress } from "../../bcs/address.js";
import { toBytes } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { tuple } from "../../bcs/containers.js";
import { u64 } from "../../bcs/integers.js";
import { bytes, string } from "../../bcs/scalars.js";
import { fail } from "../../errors.js";
import { checkProof } from "../../verify/core.js";
import { type Session, TABLE_ITEM } from "../chain/state.js";
import { accountOf, updateAccount } from "./accounts.js";
import { abort } from "./failure.js";
import type { Call } from "./modules.js";

const MODULE = "0x1::account";
const ORIGIN = `${TABLE_ITEM}OriginatingAddress`;
const challenge = tuple([addressCodec, string, string, u64, addressCodec, addressCodec, bytes]);

function publicKey(schemeByte: number, key: Uint8Array): PublicKey {
  return { scheme: SCHEMES[schemeByte] ?? abort(MODULE, 0x1000c, "EINVALID_SCHEME"), bytes: key };
}

/** Sets the key and announces it. `signed` has a bit for each member that proved itself. */
function rotate(session: Session, account: Address, next: PublicKey, signed: Uint8Array): void {
  const authentication_key = toBytes(longAddress(authenticationKey(next)));
  const data = {
    account,
    verified_public_key_bit_map: signed,
    public_key_scheme: SCHEMES.indexOf(next.scheme),
    public_key: next.bytes,
    old_auth_key: accountOf(session, account).authentication_key,
    new_auth_key: authentication_key,
  };
  session.events.push({ type: `${MODULE}::KeyRotationToPublicKey`, data });
  updateAccount(session, account, { authentication_key });
}

export function originatingAddress({ session }: Call, key: Address): Address | undefined {
  return session.read(key, ORIGIN);
}

export function rotateToAuthenticationKey({ session, signers }: Call, authentication_key: Uint8Array): void {
  if (authentication_key.length !== 32) abort(MODULE, 0x10004, "EMALFORMED_AUTHENTICATION_KEY");
  updateAccount(session, signers[0] as Address, { authentication_key });
}

export function rotateToPublicKey({ session, signers }: Call, scheme: number, key: Uint8Array): void {
  const next = publicKey(scheme, key);
  // Passing here would hide that the chain aborts on such a key, or hashes it wrongly and loses the account.
  if (splitKey(next).keys.some(({ type }) => type !== "Ed25519")) {
    fail("unsupported", "Only Ed25519 keys are safe here. Use rotate_authentication_key_call");
  }
  rotate(session, signers[0] as Address, next, new Uint8Array(4));
}

export function rotateWithProofs(
  call: Call,
  ...[fromScheme, fromKey, toScheme, toKey, fromProof, toProof]: [
    number,
    Uint8Array,
    number,
    Uint8Array,
    Uint8Array,
    Uint8Array,
  ]
): void {
  const { session } = call;
  const account = call.signers[0] as Address;
  const [present, next] = [publicKey(fromScheme, fromKey), publicKey(toScheme, toKey)];
  if (!isLegacyScheme(present.scheme) || !isLegacyScheme(next.scheme)) abort(MODULE, 0x1000c, "EINVALID_SCHEME");
  const [oldKey, newKey] = [authenticationKey(present), authenticationKey(next)];
  const { authentication_key, sequence_number } = accountOf(session, account);
  if (oldKey !== address(authentication_key)) abort(MODULE, 0x40007, "EWRONG_CURRENT_PUBLIC_KEY");

  const message = encode(challenge, [
    "0x1",
    "account",
    "RotationProofChallenge",
    sequence_number,
    account,
    oldKey,
    toKey,
  ]);
  const proves = (key: PublicKey, signature: Uint8Array) =>
    checkProof({ publicKey: key, signature }, message).status === "valid";
  if (!proves(present, fromProof) || !proves(next, toProof)) abort(MODULE, 0x10008, "EINVALID_PROOF_OF_KNOWLEDGE");
  if (newKey === oldKey) abort(MODULE, 0x10016, "ENEW_AUTH_KEY_SAME_AS_CURRENT");
  if ((originatingAddress(call, oldKey) ?? account) !== account) abort(MODULE, 0x6000d, "EINVALID_ORIGINATING_ADDRESS");
  if (originatingAddress(call, newKey)) abort(MODULE, 0x10015, "ENEW_AUTH_KEY_ALREADY_MAPPED");

  session.write(oldKey, ORIGIN, undefined);
  session.write(newKey, ORIGIN, account);
  const data = { account, old_authentication_key: authentication_key, new_authentication_key: longAddress(newKey) };
  session.events.push({ type: `${MODULE}::KeyRotation`, data });
  rotate(session, account, next, next.scheme === "ed25519" ? Uint8Array.of(128, 0, 0, 0) : toProof.slice(-4));
}
