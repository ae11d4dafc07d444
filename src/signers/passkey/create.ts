import { p256 } from "@noble/curves/nist.js";
import { authenticationKey } from "../../account/signer.js";
import { type Assertion, assertionDigest } from "../../account/webauthn.js";
import type { Connected } from "../../api/connection.js";
import { getBalance, getSequenceNumber } from "../../api/reads.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type BytesInput, type Hex, toHex } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { ANY, type Kinds, OBJECT, SIGNAL } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { passkeyPublicKey } from "./account.js";
import { createdKey, ES256 } from "./attestation.js";
import {
  credentialIdBytes,
  getAssertion,
  PASSKEY_ALIASES,
  PASSKEY_KINDS,
  type PasskeyOptions,
  PROMPT_TIMEOUT_MS,
  prompt,
  randomChallenge,
  unreadablePasskey,
} from "./prompt.js";
import { idOf } from "./reply.js";

/** What `passkeyAccount` takes. It holds no secret and survives JSON: store it. */
export interface Passkey {
  /** The P-256 public key, in 65 bytes. The account's address follows from it. */
  publicKey: Hex;
  /** The id by which the browser finds the passkey. */
  credentialId: Hex;
  /** The domain that it belongs to, if one was passed. */
  rpId?: string;
}

/** The options of `createPasskey`. */
export interface CreatePasskeyOptions extends PasskeyOptions, CallOptions {
  /** What the user will see in their list of passkeys. */
  name: string;
}

/** The options of `recoverPasskey`. */
export interface RecoverPasskeyOptions extends PasskeyOptions, CallOptions {
  /** Defaults to the one that the user picks. */
  credentialId?: BytesInput | ArrayBuffer | undefined;
  /** With a client, one prompt is enough for an account that has sent a transaction or holds APT. */
  client?: Connected | undefined;
}

const CREATE_KINDS: Kinds<CreatePasskeyOptions> = { ...PASSKEY_KINDS, name: ANY, signal: SIGNAL };
const RECOVER_KINDS: Kinds<RecoverPasskeyOptions> = {
  ...PASSKEY_KINDS,
  credentialId: ANY,
  client: OBJECT,
  signal: SIGNAL,
};
const ALIASES = { ...PASSKEY_ALIASES, name: "(user|display)name", credentialId: "(raw)?id", client: "aptos" };

function toPasskey(key: Uint8Array, id: Uint8Array, { rpId }: PasskeyOptions): Passkey {
  return { publicKey: toHex(key), credentialId: toHex(id), ...(rpId !== undefined && { rpId }) };
}

/**
 * Asks the user to create a passkey. Each call creates a new one, and so a new account: for a returning user, use the
 * stored result or `recoverPasskey`. The passkey works only on its domain, so if you lose that, the account is lost.
 *
 * @throws `AptosError` with the code `user_refused` if the prompt is closed or times out, `unsupported` where there are
 * no passkeys, and `wallet_error` for any other failure of the browser.
 * @example
 * const passkey = await createPasskey({ name: "Ada's shop account" });
 * localStorage.setItem(`passkey:${passkey.credentialId}`, JSON.stringify(passkey)); // It holds no secret.
 * console.log(passkeyAccount(passkey).address);
 */
export async function createPasskey(options: CreatePasskeyOptions): Promise<Passkey> {
  checkOptions("createPasskey", options, CREATE_KINDS, { aliases: ALIASES });
  if (typeof options?.name !== "string" || !options.name) refuse("a name for the passkey", options?.name);
  const { name, rpId, signal } = options;
  const publicKey: PublicKeyCredentialCreationOptions = {
    rp: { name: rpId ?? globalThis.location?.hostname ?? name, ...(rpId !== undefined && { id: rpId }) },
    // An id that was used before would overwrite that passkey, and lose its account.
    user: { id: randomChallenge(), name, displayName: name },
    challenge: randomChallenge(),
    pubKeyCredParams: [{ type: "public-key", alg: ES256 }],
    authenticatorSelection: { residentKey: "required", requireResidentKey: true, userVerification: "required" },
    timeout: PROMPT_TIMEOUT_MS,
  };
  const credential = await prompt(options, "create", { publicKey, ...(signal && { signal }) });
  const key = createdKey(fieldsOf(credential.response)) ?? unreadablePasskey("P-256 public key");
  return toPasskey(key, idOf(credential) ?? unreadablePasskey("id"), options);
}

/** The two keys that could have made a signature. */
function candidatesOf(assertion: Assertion): Uint8Array[] {
  const signature = unlessItThrows(() => p256.Signature.fromBytes(assertion.signature.bytes));
  const recover = (bit: number) => signature?.addRecoveryBit(bit).recoverPublicKey(assertionDigest(assertion));
  return [0, 1]
    .flatMap((bit) => unlessItThrows(() => [recover(bit)?.toBytes(false) as Uint8Array]) ?? [])
    .filter(Boolean);
}

async function keysInUse({ connection }: Connected, keys: Uint8Array[], options: CallOptions): Promise<Uint8Array[]> {
  async function isInUse(key: Uint8Array): Promise<boolean> {
    const owner = authenticationKey(passkeyPublicKey(key));
    const reads = [getSequenceNumber(connection, owner, options), getBalance(connection, owner, undefined, options)];
    return (await Promise.all(reads)).some(Boolean);
  }
  const used = await Promise.all(keys.map(isInUse));
  return keys.filter((_, i) => used[i]);
}

/**
 * Finds a passkey's public key again from its signatures, as on a new device. The user is prompted once or twice.
 *
 * @throws `AptosError` with the code `user_refused` if a prompt is closed or there is no passkey, and
 * `invalid_signature` if the two signatures are by different keys.
 * @example
 * const account = passkeyAccount(await recoverPasskey({ client: aptos }));
 */
export async function recoverPasskey(options: RecoverPasskeyOptions = {}): Promise<Passkey> {
  checkOptions("recoverPasskey", options, RECOVER_KINDS, { aliases: ALIASES });
  const { credentialId, client, signal } = options;
  const wanted = credentialId === undefined ? undefined : credentialIdBytes(credentialId);
  const first = await getAssertion(options, randomChallenge(), wanted);
  const id = first.id ?? wanted ?? unreadablePasskey("id");
  const candidates = candidatesOf(first.assertion);
  // The wrong candidate follows from a random challenge, so nobody can have funded it beforehand.
  let found = client ? await keysInUse(client, candidates, { signal }) : [];
  if (found.length !== 1) {
    const second = candidatesOf((await getAssertion(options, randomChallenge(), id)).assertion).map(toHex);
    found = candidates.filter((key) => second.includes(toHex(key)));
  }
  if (found.length !== 1)
    fail("invalid_signature", "The two signatures are not by one P-256 passkey. Pick the same twice");
  return toPasskey(found[0] as Uint8Array, id, options);
}
