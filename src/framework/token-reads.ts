import type { Connected } from "../api/connection.js";
import { checkReadOptions, type ReadOptions } from "../api/read-options.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { booleanField, textField, u64Field } from "../internal/shape.js";
import { addressField, bytesField } from "../move/json-fields.js";
import { type Resources, resourcesOf } from "./object-resources.js";
import { decodeProperty, type TokenProperty } from "./token-properties.js";
import { UNLIMITED_SUPPLY } from "./tokens.js";

/** The share of a sale that a marketplace is asked to pay to `payee`. */
export interface Royalty {
  /** The share is `numerator / denominator`. */
  numerator: bigint;
  /** The denominator of the share, which is never 0. */
  denominator: bigint;
  /** Who receives the share. */
  payee: Address;
}

/** A collection of digital assets. */
export interface Collection {
  /** The collection's address. */
  address: Address;
  /** The account that created it. */
  creator: Address;
  /** Its name, which is unique only among its creator's collections. */
  name: string;
  /** Its creator's description. */
  description: string;
  /** A link to its image or metadata. */
  uri: string;
  /** How many tokens exist now. `null` if the collection keeps no count. */
  supply: bigint | null;
  /** The most tokens that can exist at once. `null` if there is no limit. */
  maxSupply: bigint | null;
  /** The royalty of its tokens that have none of their own. `null` if there is none. */
  royalty: Royalty | null;
}

/** A digital asset (an NFT). */
export interface Token {
  /** The token's address. */
  address: Address;
  /** Its collection's address. Check this, and not a name, to know that a token is genuine. */
  collection: Address;
  /** The account or object that owns it. */
  owner: Address;
  /** False when it is soul-bound or frozen. */
  transferable: boolean;
  /** Its place in the order of minting, from 1. It is 0 if the collection keeps no count. */
  index: bigint;
  /** Its name, which need not be unique. */
  name: string;
  /** Its creator's description. */
  description: string;
  /** A link to its image or metadata. */
  uri: string;
  /** Its on-chain properties, by name. */
  properties: Record<string, TokenProperty>;
  /** Its own royalty. With `null`, its collection's applies. */
  royalty: Royalty | null;
}

const TEXTS = { name: textField, description: textField, uri: textField };

// Each list begins with the resource that makes an object a collection, or a token.
const COLLECTION_RESOURCES = [
  "0x4::collection::Collection",
  "0x4::collection::ConcurrentSupply",
  "0x4::collection::FixedSupply",
  "0x4::collection::UnlimitedSupply",
  "0x4::royalty::Royalty",
] as const;
const TOKEN_RESOURCES = [
  "0x4::token::Token",
  "0x1::object::ObjectCore",
  "0x4::token::TokenIdentifiers",
  "0x4::property_map::PropertyMap",
  "0x4::royalty::Royalty",
] as const;

function royaltyOf(resources: Resources<"0x4::royalty::Royalty">): Royalty | null {
  const royalty = resources("0x4::royalty::Royalty", {
    numerator: u64Field,
    denominator: u64Field,
    payee_address: addressField,
  });
  return royalty
    ? { numerator: royalty.numerator, denominator: royalty.denominator, payee: royalty.payee_address }
    : null;
}

/** A collection counts in one of three resources, by its age and its limit, or not at all. */
function supplyOf(
  resources: Resources<(typeof COLLECTION_RESOURCES)[number]>,
): Pick<Collection, "supply" | "maxSupply"> {
  const counter = { current_supply: { value: u64Field, max_value: u64Field } };
  const concurrent = resources("0x4::collection::ConcurrentSupply", counter)?.current_supply;
  const fixed = resources("0x4::collection::FixedSupply", { current_supply: u64Field, max_supply: u64Field });
  const unlimited = resources("0x4::collection::UnlimitedSupply", { current_supply: u64Field });
  const limit = concurrent?.max_value ?? fixed?.max_supply ?? UNLIMITED_SUPPLY;
  return {
    supply: concurrent?.value ?? (fixed ?? unlimited)?.current_supply ?? null,
    maxSupply: limit === UNLIMITED_SUPPLY ? null : limit,
  };
}

/**
 * Returns a collection of tokens (NFTs), or `undefined` if there is none at that address. All of it is from one
 * ledger version. It takes one request, or five on a node that cannot list an object's resources.
 *
 * @param collection - Its address. `collectionAddress` derives that from the creator and the name.
 * @throws `AptosError` with the code `pruned` if `ledgerVersion` is too old for the node.
 * @example
 * const collection = await getCollection(aptos, collectionAddress(alice, "Tickets"));
 * console.log(collection?.supply);
 */
export async function getCollection(
  client: Connected,
  collection: AddressInput,
  options?: ReadOptions,
): Promise<Collection | undefined> {
  checkReadOptions("getCollection", options);
  const resources = await resourcesOf(client, collection, COLLECTION_RESOURCES, options);
  const data = resources("0x4::collection::Collection", { creator: addressField, ...TEXTS });
  return data && { address: address(collection), ...data, ...supplyOf(resources), royalty: royaltyOf(resources) };
}

/**
 * Returns a token (an NFT) with its owner and properties, or `undefined` if there is none at that address. All of
 * it is from one ledger version. It takes one request, or five on a node that cannot list an object's resources.
 *
 * @throws `AptosError` with the code `pruned` if `ledgerVersion` is too old for the node.
 * @example
 * for (const minted of mintedTokens(receipt)) console.log((await getToken(aptos, minted))?.owner);
 */
export async function getToken(
  client: Connected,
  token: AddressInput,
  options?: ReadOptions,
): Promise<Token | undefined> {
  checkReadOptions("getToken", options);
  const resources = await resourcesOf(client, token, TOKEN_RESOURCES, options);
  const data = resources("0x4::token::Token", { collection: { inner: addressField }, index: u64Field, ...TEXTS });
  if (!data) return undefined;
  const core =
    resources("0x1::object::ObjectCore", { owner: addressField, allow_ungated_transfer: booleanField }) ??
    fail("invalid_reply", "The node's reply has a token with no 0x1::object::ObjectCore");
  // Newer tokens leave the name and index in Token blank, and keep them here.
  const identifiers = resources("0x4::token::TokenIdentifiers", {
    index: { value: u64Field },
    name: { value: textField },
  });
  const property = { key: textField, value: { type: u64Field, value: bytesField } };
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
    properties: Object.fromEntries(properties.map(({ key, value }) => [key, decodeProperty(key, value)])),
    royalty: royaltyOf(resources),
  };
}
