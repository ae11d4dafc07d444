// Readers for input that identifies a user or controls an account. No message here quotes any of it.

import { fromBase64 } from "../account/base64.js";
import { type BytesInput, toBytes } from "../bcs/bytes.js";
import { decodeExactly } from "../bcs/text.js";
import { fail } from "../errors.js";
import { type Fields, isRecord } from "../guards.js";

/** Twice the largest cookie, and several times what the prover's circuit holds. */
const MAX_JWT_LENGTH = 8192;

/** An ID token taken apart. Its signature has not been checked. */
export interface Jwt {
  /** The token, without any white space around it. */
  text: string;
  /** The first two parts as the provider wrote them, since a proof holds for those very bytes. */
  headerJson: string;
  payloadJson: string;
  signature: Uint8Array;
  claims: Fields;
}

/** The members of a JSON object, or `undefined` for any other text. The parser's own error would quote the text. */
export function parseObject(json: string): Fields | undefined {
  try {
    const parsed: unknown = JSON.parse(json);
    return isRecord(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** Exactly `size` bytes, given as bytes or as hex with or without `0x`. */
export function secretBytes(value: BytesInput, size: number, subject: string): Uint8Array {
  try {
    const bytes = toBytes(typeof value === "string" ? value.trim().replace(/^(0x)?/i, "0x") : value);
    if (bytes.length === size) return new Uint8Array(bytes);
  } catch {
    // Reported below, without the value.
  }
  fail("invalid_argument", `${subject} must be ${size} bytes, or their hex`);
}

export function parseJwt(jwt: string): Jwt {
  try {
    const text = jwt.trim();
    const parts = text.length <= MAX_JWT_LENGTH ? text.split(".").map((part) => fromBase64(part, "jwt")) : [];
    const [headerJson = "", payloadJson = ""] = parts.slice(0, 2).map(decodeExactly);
    const claims = parts.length === 3 && parseObject(headerJson) && parseObject(payloadJson);
    if (claims) return { text, headerJson, payloadJson, claims, signature: parts[2] as Uint8Array };
  } catch {
    // Reported below, without the token.
  }
  fail("invalid_argument", "jwt is not a JSON Web Token. Pass the provider's ID token, and not its access token");
}

export function textClaim(claims: Jwt["claims"], name: string): string {
  const value = claims[name];
  return typeof value === "string" && value ? value : fail("invalid_argument", `The JWT has no text as its ${name}`);
}
