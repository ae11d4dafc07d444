// Finds a new passkey's public key in what the browser returns when it is made.

import { expandPasskey } from "../../account/webauthn.js";
import { concat, toHex } from "../../bcs/bytes.js";
import { Reader } from "../../bcs/reader.js";
import { decodeText } from "../../bcs/text.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { readPart } from "./reply.js";

type Cbor = number | string | Uint8Array | Cbor[] | Map<Cbor, Cbor>;

const SPKI_PREFIX = "0x3059301306072a8648ce3d020106082a8648ce3d030107034200";
const MAX_DEPTH = 8;
/** The hash of the relying party, the flags, the counter and the authenticator's model. */
const BYTES_BEFORE_ID = 32 + 1 + 4 + 16;
/** The labels of a COSE key's members, and the values that they have for P-256. */
const COSE = { keyType: 1, algorithm: 3, curve: -1, x: -2, y: -3 };
const [ELLIPTIC, P256] = [2, 1];
export const ES256 = -7;
const UNCOMPRESSED = 4;

const bigEndian = (bytes: Uint8Array) => bytes.reduce((value, byte) => value * 256 + byte, 0);

/** The part of CBOR that authenticators write: integers, strings, arrays and maps, all of a stated length. */
function readCbor(reader: Reader, depth = 0): Cbor {
  const first = reader.byte();
  const [majorType, short] = [first >> 5, first & 31];
  // From 24 on, the size follows in 1, 2 or 4 bytes.
  if (short > 26 || depth > MAX_DEPTH) reader.fail("unexpected CBOR");
  const size = short < 24 ? short : bigEndian(reader.raw(2 ** (short - 24)));
  const next = () => readCbor(reader, depth + 1);
  const length = () => (size <= reader.bytes.length ? { length: size } : reader.fail("too many CBOR items"));
  const byMajorType: (() => Cbor)[] = [
    () => size,
    () => -1 - size,
    () => reader.raw(size),
    () => decodeText(reader.raw(size)),
    () => Array.from(length(), next),
    () => new Map(Array.from(length(), () => [next(), next()])),
  ];
  return byMajorType[majorType]?.() ?? reader.fail("unexpected CBOR");
}

function keyInAttestation(attestation: Uint8Array): Uint8Array | undefined {
  const data = (readCbor(new Reader(attestation)) as Map<Cbor, Cbor>).get("authData");
  return keyInAuthenticatorData(data as Uint8Array);
}

function keyInAuthenticatorData(data: Uint8Array): Uint8Array | undefined {
  const reader = new Reader(data);
  reader.skip(BYTES_BEFORE_ID);
  reader.skip(bigEndian(reader.raw(2)));
  const key = readCbor(reader) as Map<Cbor, Cbor>;
  const isP256 =
    key.get(COSE.keyType) === ELLIPTIC && key.get(COSE.algorithm) === ES256 && key.get(COSE.curve) === P256;
  return isP256 ? concat([[UNCOMPRESSED], key.get(COSE.x) as Uint8Array, key.get(COSE.y) as Uint8Array]) : undefined;
}

/** The key inside a P-256 SPKI. Other bytes are left as they are. */
export function withoutSpki(bytes: Uint8Array): Uint8Array {
  return toHex(bytes).startsWith(SPKI_PREFIX) ? bytes.subarray(SPKI_PREFIX.length / 2 - 1) : bytes;
}

/**
 * Returns the first P-256 key that any part of the reply holds. The passkey is saved by now, and a password manager may
 * fail on one part and give another.
 */
export function createdKey(response: Partial<AuthenticatorAttestationResponse>): Uint8Array | undefined {
  const sources: [read: () => unknown, keyIn: (bytes: Uint8Array) => Uint8Array | undefined][] = [
    [() => response.attestationObject, keyInAttestation],
    [() => response.getAuthenticatorData?.(), keyInAuthenticatorData],
    [() => response.getPublicKey?.(), withoutSpki],
  ];
  for (const [read, keyIn] of sources) {
    const part = readPart(read);
    const found = part && unlessItThrows(() => keyIn(part));
    const key = found && expandPasskey(found);
    if (key) return key;
  }
  return undefined;
}
