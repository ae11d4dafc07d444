// Jest's jsdom has neither TextEncoder nor TextDecoder, and Hermes lacks the second. There, text is
// converted through `encodeURIComponent` and `decodeURIComponent`, which is slower.
import type { Bytes } from "./bytes-type.js";

/** Engines limit how many arguments a call may have. */
const CHUNK_BYTES = 8192;

let encoder: TextEncoder | undefined;
let decoder: TextDecoder | undefined;

/** UTF-8 of a text that is well formed. */
export function encodeText(text: string): Bytes {
  if (globalThis.TextEncoder) encoder ??= new TextEncoder();
  return encoder?.encode(text) ?? Uint8Array.from(unescape(encodeURIComponent(text)), (byte) => byte.charCodeAt(0));
}

function latin1(bytes: Uint8Array): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    text += String.fromCharCode(...bytes.subarray(start, start + CHUNK_BYTES));
  }
  return text;
}

/** The text of valid UTF-8, with nothing dropped or replaced, or else `undefined`. */
export function decodeExactly(bytes: Uint8Array): string | undefined {
  try {
    decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  } catch {
    // There is none, or it is a polyfill that throws for these options.
  }
  try {
    return decoder ? decoder.decode(bytes) : decodeURIComponent(escape(latin1(bytes)));
  } catch {
    return undefined;
  }
}

/** The text of any bytes, without a byte order mark. What is not UTF-8 is read as Latin-1. */
export function decodeText(bytes: Uint8Array): string {
  return (decodeExactly(bytes) ?? latin1(bytes)).replace(/^\ufeff/, "");
}
