import { toAuthenticationKey } from "../account/public-key.js";
import type { PublicKey, Signer } from "../account/signer.js";
import { longAddress } from "../bcs/address.js";
import type { BytesInput } from "../bcs/bytes.js";
import type { IntegerInput } from "../bcs/integers.js";
import { checkRow } from "../compat/payment-fields.js";
import type { FunctionCall } from "../move/call.js";
import { resourceAccountAddress } from "../move/derived-addresses.js";
import { checkSigner } from "../transactions/sign.js";
import { type Argument, BYTES, call } from "./calls.js";

export interface NewResourceAccount {
  /** With the sender's address, it decides the new one. For a seed that is text, pass `utf8(text)`. */
  seed: BytesInput;
  /** Octas to move to it from the sender. */
  fund?: IntegerInput | undefined;
  /** The key that signs for it, such as an account's `publicKey`. Default: the sender's present key. */
  publicKey?: PublicKey | undefined;
}

/** Creates the account at `resourceAccountAddress(sender, seed)`. */
export function createResourceAccount(account: NewResourceAccount): FunctionCall {
  const aliases = {
    fund: "funds|funding|(fund)?amount|value",
    publicKey: "(optional)?(auth|authentication|pub)?key|owner",
  };
  checkRow("createResourceAccount", account, ["seed", "fund", "publicKey"], { aliases });
  const { seed, fund, publicKey } = account;
  const id = "0x1::resource_account::create_resource_account";
  const args: Argument[] = [
    [BYTES, seed],
    [BYTES, publicKey === undefined ? "0x" : longAddress(toAuthenticationKey(publicKey))],
  ];
  return fund === undefined ? call(id, args) : call(`${id}_and_fund`, [...args, ["u64", fund]]);
}

/** Signs for the resource account that `creator` made with `seed` and its own key. */
export function resourceAccountSigner<Given extends Uint8Array>(
  creator: Signer<Given>,
  seed: BytesInput,
): Signer<Given> {
  const { secondsToSign } = checkSigner(creator);
  return {
    address: resourceAccountAddress(creator, seed),
    authenticate: (message) => creator.authenticate(message),
    ...(secondsToSign !== undefined && { secondsToSign }),
  };
}
