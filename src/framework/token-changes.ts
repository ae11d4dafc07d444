// What a creator can do to a token from `mintToken`, whoever owns it.
import type { AddressInput } from "../bcs/address.js";
import { checkRow } from "../compat/rows.js";
import { fail } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import { type Argument, BYTES, call, checkText, OBJECT, STRING } from "./calls.js";
import { encodeProperty, type TokenPropertyInput } from "./token-properties.js";
import { DESCRIBED, TEXT_LIMITS, TOKEN, TOKEN_ALIASES } from "./tokens.js";

/** Checks the fields of a change to one token, which has the `others` beside `token`. */
function checkChange(owner: string, change: { token: AddressInput }, ...others: string[]): void {
  checkRow(owner, change, ["token", ...others], { aliases: { token: TOKEN_ALIASES.token }, inUse: { amount: 1 } });
}

function creatorCall(name: string, { token }: { token: AddressInput }, ...args: Argument[]): FunctionCall {
  return call(`0x4::aptos_token::${name}`, [[OBJECT, token], ...args], [TOKEN]);
}

/**
 * Creates the payload that destroys a token (an NFT) for good. Nothing is sent until you pass it to `send`.
 *
 * It works on a token from `mintToken`, whoever owns it. Only the creator can send it, and only if the collection has
 * kept `burnTokens`.
 *
 * @param given.token - The token's address.
 * @example
 * declare const token: Address;
 * await aptos.send(alice, burnToken({ token }));
 */
export function burnToken(given: { token: AddressInput }): FunctionCall {
  checkChange("burnToken", given);
  return creatorCall("burn", given);
}

/**
 * Creates the payload that stops a token from being transferred. Nothing is sent until you pass it to `send`.
 *
 * It works on a token from `mintToken`, whoever owns it. Only the creator can send it, and only if the collection has
 * kept `freezeTokens`.
 *
 * @param given.token - The token's address.
 * @example
 * declare const token: Address;
 * await aptos.send(alice, freezeToken({ token }));
 */
export function freezeToken(given: { token: AddressInput }): FunctionCall {
  checkChange("freezeToken", given);
  return creatorCall("freeze_transfer", given);
}

/**
 * Creates the payload that lets a frozen token be transferred again. Nothing is sent until you pass it to `send`.
 *
 * It works on a token from `mintToken`, whoever owns it. Only the creator can send it, and only if the collection has
 * kept `freezeTokens`.
 *
 * @param given.token - The token's address.
 * @example
 * declare const token: Address;
 * await aptos.send(alice, unfreezeToken({ token }));
 */
export function unfreezeToken(given: { token: AddressInput }): FunctionCall {
  checkChange("unfreezeToken", given);
  return creatorCall("unfreeze_transfer", given);
}

/**
 * Creates the payload that changes one of a token's `name`, `description` and `uri`. Nothing is sent until you pass it
 * to `send`.
 *
 * It works on a token from `mintToken`, whoever owns it. Only the creator can send it, and only if the collection has
 * kept the power to change that field.
 *
 * @param change.token - The token's address.
 * @param change.name - At most 128 bytes of UTF-8.
 * @param change.description - At most 2,048 bytes.
 * @param change.uri - At most 512 bytes.
 * @throws `AptosError` with the code `invalid_argument` unless exactly one of the three is given, or `limit_exceeded`
 *   if it is too long.
 * @example
 * declare const token: Address;
 * await aptos.send(alice, changeToken({ token, description: "Redeemed" }));
 */
export function changeToken(
  change: { token: AddressInput } & ({ name: string } | { description: string } | { uri: string }),
): FunctionCall {
  checkChange("changeToken", change, ...DESCRIBED);
  const texts = change as Partial<Record<(typeof DESCRIBED)[number], string>>;
  const [field, other] = DESCRIBED.filter((name) => texts[name] !== undefined);
  if (!field || other) {
    fail(
      "invalid_argument",
      "changeToken takes exactly one of name, description and uri, since each is a call of its own",
    );
  }
  return creatorCall(`set_${field}`, change, [STRING, checkText(field, texts[field] as string, TEXT_LIMITS[field])]);
}

export type TokenPropertyChange = {
  /** The token's address. */
  token: AddressInput;
  /** The property's name, of at most 128 bytes. */
  key: string;
} & TokenPropertyInput;

function propertyCall(owner: string, name: string, change: TokenPropertyChange): FunctionCall {
  checkChange(owner, change, "key", "type", "value");
  const { key, type, value } = encodeProperty(change.key, change);
  return creatorCall(name, change, [STRING, key], [STRING, type], [BYTES, value]);
}

/**
 * Creates the payload that adds a property which a token does not have yet. Nothing is sent until you pass it to
 * `send`.
 *
 * It works on a token from `mintToken`, whoever owns it. Only the creator can send it, and only if the collection has
 * kept `changeTokenProperties`.
 *
 * @throws `AptosError` if `value` does not fit `type`, or `key` is too long.
 * @example
 * declare const token: Address;
 * await aptos.send(alice, addTokenProperty({ token, key: "level", type: "u8", value: 1 }));
 */
export function addTokenProperty(change: TokenPropertyChange): FunctionCall {
  return propertyCall("addTokenProperty", "add_property", change);
}

/**
 * Creates the payload that replaces the type and value of one of a token's properties. Nothing is sent until you pass
 * it to `send`.
 *
 * It works on a token from `mintToken`, whoever owns it. Only the creator can send it, and only if the collection has
 * kept `changeTokenProperties`.
 *
 * @throws `AptosError` if `value` does not fit `type`, or `key` is too long.
 * @example
 * declare const token: Address;
 * await aptos.send(alice, updateTokenProperty({ token, key: "level", type: "u8", value: 2 }));
 */
export function updateTokenProperty(change: TokenPropertyChange): FunctionCall {
  return propertyCall("updateTokenProperty", "update_property", change);
}

/**
 * Creates the payload that removes one of a token's properties. Nothing is sent until you pass it to `send`.
 *
 * It works on a token from `mintToken`, whoever owns it. Only the creator can send it, and only if the collection has
 * kept `changeTokenProperties`.
 *
 * @param change.token - The token's address.
 * @param change.key - The property's name.
 * @example
 * declare const token: Address;
 * await aptos.send(alice, removeTokenProperty({ token, key: "level" }));
 */
export function removeTokenProperty(change: { token: AddressInput; key: string }): FunctionCall {
  checkChange("removeTokenProperty", change, "key");
  return creatorCall("remove_property", change, [STRING, change.key]);
}
