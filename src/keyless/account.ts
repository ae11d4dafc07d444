import type { AccountOptions } from "../account/account.js";
import { anySignature } from "../account/authenticator.js";
import { ADDRESS_ALIASES, checkKeyOptions } from "../account/key-options.js";
import { placeholderFor } from "../account/placeholder.js";
import { type KeylessSignature, type MemberSignature, onlySignature, toAuthenticator } from "../account/schemes.js";
import { authenticationKey, checkMessage, type KeySigner } from "../account/signer.js";
import { type Address, address } from "../bcs/address.js";
import type { Bytes, BytesInput } from "../bcs/bytes.js";
import { encode } from "../bcs/codec.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { fail, refuse } from "../errors.js";
import { isObject } from "../guards.js";
import { ANY, type Kinds, OBJECT } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { checkEphemeralKey, type EphemeralKey, ephemeralPublicKey } from "./ephemeral-key.js";
import {
  IDENTITY_ALIASES,
  IDENTITY_KINDS,
  type Identity,
  type KeylessIdentity,
  readIdentity,
  toKeylessPublicKey,
} from "./identity.js";
import { explainOwnRefusal, type SignIn } from "./refusal.js";
import { type Jwt, secretBytes, textClaim } from "./secrets.js";
import { type Certificate, withProof } from "./statement.js";
import { formatSignIn, parseSignIn } from "./stored-format.js";

/** A prover's answer. Bytes may be hex, with or without `0x`. */
export interface KeylessProof {
  /** The Groth16 proof's first point, compressed to 32 bytes. */
  a: BytesInput;
  /** Its second point, compressed to 64 bytes. */
  b: BytesInput;
  /** Its third point, compressed to 32 bytes. */
  c: BytesInput;
  /** The `exp_horizon_secs` that the prover was given. */
  expiryHorizon: IntegerInput;
  /** As the prover returns it: 66 bytes, the first two being `0040`. */
  trainingWheelsSignature?: BytesInput | undefined;
  /** The part of the token that the proof reveals, if one was asked for. */
  extraField?: string | undefined;
}

/** The parts of a sign-in, for `keylessAccount`. */
export interface KeylessAccountOptions extends KeylessIdentity, AccountOptions {
  /** The key whose `nonce` the token holds. */
  ephemeralKey: EphemeralKey;
  /** `"publish-jwt"` needs no prover, but puts the token and the pepper on the chain for all to read. */
  proof: KeylessProof | "publish-jwt";
}

/** A signer for one sign-in. It shows no token, pepper or private key in a log or in JSON. */
export interface KeylessAccount extends KeySigner<Bytes> {
  /** When the sign-in ends, in seconds since 1970. It ends sooner if the provider retires its key. */
  readonly expiresAt: number;
  /**
   * Returns the text for `importKeylessAccount`. It holds the ephemeral private key, if that can be exported. Whoever
   * has the text then controls the account until the sign-in ends.
   *
   * @example
   * declare const account: KeylessAccount;
   * declare const secureStorage: KeylessStorage; // Such as a phone's keychain.
   * await secureStorage.setItem("sign-in", account.exportSignIn());
   */
  exportSignIn(): string;
}

const BCS_PREFIX_BYTES = 2;

const KINDS: Kinds<KeylessAccountOptions> = { address: ANY, ...IDENTITY_KINDS, ephemeralKey: ANY, proof: ANY };
export const ACCOUNT_ALIASES = { ...ADDRESS_ALIASES, ...IDENTITY_ALIASES, ephemeralKey: "ephemeralkeypair|ekp" };

export function checkNonce({ claims }: Jwt, ephemeralKey: EphemeralKey): void {
  if (claims.nonce === checkEphemeralKey(ephemeralKey).nonce) return;
  fail("invalid_argument", "The JWT's nonce is not this ephemeral key's. Use the key that the sign-in began with");
}

