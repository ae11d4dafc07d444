import type { AccountOptions } from "../account/account.js";
import type { Connected } from "../api/connection.js";
import { type Address, address } from "../bcs/address.js";
import type { BytesInput } from "../bcs/bytes.js";
import { AptosError, fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { withNotes } from "../internal/error-notes.js";
import { ANY, FUNCTION, type Kinds, SIGNAL, TEXT } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { ACCOUNT_ALIASES, accountOf, checkNonce, type KeylessAccount, toSignIn } from "./account.js";
import { fingerprintOf, type KeylessState, readKeylessState } from "./chain-state.js";
import { type EphemeralKey, ephemeralKeyBytes, ephemeralPublicKey } from "./ephemeral-key.js";
import { findIssuerKey, NO_VERIFICATION_KEY } from "./faults.js";
import { checkUidKey, type KeylessIdentity, keylessAddress, uidOf } from "./identity.js";
import { PACKED_BYTES } from "./poseidon.js";
import { findSignInFault } from "./refusal.js";
import { type Jwt, parseJwt, secretBytes, textClaim } from "./secrets.js";
import { PEPPER_REPLY, PROVER_REPLY } from "./service-replies.js";
import { bareHex, callService, type KeylessServices, serviceUrl } from "./services.js";

/** How a token becomes an account. */
export interface KeylessOptions
  extends KeylessServices,
    AccountOptions,
    Pick<KeylessIdentity, "uidKey" | "jwkAddress"> {
  /** Your own pepper for this user, or a function that gets it. Defaults to the pepper service's. */
  pepper?: BytesInput | ((jwt: string) => BytesInput | Promise<BytesInput>) | undefined;
  /** Asks the pepper service for another of the user's accounts. Defaults to `m/44'/637'/0'/0'/0'`. */
  derivationPath?: string | undefined;
}

/** The options of `openKeylessAccount`. */
export interface OpenKeylessOptions extends KeylessOptions {
  /** The provider's ID token. */
  jwt: string;
  /** The key whose `nonce` the token holds. */
  ephemeralKey: EphemeralKey;
}

export const KEYLESS_KINDS: Kinds<KeylessOptions> = {
  address: ANY,
  uidKey: ANY,
  jwkAddress: ANY,
  pepper: ANY,
  derivationPath: TEXT,
  pepperUrl: TEXT,
  proverUrl: TEXT,
  apiKey: ANY,
  fetch: FUNCTION,
  signal: SIGNAL,
};
const OPEN_KINDS: Kinds<OpenKeylessOptions> = { ...KEYLESS_KINDS, jwt: ANY, ephemeralKey: ANY };
export const KEYLESS_ALIASES = {
  ...ACCOUNT_ALIASES,
  derivationPath: "(hd)?path|(account)?index",
  pepperUrl: "pepper(service|endpoint)(url)?",
  proverUrl: "prover(service|endpoint)?(url)?",
};

/** Throws for a token that the services would reject. Their own reasons cannot be shown, since they may quote it. */
function checkToken(jwt: Jwt, expiresAt: number, keyOwners: Address[], state: KeylessState): void {
  const { claims, headerJson } = jwt;
  const found = findIssuerKey({ issuer: textClaim(claims, "iss") }, keyOwners, headerJson, state);
  if (typeof found === "string") fail("not_found", found);
  if (!((claims.exp as number) > state.time && expiresAt > state.time)) {
    const problem = "The JWT or its ephemeral key has expired, by the chain's clock. Sign in again";
    throw withNotes(new AptosError("invalid_argument", problem), { reason: "sign_in_expired" });
  }
  const horizon = Number(state.configuration.max_exp_horizon_secs);
  if (!(expiresAt < (claims.iat as number) + horizon)) {
    fail("invalid_argument", `The ephemeral key must expire within ${horizon} s of the JWT's iat`);
  }
}

async function getPepper(client: Connected, options: OpenKeylessOptions, request: object): Promise<Uint8Array> {
  const { pepper: own, jwt, uidKey, derivationPath: derivation_path } = options;
  if (own !== undefined) return secretBytes(typeof own === "function" ? await own(jwt) : own, PACKED_BYTES, "pepper");
  const reply = await callService(client, options, "pepperUrl", { ...request, derivation_path }, PEPPER_REPLY);
  // The service names the plain address, also for a federated account.
  const { pepper, address: named } = reply;
  if (named && named !== keylessAddress({ jwt, pepper, uidKey })) {
    fail("invalid_reply", "The pepper service names another address than its pepper gives");
  }
  return pepper;
}

export function checkNoRecoveryService(options: KeylessOptions): void {
  if ("originalAudience" in fieldsOf(options))
    fail("unsupported", "A recovery service gives its own proof. Use keylessAccount");
}

/**
 * Turns a provider's ID token into an account. It sends the token to the pepper service and to the prover, and checks
 * their replies against the chain. Keep the account for the whole sign-in: the hosted services allow few requests.
 *
 * @throws `AptosError` with the code `invalid_argument` if the token has expired or is for another ephemeral key,
 * `not_found` if the chain lacks the key that signed it, and `invalid_reply` if a service's reply does not fit.
 * @throws `ApiError` if a service rejects the request. No error quotes the token.
 * @example
 * declare function getIdToken(nonce: string): Promise<string>; // The provider's own sign-in.
 * const ephemeralKey = createEphemeralKey();
 * const account = await openKeylessAccount(aptos, { jwt: await getIdToken(ephemeralKey.nonce), ephemeralKey });
 * await aptos.send(account, payload);
 */
export async function openKeylessAccount(client: Connected, options: OpenKeylessOptions): Promise<KeylessAccount> {
  checkNoRecoveryService(options);
  checkOptions("openKeylessAccount", options, OPEN_KINDS, { aliases: KEYLESS_ALIASES });
  return proveSignIn(client, options);
}

/** The work of `openKeylessAccount`, for a caller that has checked the names of the options. */
export async function proveSignIn(client: Connected, options: OpenKeylessOptions): Promise<KeylessAccount> {
  const jwt = parseJwt(options?.jwt);
  const { ephemeralKey, jwkAddress } = options;
  const uidKey = checkUidKey(options.uidKey);
  checkNonce(jwt, ephemeralKey);
  uidOf(jwt.claims, uidKey);
  textClaim(jwt.claims, "aud");
  serviceUrl(client, options, "proverUrl");
  if (options.pepper !== undefined && (options.derivationPath ?? options.pepperUrl) !== undefined) {
    fail("invalid_argument", "derivationPath and pepperUrl are for the pepper service, which pepper replaces");
  }
  const keyOwners: Address[] = jwkAddress === undefined ? ["0x1"] : ["0x1", address(jwkAddress)];
  const state = await readKeylessState(client, keyOwners, options.signal);
  const provedFor = fingerprintOf(state.verificationKey ?? fail("unsupported", NO_VERIFICATION_KEY));
  checkToken(jwt, ephemeralKey.expiresAt, keyOwners, state);

  const request = {
    jwt_b64: jwt.text,
    epk: bareHex(ephemeralKeyBytes(ephemeralPublicKey(ephemeralKey.signer))),
    epk_blinder: bareHex(Uint8Array.from(ephemeralKey.exportSecrets().blinder)),
    exp_date_secs: ephemeralKey.expiresAt,
    uid_key: uidKey,
  };
  const pepper = await getPepper(client, options, request);
  const expiryHorizon = Number(state.configuration.max_exp_horizon_secs);
  const toProve = { ...request, pepper: bareHex(pepper), exp_horizon_secs: expiryHorizon };
  const reply = await callService(client, options, "proverUrl", toProve, PROVER_REPLY);
  const proof = { ...reply.proof, expiryHorizon, trainingWheelsSignature: reply.training_wheels_signature };
  const parts = { jwt: jwt.text, pepper, uidKey, jwkAddress, ephemeralKey, proof };
  const signIn = { ...toSignIn(parts), provedFor };
  const fault = findSignInFault(signIn, state);
  return fault ? fail("invalid_reply", fault) : accountOf(signIn, ephemeralKey.signer, options);
}
