import { toAuthenticationKey } from "../account/public-key.js";
import type { PublicKey, Signer } from "../account/signer.js";
import { longAddress } from "../bcs/address.js";
import type { BytesInput } from "../bcs/bytes.js";
import type { IntegerInput } from "../bcs/integers.js";
import { checkRow } from "../compat/rows.js";
import type { FunctionCall } from "../move/call.js";
import { resourceAccountAddress } from "../move/derived-addresses.js";
import { checkSigner } from "../transactions/sign.js";
import { type Argument, BYTES, call } from "./calls.js";

export interface NewResourceAccount {
  /** With the sender's address, it decides the new one. For a seed that is text, pass `utf8(text)`. */
  seed: BytesInput;
  /** Octas to move to it from the sender. Defaults to none. */
  fund?: IntegerInput | undefined;
  /** The key that signs for it, such as an account's `publicKey`. Defaults to the sender's present key. */
  publicKey?: PublicKey | undefined;
}

/**
 * Creates the payload that creates the account at `resourceAccountAddress(sender, seed)`. Nothing is sent until you
 * pass it to `send`.
 *
 * @example
 * await aptos.send(alice, createResourceAccount({ seed: utf8("vault"), fund: parseApt("1") }));
 */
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

/**
 * Returns a signer for the resource account that `creator` created with `seed`. It makes no request. It works only if
 * that account has the creator's key, which is the default of `createResourceAccount`.
 *
 * @example
 * const vault = resourceAccountSigner(alice, utf8("vault"));
 * await aptos.send(vault, transfer({ to: bob, amount: parseApt("0.1") }));
 */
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
