import { isForChain } from "../../account/message.js";
import type { PublicKeyInput } from "../../account/public-key.js";
import { checkMessage } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { checkCallOptions } from "../../api/read-options.js";
import type { CallOptions } from "../../api/rest-types.js";
import type { BytesInput } from "../../bcs/bytes.js";
import { toMessageProof } from "../offline.js";
import { isValid } from "../verdict.js";
import { checkClaims, keyClaim } from "./claims.js";

/**
 * Resolves with whether `signature` is this key's signature of the bytes. It is `verifyMessage` for keyless accounts,
 * passkeys and groups with them too. A keyless signature is checked in full, against the chain's present state.
 *
 * This proves the key, and not that an account still has it. To sign a user in, use `createSignInServer`.
 *
 * @throws `AptosError` with the code `unsupported` for an SLH-DSA key, and the node's error if it cannot be read.
 * @example
 * const message = utf8("I accept order 42");
 * const signature = await signMessage(alice, message);
 * console.log(await verifyAnyMessage(aptos, alice.publicKey, message, signature)); // true
 */
export async function verifyAnyMessage(
  client: Connected,
  key: PublicKeyInput,
  message: Uint8Array,
  signature: BytesInput,
  options: CallOptions = {},
): Promise<boolean> {
  checkCallOptions("verifyAnyMessage", options);
  const proof = toMessageProof(key, signature);
  if (isForChain(checkMessage(message))) return false;
  const verdict = await checkClaims(client, [keyClaim(proof, "message", [message])], "message", options.signal);
  return isValid(verdict, "verifyAnyMessage");
}
