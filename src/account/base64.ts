import { fail } from "../errors.js";

/** Unpadded base64url, as JWTs and WebAuthn write it. */
export function toBase64Url(bytes: Uint8Array): string {
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Reads either alphabet, padded or not. The error names `subject` and never the text, which may be a secret. */
export function fromBase64(text: unknown, subject: string): Uint8Array {
  try {
    const binary = atob((text as string).replaceAll("-", "+").replaceAll("_", "/"));
    return Uint8Array.from(binary, (character) => character.charCodeAt(0));
  } catch {
    fail("invalid_argument", `${subject} is not base64`);
  }
}
