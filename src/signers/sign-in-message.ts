// The text of Sign in with Aptos (AIP-116), and the forms in which it travels.

import { sha3_256 } from "@noble/hashes/sha3.js";
import type { Connected } from "../api/connection.js";
import { concat, type Hex, utf8 } from "../bcs/bytes.js";
import { decodeText } from "../bcs/text.js";
import { fail } from "../errors.js";
import { fieldsOf } from "../guards.js";

/** What a server asks the user to sign. Times are ISO 8601. */
export interface SignInRequest {
  /** The site's host, with any port. */
  domain: string;
  /** A random text that the server accepts once, so that a signature cannot be replayed. */
  nonce: string;
  /** The account that must sign in. Defaults to any. */
  address?: string;
  /** The site's origin, such as `https://app.example`. */
  uri?: string;
  /** The version of the message's format, which is `1`. */
  version?: string;
  /** Such as `aptos:mainnet`. */
  chainId?: string;
  /** One line for the user to read. */
  statement?: string;
  /** When the server created the request. */
  issuedAt?: string;
  /** From this time on, the server rejects the signature. */
  expirationTime?: string;
  /** Before this time, the server rejects the signature. */
  notBefore?: string;
  /** An id of your own, which is signed with the rest. */
  requestId?: string;
  /** Up to 64 lines, such as URIs, that name what the user grants access to. */
  resources?: string[];
}

/**
 * A signed request, as JSON for the server. For the four schemes of keys it is what `@aptos-labs/siwa` reads and
 * writes.
 */
export interface SignedSignIn {
  /** The version of this JSON's format. */
  version: "3";
  /** The scheme of the key that signed, or `abstract` for an account that a Move function authenticates. */
  type: "ed25519" | "multi_ed25519" | "single_key" | "multi_key" | "abstract";
  /** The BCS of the signature. For `abstract`, that of the whole authenticator. */
  signature: Hex;
  /** The BCS of the key. For `abstract` it is empty. */
  publicKey: Hex;
  /** The request, with what the signer has filled in. */
  input: SignInRequest;
}

/** The lines after the statement, in the order that the official verifier demands. */
const LABELS = {
  uri: "URI",
  version: "Version",
  nonce: "Nonce",
  issuedAt: "Issued At",
  expirationTime: "Expiration Time",
  notBefore: "Not Before",
  requestId: "Request ID",
  chainId: "Chain ID",
} as const;
export const TEXT_FIELDS = [
  "domain",
  "address",
  "statement",
  ...(Object.keys(LABELS) as (keyof typeof LABELS)[]),
] as const;
/** The fields that a wallet fills in where the request leaves them open. */
export const BOUND_FIELDS: readonly string[] = ["domain", "address", "uri", "version", "chainId"];

const MAX_FIELD_LENGTH = 2048;
const MAX_RESOURCES = 64;
const CHAIN_NAMES: Record<number, string> = { 1: "mainnet", 2: "testnet", 4: "localnet" };

const prefix = () => sha3_256(utf8("SIGN_IN_WITH_APTOS::"));

/** A line break in a field could stand for other fields. */
function oneLine(name: string, value: unknown): string {
  if (typeof value === "string" && value.length <= MAX_FIELD_LENGTH && !/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u.test(value)) {
    return value;
  }
  fail("invalid_argument", `A sign-in's ${name} must be one line of at most ${MAX_FIELD_LENGTH} characters`);
}

/** A checked copy with only the known fields. An empty one is absent, as it is in the text. */
export function readRequest(given: unknown): SignInRequest {
  const fields = fieldsOf(given);
  const request: Partial<SignInRequest> = {};
  for (const name of TEXT_FIELDS) {
    const text = oneLine(name, fields[name] ?? "");
    if (text) request[name] = text;
  }
  const resources = fields.resources ?? [];
  if (!Array.isArray(resources) || resources.length > MAX_RESOURCES) {
    fail("invalid_argument", `A sign-in's resources must be a list of at most ${MAX_RESOURCES}`);
  }
  if (resources.length) request.resources = Array.from(resources, (one) => oneLine("resource", one));
  if (!request.domain || !request.nonce) fail("invalid_argument", "A sign-in needs a domain and a nonce");
  return request as SignInRequest;
}

/** The bytes that are signed. */
export function signInMessage(input: SignInRequest): Uint8Array {
  const { domain, address, statement, resources } = input;
  const labelled = Object.entries(LABELS).map(([name, label]) => [label, input[name as keyof typeof LABELS]]);
  const lines = [
    `${domain} wants you to sign in with your Aptos account:`,
    address,
    ...(statement ? ["", statement] : []),
    "",
    ...labelled.filter(([, value]) => value).map((line) => line.join(": ")),
    ...(resources ? ["Resources:", ...resources.map((resource) => `- ${resource}`)] : []),
  ];
  return concat([prefix(), utf8(lines.join("\n"))]);
}

/** The text inside `signInMessage`'s bytes. Undefined for any other bytes. */
export function signInTextOf(message: Uint8Array): string | undefined {
  const start = prefix();
  const isSignIn = start.every((byte, i) => message[i] === byte);
  return isSignIn ? decodeText(message.subarray(start.length)) : undefined;
}

/** The ways to write the client's chain in a sign-in. The first is the one that wallets use. */
export async function chainNamesOf({ connection }: Connected): Promise<[string, ...string[]]> {
  const id = await connection.chainId();
  const name = connection.network === "devnet" ? "devnet" : CHAIN_NAMES[id];
  return name ? [`aptos:${name}`, name, `aptos:${id}`] : [`aptos:${id}`];
}
