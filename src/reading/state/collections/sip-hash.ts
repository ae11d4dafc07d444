// SipHash-2-4, with which a SmartTable picks a key's bucket. Nothing secret goes through it.
// It is written out because no library fits a browser bundle: @noble/hashes lacks it, `siphash` is CommonJS with no
// types, and `siphash24` brings a compiled binary.

const wrap = (word: bigint): bigint => BigInt.asUintN(64, word);
const rotate = (word: bigint, bits: bigint): bigint => wrap(word << bits) | (word >> (64n - bits));

/** The hash of `message` under the key `(k0, k1)`. Move's key is all zeros. */
export function sipHash(message: Uint8Array, k0 = 0n, k1 = 0n): bigint {
  let v0 = k0 ^ 0x736f6d6570736575n;
  let v1 = k1 ^ 0x646f72616e646f6dn;
  let v2 = k0 ^ 0x6c7967656e657261n;
  let v3 = k1 ^ 0x7465646279746573n;

  function mix(rounds: number): void {
    for (let round = 0; round < rounds; round++) {
      v0 = wrap(v0 + v1);
      v2 = wrap(v2 + v3);
      v1 = rotate(v1, 13n) ^ v0;
      v3 = rotate(v3, 16n) ^ v2;
      v0 = wrap(rotate(v0, 32n) + v3);
      v2 = wrap(v2 + v1);
      v1 = rotate(v1, 17n) ^ v2;
      v3 = rotate(v3, 21n) ^ v0;
      v2 = rotate(v2, 32n);
    }
  }

  // Zeros fill the last word, whose top byte is the message's length.
  const padded = new Uint8Array(message.length - (message.length % 8) + 8);
  padded.set(message);
  padded[padded.length - 1] = message.length % 256;
  const words = new DataView(padded.buffer);
  for (let offset = 0; offset < padded.length; offset += 8) {
    const word = words.getBigUint64(offset, true);
    v3 ^= word;
    mix(2);
    v0 ^= word;
  }
  v2 ^= 0xffn;
  mix(4);
  return v0 ^ v1 ^ v2 ^ v3;
}
