import { p256 } from "@noble/curves/nist.js";
import { fromBase64 } from "../../account/base64.js";
import type { Assertion } from "../../account/webauthn.js";
import { type BytesInput, toBytes } from "../../bcs/bytes.js";
import { AptosError, fail } from "../../errors.js";
import { type Fields, fieldsOf } from "../../guards.js";
import { withNotes } from "../../internal/error-notes.js";
import { type Kinds, OBJECT, TEXT } from "../../internal/option-kinds.js";
import { abortable, abortedError } from "../../internal/timers.js";
import { SECONDS_TO_APPROVE } from "../approval.js";
import { bytesIn, fromDer } from "../binary.js";
import { idOf, readPart } from "./reply.js";

/** How to reach passkeys. */
export interface PasskeyOptions {
  /** The domain that the passkey belongs to for good: the page's own, which is the default, or one above it. */
  rpId?: string | undefined;
  /** Defaults to `navigator.credentials`. */
  credentials?: Partial<Pick<CredentialsContainer, "create" | "get">> | undefined;
}

export const PASSKEY_KINDS: Kinds<PasskeyOptions> = { rpId: TEXT, credentials: OBJECT };
export const PASSKEY_ALIASES = { rpId: "rp|relyingparty(id)?|domain" };

export const PROMPT_TIMEOUT_MS = SECONDS_TO_APPROVE * 1000;
export const randomChallenge = (): Uint8Array<ArrayBuffer> => crypto.getRandomValues(new Uint8Array(32));

/** Bytes, `0x` hex, or the base64url of a credential's `id`. */
export function credentialIdBytes(id: BytesInput | ArrayBuffer): Uint8Array {
  const isBase64 = typeof id === "string" && !/^0x([\da-f]{2})+$/i.test(id);
  const bytes = bytesIn(id) ?? (isBase64 ? fromBase64(id, "credentialId") : toBytes(id as BytesInput));
  return bytes.length ? bytes : fail("invalid_argument", "credentialId is empty");
}

export function unreadablePasskey(what: string): never {
  fail("wallet_error", `The passkey gave no readable ${what}`);
}

function failUnsupported(message: string, options?: ErrorOptions): never {
  throw withNotes(new AptosError("unsupported", message, options), { reason: "passkeys_unsupported" });
}

/** Shows the browser's prompt, and turns whatever it throws into an `AptosError`. */
export async function prompt(
  { credentials = globalThis.navigator?.credentials }: PasskeyOptions,
  method: "create" | "get",
  request: CredentialCreationOptions | CredentialRequestOptions,
): Promise<Fields> {
  const ask = credentials?.[method];
  if (!ask) failUnsupported("Passkeys need a page on https or localhost. Elsewhere, pass credentials");
  try {
    if (request.signal?.aborted) throw abortedError(request.signal);
    // A password manager may leave its prompt open despite the signal.
    return fieldsOf(await abortable(Promise.resolve(Reflect.apply(ask, credentials, [request])), request.signal));
  } catch (error) {
    const { name, message } = fieldsOf(error);
    if (request.signal?.aborted) throw abortedError(request.signal);
    // Browsers do not tell a refusal from a timeout or a missing passkey, so that a site cannot probe for one.
    if (name === "NotAllowedError") fail("user_refused", "The passkey's prompt was closed, or timed out", error);
    const advice =
      name === "SecurityError" ? ". rpId must be the page's domain or one above it, and no IP address" : "";
    const problem = `The passkey failed: ${message}${advice}`;
    if (name === "NotSupportedError") failUnsupported(problem, { cause: error });
    fail("wallet_error", problem, error);
  }
}

/** Asks a passkey to sign. With no `id`, the user picks one. */
export async function getAssertion(
  options: PasskeyOptions & { signal?: AbortSignal | undefined },
  challenge: Uint8Array,
  id: Uint8Array | undefined,
): Promise<{ assertion: Assertion; id: Uint8Array | undefined }> {
  const { rpId, signal } = options;
  const publicKey: PublicKeyCredentialRequestOptions = {
    challenge: challenge as BufferSource,
    allowCredentials: id ? [{ type: "public-key", id: id as BufferSource }] : [],
    userVerification: "required",
    timeout: PROMPT_TIMEOUT_MS,
    ...(rpId !== undefined && { rpId }),
  };
  const credential = await prompt(options, "get", { publicKey, ...(signal && { signal }) });
  const part = (name: string) => readPart(() => fieldsOf(credential.response)[name]) ?? unreadablePasskey(name);
  const bytes = fromDer(part("signature"), p256.Point.Fn.ORDER) ?? unreadablePasskey("P-256 signature");
  const assertion: Assertion = {
    type: "WebAuthn",
    signature: { type: "Secp256r1", bytes },
    // The chain takes this part even if it is empty.
    authenticatorData: bytesIn(fieldsOf(credential.response).authenticatorData) ?? part("authenticatorData"),
    clientDataJson: part("clientDataJSON"),
  };
  return { assertion, id: idOf(credential) };
}
