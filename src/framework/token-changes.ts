// What a creator can do to a token from `mintToken`, whoever owns it.
import type { AddressInput } from "../bcs/address.js";
import { checkRow } from "../compat/payment-fields.js";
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

/** Destroys a token from `mintToken`. Only its creator can, whoever owns it. */
export function burnToken(given: { token: AddressInput }): FunctionCall {
  checkChange("burnToken", given);
  return creatorCall("burn", given);
}

/** Stops a token from being transferred. Only its creator can, whoever owns it. */
export function freezeToken(given: { token: AddressInput }): FunctionCall {
  checkChange("freezeToken", given);
  return creatorCall("freeze_transfer", given);
}

/** Lets a frozen token be transferred again. Only its creator can. */
export function unfreezeToken(given: { token: AddressInput }): FunctionCall {
  checkChange("unfreezeToken", given);
  return creatorCall("unfreeze_transfer", given);
}

/** Changes one of a token's `name`, `description` and `uri`. Only its creator can. */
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

export type TokenPropertyChange = { token: AddressInput; key: string } & TokenPropertyInput;

function propertyCall(owner: string, name: string, change: TokenPropertyChange): FunctionCall {
  checkChange(owner, change, "key", "type", "value");
  const { key, type, value } = encodeProperty(change.key, change);
  return creatorCall(name, change, [STRING, key], [STRING, type], [BYTES, value]);
}

/** Gives a token a property that it does not have yet. Only its creator can. */
export function addTokenProperty(change: TokenPropertyChange): FunctionCall {
  return propertyCall("addTokenProperty", "add_property", change);
}

/** Replaces the type and value of a property that a token has. Only its creator can. */
export function updateTokenProperty(change: TokenPropertyChange): FunctionCall {
  return propertyCall("updateTokenProperty", "update_property", change);
}

/** Takes a property from a token. Only its creator can. */
export function removeTokenProperty(change: { token: AddressInput; key: string }): FunctionCall {
  checkChange("removeTokenProperty", change, "key");
  return creatorCall("remove_property", change, [STRING, change.key]);
}
