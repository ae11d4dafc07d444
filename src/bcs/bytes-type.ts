/**
 * The bytes that the SDK returns: a `Uint8Array` that is accepted as a `BufferSource`. From TypeScript 5.7 this is
 * `Uint8Array<ArrayBuffer>`, which older compilers cannot parse.
 */
export type Bytes = ReturnType<Uint8Array["slice"]>;
