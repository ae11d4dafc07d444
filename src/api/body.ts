import { concat } from "../bcs/bytes.js";
import { fail } from "../errors.js";

/** A node's JSON has a value to about 30 bytes. Far denser JSON would take 30 times its size once parsed. */
const BYTES_PER_VALUE = 16;
const OBJECT_START = 0x7b;
export const LIST_START = 0x5b;
const COMMA = 0x2c;

function failTooLarge(maxBytes: number): never {
  fail("limit_exceeded", `The reply is too large for a maxReplyBytes of ${maxBytes}. Ask for less, or raise that`);
}

export async function readBody(response: Response, maxBytes: number): Promise<Uint8Array> {
  if (Number(response.headers.get("content-length")) > maxBytes) failTooLarge(maxBytes);
  // React Native's fetch has no streams.
  const reader = response.body?.getReader?.();
  const chunks: Uint8Array[] = [];
  let size = 0;
  do {
    const chunk = reader ? (await reader.read()).value : new Uint8Array(await response.arrayBuffer());
    if (!chunk) break;
    size += chunk.length;
    if (size > maxBytes) failTooLarge(maxBytes);
    chunks.push(chunk);
  } while (reader);
  return concat(chunks);
}

/** Throws for JSON with more values than a node's reply of `maxBytes` would have. */
export function checkValueCount(json: Uint8Array, maxBytes: number): void {
  let room = maxBytes / BYTES_PER_VALUE;
  if (json.length < room) return;
  for (let i = 0; i < json.length; i++) {
    const byte = json[i];
    if ((byte === COMMA || byte === OBJECT_START || byte === LIST_START) && --room < 0) failTooLarge(maxBytes);
  }
}
