// Runs the authentication functions of a transaction's abstracted accounts.
import {
  type AbstractProof,
  derivedAddress,
  formatFunctionInfo,
  MAX_AUTHENTICATION_GAS,
  toAbstractProof,
} from "../../account/abstraction.js";
import type { Address } from "../../bcs/address.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { RETIRED_FORM, rulesOf, walletFault } from "../../signers/chains/derived.js";
import { min } from "../../transactions/gas.js";
import { partiesOf } from "../../transactions/parties/places.js";
import { signingMessage, type Transaction } from "../../transactions/transaction.js";
import { enabledFunctions } from "../move/abstraction.js";
import type { Modules } from "../move/modules.js";
import { SURCHARGES } from "./costs.js";
import type { Rejection } from "./rejections.js";
import { Session, type Snapshot } from "./state.js";

/** What an authentication function can see of the chain. */
interface ChainView {
  readonly state: Snapshot;
  readonly modules: Modules;
  /** In microseconds. */
  readonly timestamp: number;
}

export interface Authentication {
  rejection?: Rejection | undefined;
  gas: bigint;
}

const ABSTRACT_VARIANT = 5;
const ABORTED: Authentication = { rejection: "ABORTED", gas: 0n };

function runFunction(
  account: Address,
  proof: AbstractProof,
  transaction: Transaction,
  view: ChainView,
): Authentication {
  const { state, timestamp, modules } = view;
  const { data } = proof;
  if (data.type === "DerivableV1" && derivedAddress(proof, data.publicKey) !== account) return ABORTED;
  const rules = rulesOf(proof);
  if (rules) {
    const fault = walletFault(rules, proof, signingMessage(transaction));
    if (fault === RETIRED_FORM) return { rejection: "STRUCT_VARIANT_MISMATCH", gas: 0n };
    return fault ? ABORTED : { gas: SURCHARGES[rules.chain] };
  }
  const id = formatFunctionInfo(proof);
  const defined = modules.authenticators.get(id);
  const isAllowed =
    data.type === "DerivableV1"
      ? defined?.derivable
      : enabledFunctions(state, account).map(formatFunctionInfo).includes(id);
  const session = new Session(state, timestamp);
  if (!isAllowed || !unlessItThrows(() => defined?.run(session, account, data))) return ABORTED;
  return { gas: SURCHARGES.authenticationFunction + session.gasUnits };
}

/** The functions take each digest as it is given. Whether it is the transaction's is checked with the signatures. */
export function authenticate(transaction: Transaction, view: ChainView): Authentication {
  const limit = min(BigInt(MAX_AUTHENTICATION_GAS), transaction.maxGas);
  let gas = 0n;
  for (const { address, authenticator } of partiesOf(transaction)) {
    if (authenticator?.[0] !== ABSTRACT_VARIANT) continue;
    const result = runFunction(address, toAbstractProof(authenticator) as AbstractProof, transaction, view);
    if (result.rejection) return result;
    gas += result.gas;
    if (gas > limit) return { rejection: "ACCOUNT_AUTHENTICATION_GAS_LIMIT_EXCEEDED", gas };
  }
  return { gas };
}
