import type { Connected } from "../api/connection.js";
import { checkReadOptions, type ReadOptions } from "../api/read-options.js";
import type { CallOptions } from "../api/rest-types.js";
import { type AddressInput, address } from "../bcs/address.js";
import { utf8 } from "../bcs/bytes.js";
import { encode } from "../bcs/codec.js";
import { describe, fail, refuse } from "../errors.js";
import { type Argument, BYTES, call, checkList, STRING } from "../framework/calls.js";
import { ANY, type Kinds, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { FunctionCall } from "../move/call.js";
import { type IssuerKey, jwkSet, readIssuerKeys, toJwkSet } from "./chain-state.js";
import { MODULUS_BYTES, modulusOf } from "./statement.js";

/** The chain rejects a federated set from this size on. Four keys fit. */
export const MAX_FEDERATED_BYTES = 2048;
/** 65537, the one exponent that the circuit takes. */
const EXPONENT = "AQAB";

/** One member of `keys` in a provider's `jwks.json`. */
export interface ProviderKey {
  /** The key's id. An RSA signing key must have one. */
  kid?: string | undefined;
  /** The key's type. Keys other than `RSA` are skipped. */
  kty?: string | undefined;
  /** It must be `RS256`, which is the default. */
  alg?: string | undefined;
  /** Keys for another use than `sig`, which is the default, are skipped. */
  use?: string | undefined;
  /** The RSA exponent in base64url. It must be `AQAB`. */
  e?: string | undefined;
  /** The RSA modulus in base64url. It must have 2,048 bits. */
  n?: string | undefined;
}

/** The options of `installFederatedKeys`. */
export interface FederatedKeysOptions extends CallOptions {
  /** The account that holds the keys, which must send the payload. */
  jwkAddress: AddressInput;
  /** The `iss` of the provider's tokens, exactly: with or without its last slash. */
  issuer: string;
  /** The keys to add. Those that are not RSA signing keys are passed over. */
  keys: readonly ProviderKey[];
  /** The `kid`s to retire. Sign-ins under them end at once. */
  remove?: readonly string[] | undefined;
}

const KINDS: Kinds<FederatedKeysOptions> = { jwkAddress: ANY, issuer: ANY, keys: ANY, remove: ANY, signal: SIGNAL };
const ALIASES = { issuer: "iss", keys: "jwks(url)?", remove: "(remove|delete|retire|revoke)d?(kids?|keys?)?" };

/**
 * Reads the issuers' signing keys that an account has installed. At `0x1` they are the keys of the providers that the
 * validators follow. The list is empty if there are none.
 *
 * @throws The node's error if it cannot be read.
 * @example
 * for (const { issuer, kid } of await getIssuerKeys(aptos, "0x1")) console.log(issuer, kid);
 */
export async function getIssuerKeys(
  client: Connected,
  jwkAddress: AddressInput,
  options: ReadOptions = {},
): Promise<IssuerKey[]> {
  checkReadOptions("getIssuerKeys", options);
  return readIssuerKeys(client, address(jwkAddress), options);
}

function toIssuerKey(issuer: string, { kid, alg = "RS256", e, n }: ProviderKey): IssuerKey {
  if (typeof kid !== "string" || !kid) refuse("a kid in each key", kid);
  if (
    alg !== "RS256" ||
    e !== EXPONENT ||
    !/^[\w-]+$/.test(n ?? "") ||
    modulusOf({ n: `${n}` }).length !== MODULUS_BYTES
  ) {
    fail("invalid_key", `The key ${describe(kid)} is not RS256 with 2,048 bits and the exponent 65537, as proofs need`);
  }
  return { issuer, kid, kty: "RSA", alg, e, n: `${n}` };
}

/**
 * Creates the payload that adds an issuer's keys to a federated account. Nothing is sent until you pass it to `send`.
 * The chain's function replaces all keys, so this reads the present ones and includes them. Send one update at a time.
 *
 * Whoever holds one of these keys, or the account itself, controls every keyless account with this `jwkAddress`.
 *
 * @throws `AptosError` with the code `invalid_key` for a key that proofs cannot use, `already_exists` if the account
 * holds another issuer's keys, `not_found` for an unknown key in `remove`, and `limit_exceeded` if the keys do not fit.
 * @example
 * declare const keys: ProviderKey[]; // The `keys` of your provider's jwks.json.
 * const update = await installFederatedKeys(aptos, { jwkAddress: alice, issuer: "https://login.example/", keys });
 * await aptos.send(alice, update);
 */
export async function installFederatedKeys(client: Connected, options: FederatedKeysOptions): Promise<FunctionCall> {
  checkOptions("installFederatedKeys", options, KINDS, { aliases: ALIASES });
  const { jwkAddress, issuer, keys, remove = [], signal } = options ?? {};
  if (typeof issuer !== "string" || !issuer) refuse("the iss of the provider's tokens as issuer", issuer);
  const added = checkList("keys", keys)
    .filter((key) => key?.kty === "RSA" && (key.use ?? "sig") === "sig")
    .map((key) => toIssuerKey(issuer, key));
  if (!added.length && !checkList("remove", remove).length) fail("invalid_key", "keys holds no RSA signing key");

  const present = await getIssuerKeys(client, jwkAddress, { signal });
  const other = present.find((key) => key.issuer !== issuer);
  if (other) {
    const problem = `${address(jwkAddress)} holds the keys of ${JSON.stringify(other.issuer)}, which this would erase`;
    fail("already_exists", `${problem}. Check the issuer's spelling, or give each issuer an account of its own`);
  }
  const byKid = new Map([...present, ...added].map((key) => [key.kid, key]));
  for (const kid of checkList("remove", remove)) {
    if (!byKid.delete(kid)) fail("not_found", `There is no key ${describe(kid)} to remove`);
  }
  const kept = [...byKid.values()];
  if (!kept.length) fail("invalid_argument", "The chain cannot remove an account's last key");
  if (encode(jwkSet, toJwkSet(kept)).length >= MAX_FEDERATED_BYTES) {
    const advice = "Name old ones in remove, which ends the sign-ins under them";
    fail("limit_exceeded", `${kept.length} keys are more than an account holds. ${advice}`);
  }
  const column = (name: keyof IssuerKey): Argument => [`vector<${STRING}>`, kept.map((key) => key[name])];
  const columns = (["kid", "alg", "e", "n"] as const).map(column);
  return call("0x1::jwks::update_federated_jwk_set", [[BYTES, utf8(issuer)], ...columns]);
}
