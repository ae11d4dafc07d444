import { getAuthenticationKey } from "../account/on-chain.js";
import { type PublicKeyInput, toAuthenticationKey, toPublicKey } from "../account/public-key.js";
import { isLegacyScheme, splitKey } from "../account/schemes.js";
import { authenticationKey, type KeySigner, type PublicKey, SCHEMES, type Signer } from "../account/signer.js";
import { addressCodec, longAddress } from "../bcs/address.js";
import { encode } from "../bcs/codec.js";
import { type IntegerInput, toInteger, u64 } from "../bcs/integers.js";
import { struct } from "../bcs/records.js";
import { bytes, string } from "../bcs/scalars.js";
import type { Client } from "../client.js";
import { fail, hasCode, refuse } from "../errors.js";
import { ANY, BOOLEAN, type Kinds } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { FunctionCall } from "../move/call.js";
import type { LatePayload } from "../sending/late-payload.js";
import type { SendOptions } from "../sending/send.js";
import { SEND_KINDS } from "../sending/send-options.js";
import { checkTransactionOptions } from "../transactions/build-options.js";
import type { Receipt } from "../transactions/receipt.js";
import { checkProof } from "../verify/core.js";
import { isFault } from "../verify/verdict.js";
import { BYTES, call } from "./calls.js";

const ROTATE = "0x1::account::rotate_authentication_key";

/** An account and its new key, for `rotationPayload`. */
export interface Rotation {
  /** The account under its present key. */
  account: Signer & {
    /** The key that the account has now. */
    readonly publicKey: PublicKey;
  };
  /** The new key. It must be a signer, to prove that somebody holds it, unless `unproven` is set. */
  to: PublicKeyInput;
  /** The sequence number of the transaction that will carry the rotation. */
  sequenceNumber: IntegerInput;
  /** Skips the proof of the new key. If nobody can sign with it, the account is lost for good. Defaults to `false`. */
  unproven?: boolean | undefined;
}

/** The options of `send`, without those that would separate a rotation from its sequence number. */
export interface RotateKeyOptions
  extends Omit<SendOptions, "orderless" | "nonce" | "secondarySigners" | "idempotencyKey">,
    Pick<Rotation, "unproven"> {}

const ROTATION_KINDS: Kinds<Rotation> = { account: ANY, to: ANY, sequenceNumber: ANY, unproven: BOOLEAN };
const ROTATION_ALIASES = { account: "from(account)?", to: "(to)?new(public|private)?key|toaccount" };

function challengeFor({ account, sequenceNumber }: Rotation, next: PublicKey): Uint8Array {
  const typeName = struct({ address: addressCodec, module: string, name: string });
  const challenge = struct({ typeName, sequenceNumber: u64, account: addressCodec, key: addressCodec, next: bytes });
  return encode(challenge, {
    typeName: { address: "0x1", module: "account", name: "RotationProofChallenge" },
    sequenceNumber,
    account,
    key: authenticationKey(account.publicKey),
    next: next.bytes,
  });
}

/** Returns `undefined` if the key cannot sign here: a bare public key, a wallet, or a group with too few members. */
async function proofBy(holder: unknown, publicKey: PublicKey, challenge: Uint8Array): Promise<Uint8Array | undefined> {
  let signature: Uint8Array | undefined;
  try {
    signature = await (holder as Partial<KeySigner>).sign?.(challenge);
  } catch (error) {
    if (!hasCode(error, "missing_signature", "unsupported")) throw error;
  }
  if (signature && isFault(checkProof({ publicKey, signature }, challenge))) {
    fail("invalid_signature", "A signer's proof does not match its public key, so the key was not rotated");
  }
  return signature;
}

function checkAccount(account: Rotation["account"]): PublicKey {
  return account?.publicKey ? toPublicKey(account) : refuse("an account with its present publicKey", account);
}

/**
 * Creates the payload that rotates an account's key, with the safest framework function that the two keys allow.
 * Nothing is sent until you pass it to `send`.
 *
 * The keys may be asked to sign a proof, which holds only for `sequenceNumber`. Store the new private key and the
 * account's address before you send it. `rotateKey` is simpler.
 *
 * @throws `AptosError` with the code `missing_signature` if the new key cannot sign and `unproven` is not set, or
 *   `invalid_argument` if it is the present key.
 * @example
 * declare const storedKey: Account, sequenceNumber: bigint;
 * const rotation = await rotationPayload({ account: alice, to: storedKey, sequenceNumber });
 * await aptos.send(alice, rotation, { sequenceNumber, orderless: false });
 */
