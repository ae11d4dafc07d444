import type { OpenAccountOptions } from "../../account/open-account.js";
import type { PrivateKeyInput } from "../../account/private-key.js";
import { address } from "../../bcs/address.js";
import { fail } from "../../errors.js";
import { decodeText } from "../text-file.js";

/** A key, and what its file says of the account. */
export interface KeyContent extends Pick<OpenAccountOptions, "address" | "scheme"> {
  key: PrivateKeyInput;
}

const KEY_BYTES = 32;
const HEX_KEY = /^(?:[\w-]{1,20}-priv-)?(?:0x)?([\da-f]+)$/i;
const BASE64_KEY = /^(?:[\w+/-]{43}=|[\w+/-]{86}==)$/;
const DETAIL_LINE = /^(address|scheme)\s*:\s*(\S+)$/i;

/** What people pass by mistake. No reason quotes the file, which may hold a secret. */
const MISTAKES: [RegExp, string][] = [
  [/^$/, "it is empty"],
  [/^\w+-pub-/i, "it holds a public key"],
  [/^-----BEGIN/, "it is a PEM file"],
  [/"aptos-sdk-key-store"/, "it is an encrypted key store; use openKeyStore"],
  [/^[[{]/, "it holds JSON"],
  [/^(\p{L}+\s+){11,23}\p{L}+$/u, "it holds words; for a recovery phrase, use accountFromMnemonic"],
  [/^\w+=[^=]/, "it holds NAME=value settings; pass the value to openAccount"],
];

function noKey(reason: string): never {
  fail("invalid_key", reason);
}

/** The BCS form begins with an ASCII space, so it is told from text by holding more than printable characters. */
function isBcsKey(bytes: Uint8Array): boolean {
  const isPrintable = (byte: number) => (byte >= 0x20 && byte < 0x7f) || byte === 0x0a || byte === 0x0d;
  return bytes.length === KEY_BYTES + 1 && bytes[0] === KEY_BYTES && !bytes.every(isPrintable);
}

function parseKeyLine(line: string): PrivateKeyInput | undefined {
  // `echo "key" > file` keeps its quotes in the Windows command prompt.
  const text = /^(["'])(.*)\1$/.exec(line)?.[2] ?? line;
  const digits = HEX_KEY.exec(text)?.[1]?.length;
  if (digits) return digits === 64 || digits === 128 ? text : noKey(`it has ${digits} hex digits, and a key has 64`);
  return BASE64_KEY.test(text) ? Buffer.from(text, "base64") : undefined;
}

function parseDetails(lines: string[]): Omit<KeyContent, "key"> {
  const details: Record<string, string> = {};
  for (const line of lines) {
    const [, field, value] = DETAIL_LINE.exec(line.toLowerCase()) ?? [];
    if (!field || !value || field in details) noKey("it holds more than one key, or other text after the key");
    details[field] = field === "address" ? address(value) : value;
  }
  return details;
}

/** Reads a key as hex, AIP-80, base64 or BCS. An error's message is the reason alone. */
export function parseKeyContent(bytes: Uint8Array): KeyContent {
  if (isBcsKey(bytes)) return { key: bytes.subarray(1) };
  const text =
    decodeText(bytes)?.trim() ?? noKey(`its ${bytes.length} bytes are neither text nor a key's 33 bytes of BCS`);
  const [first = "", ...others] = text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
  const key = parseKeyLine(first);
  if (key) return { key, ...parseDetails(others) };
  noKey(
    MISTAKES.find(([pattern]) => pattern.test(text))?.[1] ?? "it is not a private key as hex, AIP-80, base64 or BCS",
  );
}
