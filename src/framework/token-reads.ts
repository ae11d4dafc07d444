import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { account, flag, fromReply, hexBytes, integer, type Resources, resourcesOf, text } from "./replies.js";
import { decodeProperty, type TokenProperty } from "./token-properties.js";
import { UNLIMITED_SUPPLY } from "./tokens.js";

/** The share of a sale that a marketplace is asked to pay to `payee`. */
export interface Royalty {
  numerator: bigint;
  denominator: bigint;
  payee: Address;
}

/** A collection of digital assets. */
export interface Collection {
  address: Address;
  creator: Address;
  name: string;
  description: string;
  uri: string;
  /** How many tokens exist now. `null` if the collection keeps no count. */
  supply: bigint | null;
  /** `null` if there is no limit. */
  maxSupply: bigint | null;
  royalty: Royalty | null;
}

/** A digital asset. */
export interface Token {
  address: Address;
  collection: Address;
  owner: Address;
  /** False when it is soul-bound or frozen. */
  transferable: boolean;
  /** Its place in the order of minting, from 1. It is 0 if the collection keeps no count. */
  index: bigint;
  name: string;
  description: string;
  uri: string;
  properties: Record<string, TokenProperty>;
  /** Its own royalty. With `null`, its collection's applies. */
  royalty: Royalty | null;
}

const TEXTS = { name: text, description: text, uri: text };

function royaltyOf(resources: Resources): Royalty | null {
  const royalty = resources("0x4::royalty::Royalty", {
    numerator: integer,
    denominator: integer,
    payee_address: account,
  });
  return royalty
    ? { numerator: royalty.numerator, denominator: royalty.denominator, payee: royalty.payee_address }
    : null;
}

/** A collection counts in one of three resources, by its age and its limit, or not at all. */
function supplyOf(resources: Resources): Pick<Collection, "supply" | "maxSupply"> {
  const counter = { current_supply: { value: integer, max_value: integer } };
  const concurrent = resources("0x4::collection::ConcurrentSupply", counter)?.current_supply;
  const fixed = resources("0x4::collection::FixedSupply", { current_supply: integer, max_supply: integer });
  const unlimited = resources("0x4::collection::UnlimitedSupply", { current_supply: integer });
  const limit = concurrent?.max_value ?? fixed?.max_supply ?? UNLIMITED_SUPPLY;
  return {
    supply: concurrent?.value ?? (fixed ?? unlimited)?.current_supply ?? null,
    maxSupply: limit === UNLIMITED_SUPPLY ? null : limit,
  };
}

/** Reads a collection in one request, or gives `undefined` if there is none. See `collectionAddress`. */
export async function getCollection(
  client: Connected,
  collection: AddressInput,
  options?: ReadOptions,
): Promise<Collection | undefined> {
  const resources = await resourcesOf(client, collection, options);
  const data = resources("0x4::collection::Collection", { creator: account, ...TEXTS });
  return data && { address: address(collection), ...data, ...supplyOf(resources), royalty: royaltyOf(resources) };
}

/** Reads a token with its owner and properties in one request, or gives `undefined` if there is none. */
export async function getToken(
  client: Connected,
  token: AddressInput,
  options?: ReadOptions,
): Promise<Token | undefined> {
  const resources = await resourcesOf(client, token, options);
  const data = resources("0x4::token::Token", { collection: { inner: account }, index: integer, ...TEXTS });
  if (!data) return undefined;
  const core =
    resources("0x1::object::ObjectCore", { owner: account, allow_ungated_transfer: flag }) ??
    fail("invalid_reply", "The node's reply has a token with no 0x1::object::ObjectCore");
  // Newer tokens leave the name and index in Token blank, and keep them here.
  const identifiers = resources("0x4::token::TokenIdentifiers", { index: { value: integer }, name: { value: text } });
  const property = { key: text, value: { type: integer, value: hexBytes } };
  const properties = resources("0x4::property_map::PropertyMap", { inner: { data: [property] } })?.inner.data ?? [];
  return {
    address: address(token),
    collection: data.collection.inner,
    owner: core.owner,
    transferable: core.allow_ungated_transfer,
    index: identifiers?.index.value ?? data.index,
    name: identifiers?.name.value ?? data.name,
    description: data.description,
    uri: data.uri,
    properties: Object.fromEntries(
      properties.map(({ key, value }) => [key, fromReply("a property", () => decodeProperty(key, value), value)]),
    ),
    royalty: royaltyOf(resources),
  };
}
