import type { Address, AddressInput } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { checkRow } from "../compat/payment-fields.js";
import { describe, fail, refuse } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import type { Receipt } from "../transactions/receipt.js";
import { type Argument, BYTES, call, checkText, entriesOf, STRING } from "./calls.js";
import { transferObject } from "./objects.js";
import { account, eventsNamed } from "./replies.js";
import { encodeProperty, type TokenPropertyInput } from "./token-properties.js";

export const TOKEN = "0x4::token::Token";
export const UNLIMITED_SUPPLY = 2n ** 64n - 1n;
const MAX_PROPERTIES = 1000;

/** In the order of `create_collection`'s parameters. */
const POWERS = [
  "changeDescription",
  "changeRoyalty",
  "changeUri",
  "changeTokenDescription",
  "changeTokenName",
  "changeTokenProperties",
  "changeTokenUri",
  "burnTokens",
  "freezeTokens",
] as const;

/** A power under our name or the framework's. */
const LOOSE_POWER = /^(change|burn|freeze|mutable|tokens_?(burn|freez))/i;
/** In bytes. */
export const TEXT_LIMITS = { name: 128, description: 2048, uri: 512 };
export const DESCRIBED = ["name", "description", "uri"] as const;
export const TOKEN_ALIASES = { token: "(token|digitalasset|nft)(address|id)?", to: "(new)?owner" };

/** What a collection's creator can still do later, also to tokens that others own. */
export type CreatorPowers = { [Power in (typeof POWERS)[number]]?: boolean | undefined };

interface Described {
  /** At most 128 bytes. */
  name: string;
  /** At most 2,048 bytes. Default: empty. */
  description?: string | undefined;
  /** At most 512 bytes. Default: empty. */
  uri?: string | undefined;
}

/** What `createCollection` takes. */
export interface NewCollection extends Described {
  /** The most tokens that can exist at once. Default: no limit. */
  maxSupply?: IntegerInput | undefined;
  /** The creator's share of a sale, as a fraction. Default: none. */
  royalty?: { numerator: IntegerInput; denominator: IntegerInput } | undefined;
  /** Each is true unless it is set to false here, and none can be changed afterwards. */
  creatorCan?: CreatorPowers | undefined;
}

/** What `mintToken` takes. */
export interface NewToken extends Described {
  /** The name, not the address, of a collection that the sender created. */
  collection: string;
  properties?: Readonly<Record<string, TokenPropertyInput>> | undefined;
  /** Gives the token to this account, which can never transfer it. Default: the sender gets an ordinary token. */
  soulBoundTo?: AddressInput | undefined;
}

function describedArguments({ name, description = "", uri = "" }: Described): [Argument, Argument, Argument] {
  return [
    [STRING, checkText("description", description, TEXT_LIMITS.description)],
    [STRING, checkText("name", name, TEXT_LIMITS.name)],
    [STRING, checkText("uri", uri, TEXT_LIMITS.uri)],
  ];
}

function checkCollectionFields(collection: NewCollection): void {
  const owner = "createCollection";
  const aliases = { maxSupply: "max|maximum|(maximum|total)?supply", royalty: "royalt.*|numerator|denominator" };
  checkRow(owner, collection, [...DESCRIBED, "maxSupply", "royalty", "creatorCan"], { aliases });
  for (const [name, value] of Object.entries(collection)) {
    // A power is kept by default, so one that is given up in the wrong place would stay with the creator for good.
    if (value === false && LOOSE_POWER.test(name))
      fail("invalid_argument", `${owner} would ignore ${describe(name)}. Use creatorCan`);
  }
  const { royalty } = collection;
  if (royalty === undefined) return;
  checkRow(`${owner} at royalty`, royalty, ["numerator", "denominator"], {
    homes: { to: "a transfer of your own: a royalty goes to the creator" },
  });
}

/** Creates the collection at `collectionAddress(sender, name)`. */
export function createCollection(collection: NewCollection): FunctionCall {
  checkCollectionFields(collection);
  const [description, name, uri] = describedArguments(collection);
  const { maxSupply = `${UNLIMITED_SUPPLY}`, royalty = { numerator: 0, denominator: 1 }, creatorCan = {} } = collection;
  if (!toInteger(maxSupply)) refuse("a maxSupply of at least 1 (leave it out for no limit)", maxSupply);
  const denominator = toInteger(royalty?.denominator);
  if (!denominator || toInteger(royalty.numerator) > denominator) {
    fail("invalid_argument", "A royalty needs a denominator above 0, and a numerator that is no greater");
  }
  // A misspelt power would stay with the creator for good.
  for (const [power] of entriesOf("creatorCan", creatorCan)) {
    if (!POWERS.includes(power as never)) refuse(`only ${POWERS.join(", ")} in creatorCan`, power);
  }
  return call("0x4::aptos_token::create_collection", [
    description,
    ["u64", maxSupply],
    name,
    uri,
    ...POWERS.map((power): Argument => ["bool", creatorCan[power] ?? true]),
    ["u64", royalty.numerator],
    ["u64", royalty.denominator],
  ]);
}

/** Mints a token in one of the sender's collections. `mintedTokens(receipt)` gives its address. */
export function mintToken(token: NewToken): FunctionCall {
  checkRow("mintToken", token, [...DESCRIBED, "collection", "properties", "soulBoundTo"], {
    aliases: {
      collection: "collectionname",
      properties: "property(keys|types|values)",
      soulBoundTo: "soulbound.*|(to|recipient|receiver|owner)(address)?",
    },
    inUse: { amount: 1 },
  });
  const { collection, properties = {}, soulBoundTo } = token;
  const entries = entriesOf("properties", properties);
  if (entries.length > MAX_PROPERTIES) fail("limit_exceeded", `A token has at most ${MAX_PROPERTIES} properties`);
  const encoded = entries.map(([key, property]) => encodeProperty(key, property));
  const args: Argument[] = [
    [STRING, checkText("collection", collection, 128)],
    ...describedArguments(token),
    [`vector<${STRING}>`, encoded.map(({ key }) => key)],
    [`vector<${STRING}>`, encoded.map(({ type }) => type)],
    [`vector<${BYTES}>`, encoded.map(({ value }) => value)],
  ];
  return soulBoundTo === undefined
    ? call("0x4::aptos_token::mint", args)
    : call("0x4::aptos_token::mint_soul_bound", [...args, ["address", soulBoundTo]]);
}

/** The addresses of the tokens that a transaction minted, in order. A simulation's are not the ones that it will get. */
export function mintedTokens(receipt: Pick<Receipt, "events">): Address[] {
  return eventsNamed(receipt, "0x4::collection::Mint", { token: account }).map(({ token }) => token);
}

/** Gives a token that the sender owns to a new owner. */
export function transferToken(given: { token: AddressInput; to: AddressInput }): FunctionCall {
  checkRow("transferToken", given, ["token", "to"], { aliases: TOKEN_ALIASES, inUse: { amount: 1 } });
  return transferObject({ object: given.token, to: given.to, type: TOKEN });
}
