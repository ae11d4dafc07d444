// The pepper service and the prover, with the hosted ones' requests, checks and replies.
import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { toBytes, utf8 } from "../../bcs/bytes.js";
import { toInteger } from "../../bcs/integers.js";
import { fail } from "../../errors.js";
import type { IssuerKey, KeylessState } from "../../keyless/chain-state.js";
import { nonceOf } from "../../keyless/ephemeral-key.js";
import { keylessAddress, readIdentity, uidOf } from "../../keyless/identity.js";
import { isTokenSigned } from "../../keyless/open-token.js";
import { PACKED_BYTES, scalarBytes } from "../../keyless/poseidon.js";
import { parseJwt, parseObject, secretBytes } from "../../keyless/secrets.js";
import { bareHex } from "../../keyless/services.js";
import { provenStatement, publicInputsHash } from "../../keyless/statement.js";
import { forgeProof, type Prover } from "./prover.js";

export interface ServiceContext {
  /** The provider's present keys. */
  keys: readonly IssuerKey[];
  state: KeylessState;
  prover: Prover;
  pepperSecret: Uint8Array;
}

type Body = Record<string, unknown>;

const DEFAULT_PATH = "m/44'/637'/0'/0'/0'";
const ED25519_SIGNATURE_PREFIX = "0040";

function demand(holds: unknown, problem: string): asserts holds {
  if (!holds) fail("invalid_argument", problem);
}

function readRequest(body: Body, { keys, state }: ServiceContext, horizon: bigint) {
  const jwt = parseJwt(body.jwt_b64 as string);
  const { claims, text, signature } = jwt;
  const issuerKey = keys.find(({ issuer, kid }) => issuer === claims.iss && kid === parseObject(jwt.headerJson)?.kid);
  demand(issuerKey && isTokenSigned(text.slice(0, text.lastIndexOf(".")), signature, issuerKey), "Bad JWT signature");
  demand(typeof body.exp_date_secs === "number", "exp_date_secs must be a number");
  const expiresAt = toInteger(body.exp_date_secs);
  demand(expiresAt > state.time && expiresAt < toInteger(claims.iat as number) + horizon, "Bad expiry");
  const epk = toBytes(`0x${body.epk}`);
  const ephemeralKey = { type: epk[0] ? "Secp256r1" : "Ed25519", bytes: epk.subarray(2) } as const;
  const blinder = secretBytes(`0x${body.epk_blinder}`, PACKED_BYTES, "epk_blinder");
  demand(nonceOf(ephemeralKey, expiresAt, blinder) === claims.nonce, "The nonce does not match");
  return { jwt, issuerKey, ephemeralKey, expiresAt, uidKey: (body.uid_key ?? "sub") as string };
}

export function fetchPepper(body: Body, context: ServiceContext): object {
  const { jwt, uidKey } = readRequest(body, context, context.state.configuration.max_exp_horizon_secs);
  const { claims } = jwt;
  const user = JSON.stringify([claims.aud, uidKey, uidOf(claims, uidKey), body.derivation_path ?? DEFAULT_PATH]);
  const pepper = hmac(sha256, context.pepperSecret, utf8(user)).subarray(0, PACKED_BYTES);
  return { pepper: bareHex(pepper), address: keylessAddress({ jwt: jwt.text, pepper, uidKey }) };
}

export async function prove(body: Body, context: ServiceContext): Promise<object> {
  const { state, prover } = context;
  const expiryHorizon = toInteger(body.exp_horizon_secs as number);
  const { jwt, issuerKey, ephemeralKey, expiresAt, uidKey } = readRequest(body, context, expiryHorizon);
  demand((jwt.claims.exp as number) > state.time, "The JWT has expired");
  const { key } = readIdentity({ jwt: jwt.text, pepper: `0x${body.pepper}`, uidKey });
  const credential = { ephemeralKey, expiresAt, jwtHeader: jwt.headerJson };
  const terms = { expiryHorizon, extraField: null, overrideAudience: null };
  const inputsHash = publicInputsHash(key, credential, terms, issuerKey, state.configuration);
  const proof = forgeProof(prover.trapdoor, inputsHash);
  const approval = await prover.trainingWheels.sign(provenStatement(proof, inputsHash));
  return {
    proof: { a: bareHex(proof.a), b: bareHex(proof.b), c: bareHex(proof.c) },
    public_inputs_hash: bareHex(scalarBytes(inputsHash)),
    training_wheels_signature: ED25519_SIGNATURE_PREFIX + bareHex(approval),
  };
}
