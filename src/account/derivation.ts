import { hmac } from "@noble/hashes/hmac.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { etc, getPublicKey, Point } from "@noble/secp256k1";
import { concat, utf8 } from "../bcs/bytes.js";
import { fail } from "../errors.js";
import { ANY, wholeNumberFrom } from "../internal/option-kinds.js";
import type { Curve } from "./private-key.js";

export const HARDENED = 2 ** 31;
const MAX_LEVELS = 32;

/** `parsePath` checks the path, with errors that do not quote it. */
export const PATH_KINDS = { index: wholeNumberFrom(0, HARDENED - 1), path: ANY };

/** The path that is given, or else the one at which wallets keep the account with this index. */
export function pathFrom(
  { index, path }: { index?: number | undefined; path?: string | undefined },
  curve: Curve,
): string {
  if (path !== undefined) return index === undefined ? path : fail("invalid_argument", "Give index or path, not both");
  return `m/44'/637'/${index ?? 0}'/${curve === "ed25519" ? "0'/0'" : "0/0"}`;
}

/** The levels of a path. No message here quotes it, since a phrase or a passphrase may be given in its place. */
export function parsePath(path: string, curve: Curve): number[] {
  const [root, ...levels] =
    typeof path === "string"
      ? path
          .trim()
          .toLowerCase()
          .split("/", MAX_LEVELS + 2)
      : [];
  if (root !== "m" || !levels.length || levels.length > MAX_LEVELS) {
    fail("invalid_argument", `Expected a path of 1 to ${MAX_LEVELS} levels, such as m/44'/637'/0'/0'/0'`);
  }
  return levels.map((level, i) => {
    const [, digits, hardened] = /^(\d{1,10})(['’h])?$/.exec(level) ?? [];
    if (!(Number(digits) < HARDENED)) fail("invalid_argument", `Level ${i + 1} of the path is no number below 2^31`);
    if (!hardened && curve === "ed25519") {
      fail("invalid_argument", `Level ${i + 1} of the path must end in ', since Ed25519 has only hardened levels`);
    }
    return Number(digits) + (hardened ? HARDENED : 0);
  });
}

function addScalars(a: Uint8Array, b: Uint8Array): Uint8Array {
  return etc.numberToBytesBE((etc.secretKeyToScalar(a) + etc.secretKeyToScalar(b)) % Point.CURVE().n);
}

/** The private key at a path below a seed: SLIP-0010 for Ed25519, BIP-32 for secp256k1. */
export function deriveKey(seed: Uint8Array, path: string, curve: Curve): Uint8Array {
  const master = hmac(sha512, utf8(curve === "ed25519" ? "ed25519 seed" : "Bitcoin seed"), seed);
  let key: Uint8Array = master.subarray(0, 32);
  let chainCode = master.subarray(32);
  for (const level of parsePath(path, curve)) {
    const parent = level >= HARDENED ? concat([[0], key]) : getPublicKey(key, true);
    const child = hmac(sha512, chainCode, concat([parent, [level >>> 24, level >>> 16, level >>> 8, level]]));
    key = curve === "ed25519" ? child.subarray(0, 32) : addScalars(child.subarray(0, 32), key);
    chainCode = child.subarray(32);
  }
  return key;
}
