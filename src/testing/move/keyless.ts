import type { Address } from "../../bcs/address.js";
import { encode } from "../../bcs/codec.js";
import {
  CONFIGURATION,
  type Configuration,
  FEDERATED_JWKS,
  issuerKeys,
  type JwkSet,
  jwkSet,
  jwkSetType,
  type KeylessState,
  PATCHED_JWKS,
  toJwkSet,
  VERIFICATION_KEY,
} from "../../keyless/chain-state.js";
import { MAX_FEDERATED_BYTES } from "../../keyless/federated.js";
import { COSTS } from "../chain/costs.js";
import type { Session, Snapshot } from "../chain/state.js";
import { abort } from "./failure.js";
import type { Call } from "./modules.js";
import { BYTES, entry, type Native, STRING } from "./natives.js";

const MODULE = "0x1::jwks";

/** As on a new local network: the usual limits, and no verification key. */
export function setUpKeyless(genesis: Session): void {
  const configuration: Configuration = {
    override_aud_vals: ["test.recovery.aud"],
    max_signatures_per_txn: 3,
    max_exp_horizon_secs: 10_000_000n,
    training_wheels_pubkey: null,
    max_commited_epk_bytes: 93,
    max_iss_val_bytes: 120,
    max_extra_field_bytes: 350,
    max_jwt_header_b64_bytes: 300,
  };
  genesis.write("0x1", CONFIGURATION, configuration);
  genesis.write("0x1", PATCHED_JWKS, toJwkSet([]));
}

/** `timestamp` is in microseconds. */
export function keylessStateOf(state: Snapshot, timestamp: number): KeylessState {
  return {
    time: timestamp / 1e6,
    configuration: state.read("0x1", CONFIGURATION) as Configuration,
    verificationKey: state.read("0x1", VERIFICATION_KEY),
    keysAt: (owner) => issuerKeys(state.read<JwkSet>(owner, jwkSetType(owner))),
  };
}

/** It erases every earlier key and issuer, as the chain's does. */
function updateFederatedKeys({ session, signers }: Call, issuerBytes: Uint8Array, ...columns: string[][]): void {
  const [kids = [], algs = [], es = [], ns = []] = columns;
  if (!kids.length || columns.some(({ length }) => length !== kids.length)) {
    abort(MODULE, 0x10009, "EINVALID_FEDERATED_JWK_SET");
  }
  const issuer = new TextDecoder().decode(issuerBytes);
  const keys = kids.map((kid, i) => ({ issuer, kid, kty: "RSA", alg: `${algs[i]}`, e: `${es[i]}`, n: `${ns[i]}` }));
  const set = toJwkSet(keys.sort((a, b) => (a.kid < b.kid ? -1 : 1)));
  if (encode(jwkSet, set).length >= MAX_FEDERATED_BYTES) abort(MODULE, 0x10008, "EFEDERATED_JWKS_TOO_LARGE");
  const owner = signers[0] as Address;
  if (!session.read(owner, FEDERATED_JWKS)) session.charge(COSTS.newResource);
  session.write(owner, FEDERATED_JWKS, set);
}

export function jwksNatives(): Record<string, Native> {
  return { update_federated_jwk_set: entry([BYTES, ...Array(4).fill(`vector<${STRING}>`)], updateFederatedKeys) };
}
