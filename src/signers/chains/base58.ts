const ALPHABET = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const BASE = 58n;

/** Each leading zero byte is written as a `1`. */
export function toBase58(bytes: Uint8Array): string {
  let digits = "";
  let value = bytes.reduce((sum, byte) => sum * 256n + BigInt(byte), 0n);
  for (; value > 0n; value /= BASE) digits = ALPHABET[Number(value % BASE)] + digits;
  const firstNonZero = bytes.findIndex(Boolean);
  return "1".repeat(firstNonZero < 0 ? bytes.length : firstNonZero) + digits;
}

/** Undefined unless the text is the one spelling of exactly `size` bytes. */
export function fromBase58(text: string, size: number): Uint8Array | undefined {
  if (text.length > size * 2) return undefined;
  const value = [...text].reduce((sum, digit) => sum * BASE + BigInt(ALPHABET.indexOf(digit)), 0n);
  const bytes = Uint8Array.from({ length: size }, (_, i) => Number((value >> BigInt(8 * (size - 1 - i))) & 255n));
  return toBase58(bytes) === text ? bytes : undefined;
}
