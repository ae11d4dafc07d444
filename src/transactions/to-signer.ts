import { MAX_AUTHENTICATION_GAS } from "../account/abstraction.js";
import { SALT_BYTES, saltOf } from "../account/salt.js";
import type { Signer } from "../account/signer.js";
import { address } from "../bcs/address.js";
import {
  authenticateWith,
  hasCostlySignature,
  isOfficialAccount,
  type MessageParts,
  type OfficialAccount,
} from "../compat/official-account.js";
import { refuse } from "../errors.js";

export type { OfficialAccount };

/** A signer, or an `Account` of the official SDK. */
export type SignerInput = Signer | OfficialAccount;

function partsOf(message: Uint8Array): MessageParts {
  const hasPlainSalt = saltOf("RawTransaction").every((byte, i) => byte === message[i]);
  return { body: message.subarray(SALT_BYTES), hasOtherParties: !hasPlainSalt };
}

/** Returns a signer as it is, and wraps an `Account` of the official SDK in one. Throws for anything else. */
export function toSigner(input: SignerInput): Signer {
  if (typeof (input as Signer)?.authenticate === "function") return input as Signer;
  if (!isOfficialAccount(input)) refuse("a signer, such as an account", input);
  return {
    address: address(input),
    // The limit for an abstracted account also covers a keyless one.
    extraGas: hasCostlySignature(input) ? MAX_AUTHENTICATION_GAS : 0,
    authenticate: (message) => authenticateWith(input, partsOf(message)),
  };
}
