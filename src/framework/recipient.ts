// An address has no checksum. This catches the slips that can be caught, before money is sent after one.
import type { Connected, Connection } from "../api/connection.js";
import { getBalance, getSequenceNumber } from "../api/reads.js";
import type { CallOptions } from "../api/rest-types.js";
import { type Address, isSpecialAddress, longAddress, paddedAddress } from "../bcs/address.js";
import { AptosError, hasCode } from "../errors.js";
import { type RecipientReason, withNotes } from "../internal/error-notes.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import { APT_ASSET } from "../move/amounts.js";
import { undefinedIfAbsent } from "../reading/state/absent.js";
import { checkNameOptions, type NameOptions, resolveName } from "./name-reads.js";
import { parseName } from "./names.js";

const ADDRESS_DIGITS = 64;
const ETHEREUM_DIGITS = 40;
/** 40 digits with zeros on either side. Up to half of the 40 may be zeros too, as in a vanity address. */
const PADDED_ETHEREUM = /^0{24,44}[^0]|^[^0].{19,38}[^0]0{24,}$|^0{1,4}[^0].{19,34}[^0]0{24,}$/;
/** No key gives an address with this many leading zeros. Only a network's first accounts have one. */
const WITHOUT_KEY = /^0{24}/;
/** Chat programs and web pages put these around text, and nobody can see them. */
const INVISIBLE = /[\s\p{Cf}]/u;

/** No message quotes the text, which may be a private key that was pasted into the wrong field. */
function refuseRecipient(reason: RecipientReason, message: string): never {
  throw withNotes(new AptosError("invalid_address", message), { reason });
}

function withoutInvisibleEnds(text: string): string {
  const characters = [...text];
  const isVisible = characters.map((character) => !INVISIBLE.test(character));
  return characters.slice(isVisible.indexOf(true), isVisible.lastIndexOf(true) + 1).join("");
}

async function hasResource({ rest }: Connection, address: Address, resource_type: string, { signal }: CallOptions) {
  return !!(await rest.getAccountResource({ address, resource_type, signal }).catch(undefinedIfAbsent));
}

/** A node answers for every address as if it were an account, so that answer shows nothing. */
async function isInUse(connection: Connection, owner: Address, options: CallOptions): Promise<boolean> {
  const signs = await Promise.all([
    getBalance(connection, owner, undefined, options),
    getSequenceNumber(connection, owner, options),
    // A multisig account, a resource account and an object may have neither of those.
    hasResource(connection, owner, "0x1::multisig_account::MultisigAccount", options),
    hasResource(connection, owner, "0x1::object::ObjectCore", options),
    hasResource(connection, owner, "0x1::code::PackageRegistry", options),
  ]);
  return signs.some(Boolean);
}

function refuseAsset(): never {
  refuseRecipient("recipient_is_asset", "The recipient is an asset, and not an account. Funds sent to it are lost");
}

async function checkDigits(connection: Connection, digits: string, options: CallOptions): Promise<Address> {
  const owner = paddedAddress(`0x${digits}`);
  const allDigits = longAddress(owner).slice(2);
  if (owner === APT_ASSET) refuseAsset();
  if (isSpecialAddress(digits)) {
    refuseRecipient("recipient_has_no_owner", `The recipient ${owner} is reserved, and funds sent to it are lost`);
  }
  // A balance proves nothing here: others have made the same mistake.
  const isPadded = PADDED_ETHEREUM.test(allDigits) && digits.length >= ETHEREUM_DIGITS;
  if (digits.length === ETHEREUM_DIGITS || isPadded) {
    const message = "The recipient is an Ethereum address, or a padded one. Nobody owns it on Aptos";
    refuseRecipient("recipient_on_other_chain", `${message}. Ask for an Aptos address`);
  }

  const isWhole = digits.length === ADDRESS_DIGITS;
  const [isAsset, isKnown] = await Promise.all([
    hasResource(connection, owner, "0x1::fungible_asset::Metadata", options),
    (isWhole && !WITHOUT_KEY.test(digits)) || isInUse(connection, owner, options),
  ]);
  if (isAsset) refuseAsset();
  if (isKnown) return owner;
  if (isWhole) refuseRecipient("recipient_has_no_owner", "The recipient was padded with zeros, and nobody owns it");
  const message = `The recipient has ${digits.length} of ${ADDRESS_DIGITS} digits, and is not in use on this network`;
  refuseRecipient("recipient_cut_off", `${message}. It may be cut off. Ask for the whole address, and do not pad it`);
}

async function targetOf(client: Connected, name: string, options: NameOptions | undefined): Promise<Address> {
  if (!unlessItThrows(() => parseName(name))) {
    refuseRecipient("invalid_recipient", "The recipient is not a valid name, such as alice.apt or pay.alice.apt");
  }
  const target = await resolveName(client, name, options).catch((error) => {
    if (hasCode(error, "unsupported")) refuseRecipient("name_not_found", error.message);
    throw error;
  });
  return target ?? refuseRecipient("name_not_found", "The recipient's name is unknown, has expired or has no address");
}

/**
 * Returns the address to pay for what a person typed or pasted. It accepts all 64 digits, a name that ends in `.apt`,
 * or a shorter address that is in use on the chain. Case, `0x` and white space at the ends do not matter.
 *
 * It cannot notice a wrong digit, so show the result before the person confirms.
 *
 * @throws `AptosError` with the code `invalid_address` where a payment would probably be lost: a short address that is
 * not in use, 0x0 to 0xf, an Ethereum address, an asset's own address, or a name with no address. `describeError` says
 * which, in words for that person.
 * @throws The node's error if it cannot be read. No recipient is accepted unchecked.
 * @example
 * declare const typed: string; // From a form.
 * const to = await resolveRecipient(aptos, typed);
 * console.log(`Pay ${to}?`);
 */
export async function resolveRecipient(client: Connected, text: string, options?: NameOptions): Promise<Address> {
  checkNameOptions("resolveRecipient", options);
  const { connection } = client;
  const reading = { signal: options?.signal };
  const given = typeof text === "string" ? withoutInvisibleEnds(text) : "";
  // Without `.apt`, another chain's name or address would pass for a name that anybody could have registered.
  if (/\.apt$/i.test(given)) {
    return checkDigits(connection, longAddress(await targetOf(client, given, options)).slice(2), reading);
  }
  if (/^0x[\da-f]+::/i.test(given)) refuseAsset();

  const [, prefix, digits] = /^(0x)?([\da-f]{1,64})$/i.exec(given) ?? [];
  // Without 0x, a few digits are more likely an amount or a word.
  if (!digits || (!prefix && digits.length < ETHEREUM_DIGITS)) {
    const expected = "an Aptos address of 64 hex digits, or a name that ends in .apt";
    refuseRecipient("invalid_recipient", `The recipient must be ${expected}`);
  }
  return checkDigits(connection, digits.toLowerCase(), reading);
}