function certificateOf(identity: Identity, { proof, ephemeralKey }: KeylessAccountOptions): Certificate {
  const { jwt, pepper, uidKey, originalAudience: audience } = identity;
  if (proof === "publish-jwt") {
    const blinder = Uint8Array.from(ephemeralKey.exportSecrets().blinder);
    return {
      type: "OpenId",
      jwtSignature: jwt.signature,
      jwtPayload: jwt.payloadJson,
      uidKey,
      blinder,
      pepper,
      audience,
    };
  }
  if (!isObject(proof as unknown)) refuse('a proof, or "publish-jwt"', proof);
  const { a, b, c, trainingWheelsSignature: approval } = proof;
  return {
    type: "ZeroKnowledge",
    proof: {
      type: "Groth16",
      a: secretBytes(a, 32, "proof.a"),
      b: secretBytes(b, 64, "proof.b"),
      c: secretBytes(c, 32, "proof.c"),
    },
    expiryHorizon: toInteger(proof.expiryHorizon),
    extraField: proof.extraField ?? null,
    overrideAudience: audience === null ? null : textClaim(jwt.claims, "aud"),
    trainingWheelsSignature: approval
      ? { type: "Ed25519", bytes: secretBytes(approval, 66, "trainingWheelsSignature").subarray(BCS_PREFIX_BYTES) }
      : null,
  };
}

export function toSignIn(options: KeylessAccountOptions): SignIn {
  const identity = readIdentity(options);
  const { ephemeralKey } = options;
  checkNonce(identity.jwt, ephemeralKey);
  const credential = {
    type: "Keyless",
    certificate: certificateOf(identity, options),
    jwtHeader: identity.jwt.headerJson,
    expiresAt: BigInt(ephemeralKey.expiresAt),
    ephemeralKey: ephemeralPublicKey(ephemeralKey.signer),
  } as const;
  return { key: identity.key, credential, provedFor: null };
}

export function accountOf(signIn: SignIn, signer: KeySigner, options: AccountOptions): KeylessAccount {
  const { key, credential } = signIn;
  const publicKey = toKeylessPublicKey(key) as KeylessAccount["publicKey"];
  const own: Address = address(options.address ?? authenticationKey(publicKey));
  const { secondsToSign } = signer;

  /** The ephemeral key's authenticator, as this account's signature. */
  function wrap(authenticator: Uint8Array): Bytes {
    const ephemeralSignature = onlySignature(authenticator) as MemberSignature & KeylessSignature["ephemeralSignature"];
    return encode(anySignature, { ...credential, ephemeralSignature });
  }
  const sign = async (message: Uint8Array) =>
    wrap(toAuthenticator({ publicKey: signer.publicKey, signature: await signer.sign(message) }));

  return {
    address: own,
    publicKey,
    expiresAt: Number(credential.expiresAt),
    sign,
    async authenticate(message) {
      const signature = await sign(withProof(checkMessage(message), credential.certificate));
      return toAuthenticator({ publicKey, signature });
    },
    placeholder: () => toAuthenticator({ publicKey, signature: wrap(placeholderFor(signer.publicKey)) }),
    explainRefusal: (client, transaction) => explainOwnRefusal(signIn, client, transaction),
    exportSignIn: () => formatSignIn(signIn, signer, own),
    ...(secondsToSign !== undefined && { secondsToSign }),
  };
}

/**
 * Returns the account of a sign-in whose pepper and proof you already have. It makes no request, and does not check the
 * proof. To fetch them, use `openKeylessAccount`.
 *
 * @throws `AptosError` with the code `invalid_argument` if a part is malformed, or the token's nonce is not the
 * ephemeral key's.
 * @example
 * declare const jwt: string, pepper: Uint8Array, ephemeralKey: EphemeralKey, proof: KeylessProof;
 * const account = keylessAccount({ jwt, pepper, ephemeralKey, proof });
 */
export function keylessAccount(options: KeylessAccountOptions): KeylessAccount {
  checkOptions("keylessAccount", options, KINDS, { aliases: ACCOUNT_ALIASES });
  return accountOf(toSignIn(options), options.ephemeralKey.signer, options);
}

/**
 * Opens the text that `exportSignIn` returned. It makes no request, and does not check `expiresAt`.
 *
 * @param options.signer - The ephemeral key's signer, if the text could not hold its key, as with a passkey.
 * @throws `AptosError` with the code `damaged_store` for any other text, `unsupported` for a newer release's, and
 * `invalid_key` if `signer` is needed and is missing or wrong.
 * @example
 * declare const secureStorage: KeylessStorage; // Such as a phone's keychain.
 * const text = await secureStorage.getItem("sign-in");
 * const account = text ? importKeylessAccount(text) : undefined;
 */
export function importKeylessAccount(text: string, options?: { signer?: KeySigner | undefined }): KeylessAccount {
  checkKeyOptions("importKeylessAccount", options, { signer: OBJECT });
  const { signIn, signer, address } = parseSignIn(text, options?.signer);
  return accountOf(signIn, signer, { address });
}
