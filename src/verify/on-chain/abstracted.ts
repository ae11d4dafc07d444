// Accounts whose signature a Move function judges.
import { type AbstractProof, abstractDigest, formatFunctionInfo } from "../../account/abstraction.js";
import { accountAuthenticator } from "../../account/authenticator.js";
import { randomBytes } from "../../account/random.js";
import type { Connected } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { fail } from "../../errors.js";
import { transfer } from "../../framework/transfer.js";
import { hasName, parseVmStatus } from "../../move/vm-status.js";
import { functionFault, runAuthentication } from "../../signers/abstract/refusal.js";
import { rulesOf, walletFault } from "../../signers/chains/derived.js";
import type { Site } from "../../signers/origin.js";
import { build } from "../../transactions/build.js";
import { invalid, undecided, VALID, type Verdict, validUnless } from "../verdict.js";
import type { Claim } from "./claims.js";

/** Enough for authentication and for a new account's storage. Nobody pays it. */
const PROBE_GAS = 100_000;

/**
 * The claim that an abstracted account signed any one of these messages. The functions for other chains' wallets are
 * known here, and with `site` the wallet must have signed for it. Any other function leaves the claim undecided.
 */
export function abstractClaim(
  proof: AbstractProof,
  messages: readonly Uint8Array[],
  account: Address,
  site?: Site,
): Claim {
  const message = messages.find((one) => toHex(abstractDigest(proof, one)) === toHex(proof.data.digest));
  const wrongDigest = invalid(
    "The authenticator's digest is not the one of this transaction or sign-in. It is for another message or function",
  );
  return {
    offline: message ? VALID : wrongDigest,
    async checkAccount(client, signal) {
      if (!message) return wrongDigest;
      const fault = await functionFault(client, account, proof, signal);
      if (fault) return invalid(fault);
      const rules = rulesOf(proof);
      return rules ? validUnless(walletFault(rules, proof, message, site)) : undecided("abstracted");
    },
  };
}

/** Decides a claim about a message by having the node run the function in a simulation, the only way to ask it. */
export async function runFunction(
  client: Connected,
  account: Address,
  proof: AbstractProof,
  signal: AbortSignal | undefined,
): Promise<Verdict> {
  const options = { feePayer: true, maxGas: PROBE_GAS, signal } as const;
  const harmless = await build(client.connection, account, transfer({ to: account, amount: 0n }), options);
  async function accepts(digest: Uint8Array): Promise<boolean> {
    const authenticator = encode(accountAuthenticator, { ...proof, data: { ...proof.data, digest } });
    const status = await runAuthentication(client, harmless, [{ address: account, authenticator }], signal);
    if (status === "Executed successfully") return true;
    if (hasName(parseVmStatus(status), "ABORTED")) return false;
    fail("invalid_reply", `The node could not run ${formatFunctionInfo(proof)}: ${status}`);
  }
  if (!(await accepts(proof.data.digest))) return invalid("The authentication function refused the signature");
  // A function that ignores the digest, or a node that skips the function, would let anybody in.
  const acceptsAnything = await accepts(randomBytes(proof.data.digest.length));
  return acceptsAnything ? invalid("The authentication function takes this signature for any message") : VALID;
}