export async function rotationPayload(rotation: Rotation): Promise<FunctionCall> {
  checkOptions("rotationPayload", rotation, ROTATION_KINDS, { aliases: ROTATION_ALIASES });
  const { account, to, unproven } = rotation;
  const present = checkAccount(account);
  const next = toPublicKey(to);
  const sequenceNumber = toInteger(rotation.sequenceNumber);
  const nextKey = authenticationKey(next);
  if (nextKey === authenticationKey(present)) fail("invalid_argument", "The new key is the account's present key");

  const challenge = challengeFor(rotation, next);
  const nextProof = unproven ? undefined : await proofBy(to, next, challenge);
  if (!nextProof && !unproven) {
    const advice = "Pass its signer, or { unproven: true } if you are sure of it: a wrong key loses the account";
    fail("missing_signature", `The new key cannot sign here, so nothing shows that somebody holds it. ${advice}`);
  }
  const [from, scheme] = [present, next].map((key) => SCHEMES.indexOf(key.scheme));
  const provable = nextProof && isLegacyScheme(present.scheme) && isLegacyScheme(next.scheme);
  const presentProof = provable && (await proofBy(account, present, challenge));
  if (presentProof) {
    return call(ROTATE, [
      ["u8", from],
      [BYTES, present.bytes],
      ["u8", scheme],
      [BYTES, next.bytes],
      [BYTES, presentProof],
      [BYTES, nextProof],
    ]);
  }
  // This function announces the key in an event. But it hashes other curves' keys wrongly, which loses the account,
  // and it aborts in an account's first transaction.
  if (sequenceNumber > 0n && splitKey(next).keys.every((key) => key.type === "Ed25519")) {
    return call(`${ROTATE}_from_public_key`, [
      ["u8", scheme],
      [BYTES, next.bytes],
    ]);
  }
  return call(`${ROTATE}_call`, [[BYTES, longAddress(nextKey)]]);
}

/**
 * Sends the transaction that changes an account's key, to one of any scheme, and resolves with its receipt. It follows
 * the calls that were sent before it. After that the old key cannot sign.
 *
 * Store the new private key first. The address stays the same, so store that beside it: the chain cannot always find it
 * from the key.
 *
 * If the account has a confidential balance, keep the old private key too. That balance's decryption key is derived
 * from it by default, and the funds are lost without it.
 *
 * @param to - The new key, as an account or another signer.
 * @throws What `send` throws. Nothing is sent if the account does not have the key of `account` (`invalid_key`), or if
 *   the new key cannot sign and `unproven` is not set (`missing_signature`).
 * @example
 * const next = openAccount(generateAccount().exportPrivateKey(), { address: alice.address });
 * await saveAccount("alice-next.key", next);
 * await rotateKey(aptos, alice, next);
 */
export async function rotateKey(
  client: Client,
  account: Rotation["account"],
  to: PublicKeyInput,
  rotateOptions: RotateKeyOptions = {},
): Promise<Receipt> {
  checkTransactionOptions("rotateKey", rotateOptions, { ...SEND_KINDS, unproven: BOOLEAN }, { sender: account });
  const { unproven, ...options } = rotateOptions;
  const present = authenticationKey(checkAccount(account));
  const next = toAuthenticationKey(to);
  async function payloadFor(number: bigint): Promise<FunctionCall> {
    const held = await getAuthenticationKey(client, account, { signal: options.signal });
    if (held !== present) {
      const reason = held === next ? "it already has the new key" : "it has another key than the one given";
      fail("invalid_key", `Cannot rotate the key of ${account.address}: ${reason}`);
    }
    return rotationPayload({ account, to, sequenceNumber: options.sequenceNumber ?? number, unproven });
  }
  // It takes its place in the queue now, and its proofs are made when its number is known.
  const payload: LatePayload = { payloadFor };
  return client.send(account, payload as never, { ...options, orderless: false });
}
