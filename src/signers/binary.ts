// Bytes and ECDSA signatures in the forms that browsers and key services return.
import { DER } from "@noble/curves/abstract/der.js";
import { numberToBytesBE } from "@noble/curves/utils.js";
import { concat } from "../bcs/bytes.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";

const SCALAR_BYTES = 32;

/** A copy of an `ArrayBuffer` or of a view of one, from any realm. Undefined for anything else. */
export function bytesIn(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice();
  const isBuffer = Object.prototype.toString.call(value) === "[object ArrayBuffer]";
  return isBuffer ? new Uint8Array(value as ArrayBuffer).slice() : undefined;
}

/** A DER signature as r and s in 64 bytes, with the s that the chain takes. Undefined when it is not DER. */
export function fromDer(der: Uint8Array, curveOrder: bigint): Uint8Array | undefined {
  return unlessItThrows(() => {
    const { r, s } = DER.toSig(der);
    return concat([r, s > curveOrder / 2n ? curveOrder - s : s].map((part) => numberToBytesBE(part, SCALAR_BYTES)));
  });
}
