import { sha3_256 } from "@noble/hashes/sha3.js";
import type { AccountOptions } from "../../account/account.js";
import { anySignature } from "../../account/authenticator.js";
import { ADDRESS_ALIASES } from "../../account/key-options.js";
import { keySigner } from "../../account/key-signer.js";
import { joinKey } from "../../account/schemes.js";
import type { KeySigner, PublicKey, SigningOptions } from "../../account/signer.js";
import { assertionFault, expandPasskey } from "../../account/webauthn.js";
import { type Bytes, type BytesInput, toBytes } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { fail } from "../../errors.js";
import { ANY, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abortable } from "../../internal/timers.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { SECONDS_TO_APPROVE } from "../approval.js";
import { bytesIn } from "../binary.js";
import { withoutSpki } from "./attestation.js";
import { credentialIdBytes, getAssertion, PASSKEY_ALIASES, PASSKEY_KINDS, type PasskeyOptions } from "./prompt.js";

/** A passkey, for `passkeyAccount`. */
export interface PasskeyAccountOptions extends PasskeyOptions, AccountOptions {
  /** Its P-256 key: 65 bytes, 33 compressed ones, or the SPKI of `getPublicKey()`. */
  publicKey: BytesInput | ArrayBuffer;
  /** Bytes, `0x` hex, or the credential's `id` in base64url. */
  credentialId: BytesInput | ArrayBuffer;
}

const KINDS: Kinds<PasskeyAccountOptions> = { ...PASSKEY_KINDS, publicKey: ANY, credentialId: ANY, address: ANY };
const ALIASES = { ...PASSKEY_ALIASES, address: `${ADDRESS_ALIASES.address}|accountaddress` };

export function passkeyPublicKey(bytes: Uint8Array): PublicKey {
  return joinKey("single-key", { keys: [{ type: "Secp256r1", bytes }], threshold: 1 });
}

/**
 * Returns the signer of a passkey. Each signature shows the browser's prompt, and is verified before it is used. If the
 * user closes the prompt, signing rejects with `user_refused`. The `signal` of `send` closes the prompt.
 *
 * @throws `AptosError` with the code `invalid_key` if `publicKey` is not a P-256 key.
 * @example
 * declare const passkey: Passkey; // Stored after createPasskey.
 * await aptos.send(passkeyAccount(passkey), payload);
 */
export function passkeyAccount(options: PasskeyAccountOptions): KeySigner<Bytes> {
  const given = options?.publicKey;
  const key =
    unlessItThrows(() => expandPasskey(withoutSpki(bytesIn(given) ?? toBytes(given as BytesInput)))) ??
    fail("invalid_key", "Expected a P-256 publicKey as bytes or 0x hex, such as the one from createPasskey");
  // An application often passes its own stored record of the passkey.
  checkOptions("passkeyAccount", options, KINDS, { aliases: ALIASES, isRow: true });
  const id = credentialIdBytes(options.credentialId);
  const { credentials, rpId } = options;

  async function ask(message: Uint8Array, signal: AbortSignal | undefined): Promise<Uint8Array> {
    const { assertion } = await getAssertion({ credentials, rpId, signal }, sha3_256(message), id);
    const fault = assertionFault(key, message, assertion);
    return fault ? fail("invalid_signature", fault) : encode(anySignature, assertion);
  }
  // A browser rejects a second prompt while one is open.
  let lastSigning: Promise<unknown> = Promise.resolve();
  function sign(message: Uint8Array, asking?: SigningOptions): Promise<Uint8Array> {
    const signing = lastSigning.then(() => ask(message, asking?.signal));
    lastSigning = signing.catch(() => {});
    return abortable(signing, asking?.signal);
  }
  return { ...keySigner(passkeyPublicKey(key), sign, options), secondsToSign: SECONDS_TO_APPROVE };
}
