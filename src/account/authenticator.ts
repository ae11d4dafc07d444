import { addressCodec } from "../bcs/address.js";
import { type BytesInput, toBytes } from "../bcs/bytes.js";
import type { Codec, Output } from "../bcs/codec.js";
import { option, vector } from "../bcs/containers.js";
import { u8, u64 } from "../bcs/integers.js";
import { enumeration, struct } from "../bcs/records.js";
import { bytes, fixedBytes, string } from "../bcs/scalars.js";
import { refuse } from "../errors.js";

/** Bytes with a length in front that must be `size`. */
function sized(size: number): Codec<Uint8Array, BytesInput> {
  return {
    write: (writer, value) =>
      bytes.write(writer, toBytes(value).length === size ? value : refuse(`${size} bytes`, value)),
    read: (reader) => (reader.uleb() === size ? reader.raw(size) : reader.fail(`a length other than ${size} ending`)),
  };
}

const KEYLESS_KEY = { issuer: string, commitment: bytes };

export const anyPublicKey = enumeration({
  Ed25519: { bytes: sized(32) },
  Secp256k1: { bytes },
  Secp256r1: { bytes },
  Keyless: KEYLESS_KEY,
  FederatedKeyless: { jwkAddress: addressCodec, ...KEYLESS_KEY },
  SlhDsa: { bytes },
});

const WEB_AUTHN = { signature: enumeration({ Secp256r1: { bytes } }), authenticatorData: bytes, clientDataJson: bytes };
const ephemeralSignature = enumeration({ Ed25519: { bytes }, WebAuthn: WEB_AUTHN });

export const anySignature = enumeration({
  Ed25519: { bytes: sized(64) },
  Secp256k1: { bytes: sized(64) },
  WebAuthn: WEB_AUTHN,
  Keyless: {
    certificate: enumeration({
      ZeroKnowledge: {
        proof: enumeration({ Groth16: { a: fixedBytes(32), b: fixedBytes(64), c: fixedBytes(32) } }),
        expiryHorizon: u64,
        extraField: option(string),
        overrideAudience: option(string),
        trainingWheelsSignature: option(ephemeralSignature),
      },
      OpenId: {
        jwtSignature: bytes,
        jwtPayload: string,
        uidKey: string,
        blinder: bytes,
        pepper: fixedBytes(31),
        audience: option(string),
      },
    }),
    jwtHeader: string,
    expiresAt: u64,
    ephemeralKey: enumeration({ Ed25519: { bytes }, Secp256r1: { bytes } }),
    ephemeralSignature,
  },
  SlhDsa: { bytes },
});

export const multiKey = struct({ keys: vector(anyPublicKey), threshold: u8 });
export const multiKeySignature = struct({ signatures: vector(anySignature), bitmap: bytes });

/** What one account puts into a transaction to prove its consent. */
export const accountAuthenticator = enumeration({
  Ed25519: { publicKey: sized(32), signature: sized(64) },
  MultiEd25519: { publicKey: bytes, signature: bytes },
  SingleKey: { publicKey: anyPublicKey, signature: anySignature },
  MultiKey: { publicKey: multiKey, signature: multiKeySignature },
  None: {},
  Abstract: {
    address: addressCodec,
    module: string,
    name: string,
    data: enumeration({
      V1: { digest: bytes, signature: bytes },
      DerivableV1: { digest: bytes, signature: bytes, publicKey: bytes },
    }),
  },
});

export type AccountAuthenticator = Output<typeof accountAuthenticator>;
