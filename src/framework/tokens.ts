import type { Address, AddressInput } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { checkRow } from "../compat/rows.js";
import { describe, fail, refuse } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import { addressField } from "../move/json-fields.js";
import type { Receipt } from "../transactions/receipt.js";
import { type Argument, BYTES, call, checkText, entriesOf, STRING } from "./calls.js";
import { transferObject } from "./objects.js";
import { eventsNamed } from "./replies.js";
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
  /** Its name, of at most 128 bytes of UTF-8. */
  name: string;
  /** Its description, of at most 2,048 bytes. Defaults to none. */
  description?: string | undefined;
  /** A link to its image or metadata, of at most 512 bytes. Defaults to none. */
  uri?: string | undefined;
}

/** What `createCollection` takes. */
export interface NewCollection extends Described {
  /** The most tokens that can exist at once. Defaults to no limit. */
  maxSupply?: IntegerInput | undefined;
  /** The creator's share of a sale, as a fraction. Defaults to none. */
  royalty?:
    | {
        /** The share is `numerator / denominator`, and at most 1. */
        numerator: IntegerInput;
        /** The denominator of the share, which must be above 0. */
        denominator: IntegerInput;
      }
    | undefined;
  /** What the creator can do later. Each power defaults to `true`, and none can be changed afterwards. */
  creatorCan?: CreatorPowers | undefined;
}

/** What `mintToken` takes. */
export interface NewToken extends Described {
  /** The name, not the address, of a collection that the sender created. */
  collection: string;
  /** Its on-chain properties, by name: at most 1,000. Defaults to none. */
  properties?: Readonly<Record<string, TokenPropertyInput>> | undefined;
  /** Mints the token to this account, which can never transfer it. Without it, the sender gets an ordinary token. */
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

/**
 * Creates the payload that creates a collection of tokens (NFTs) at `collectionAddress(sender, name)`. Nothing is sent
 * until you pass it to `send`.
 *
 * By default the creator can later change, freeze and burn its tokens, whoever owns them. `creatorCan` turns those
 * powers off.
 *
 * @throws `AptosError` with the code `limit_exceeded` if a text is too long, or `invalid_argument` for a `maxSupply` of
 *   0, a royalty above 1 or an unknown power.
 * @example
 * await aptos.send(alice, createCollection({ name: "Tickets", maxSupply: 500, creatorCan: { burnTokens: false } }));
 */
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

/**
 * Creates the payload that mints a token (an NFT) in one of the sender's collections. Nothing is sent until you pass it
 * to `send`.
 *
 * `mintedTokens` reads its address from the receipt.
 *
 * @throws `AptosError` with the code `limit_exceeded` if a text is too long, or there are too many properties.
 * @example
 * const minted = await aptos.send(alice, mintToken({ collection: "Tickets", name: "Seat 12" }));
 * const [token] = mintedTokens(minted);
 */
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

/**
 * Returns the addresses of the tokens that a transaction minted, in order. It makes no request. The addresses in a
 * simulation's receipt are not the ones that the real transaction will get.
 *
 * @example
 * const [token] = mintedTokens(await aptos.send(alice, mintToken({ collection: "Tickets", name: "Seat 12" })));
 */
export function mintedTokens(receipt: Pick<Receipt, "events">): Address[] {
  return eventsNamed(receipt, "0x4::collection::Mint", { token: addressField }).map(({ token }) => token);
}

/**
 * Creates the payload that transfers one of the sender's tokens (NFTs) to a new owner. Nothing is sent until you pass
 * it to `send`.
 *
 * For a coin or a fungible asset, use `transfer`.
 *
 * @param given.token - The token's address.
 * @param given.to - The new owner.
 * @example
 * declare const token: Address;
 * await aptos.send(alice, transferToken({ token, to: bob }));
 */
export function transferToken(given: { token: AddressInput; to: AddressInput }): FunctionCall {
  checkRow("transferToken", given, ["token", "to"], { aliases: TOKEN_ALIASES, inUse: { amount: 1 } });
  return transferObject({ object: given.token, to: given.to, type: TOKEN });
}
