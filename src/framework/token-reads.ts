import { type Connected, replyInteger } from "../api/connection.js";
import type { ReadOptions } from "../api/reads.js";
import { type Address, type AddressInput, address, paddedAddress } from "../bcs/address.js";
import { fromReply, resourcesByType } from "./replies.js";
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

type Texts = Record<"name" | "description" | "uri", string>;
type Identifiers = { index: { value: string }; name: { value: string } };

interface Resources {
  "0x1::object::ObjectCore": { owner: string; allow_ungated_transfer: boolean };
  "0x4::royalty::Royalty": { numerator: string; denominator: string; payee_address: string };
  "0x4::collection::Collection": Texts & { creator: string };
  "0x4::collection::ConcurrentSupply": { current_supply: { value: string; max_value: string } };
  "0x4::collection::FixedSupply": { current_supply: string; max_supply: string };
  "0x4::collection::UnlimitedSupply": { current_supply: string };
  "0x4::token::Token": Texts & { collection: { inner: string }; index: string };
  "0x4::token::TokenIdentifiers": Identifiers;
  "0x4::property_map::PropertyMap": { inner: { data: { key: string; value: { type: number; value: string } }[] } };
}

function royaltyOf({ "0x4::royalty::Royalty": royalty }: Partial<Resources>): Royalty | null {
  if (!royalty) return null;
  return {
    numerator: replyInteger(royalty.numerator),
    denominator: replyInteger(royalty.denominator),
    payee: paddedAddress(royalty.payee_address),
  };
}

/** A collection counts in one of three resources, by its age and its limit, or not at all. */
function supplyOf(resources: Partial<Resources>): Pick<Collection, "supply" | "maxSupply"> {
  const concurrent = resources["0x4::collection::ConcurrentSupply"]?.current_supply;
  const fixed = resources["0x4::collection::FixedSupply"];
  const supply = concurrent?.value ?? (fixed ?? resources["0x4::collection::UnlimitedSupply"])?.current_supply;
  const limit = replyInteger(concurrent?.max_value ?? fixed?.max_supply ?? UNLIMITED_SUPPLY);
  return {
    supply: supply === undefined ? null : replyInteger(supply),
    maxSupply: limit === UNLIMITED_SUPPLY ? null : limit,
  };
}

/** Reads a collection in one request, or gives `undefined` if there is none. See `collectionAddress`. */
export async function getCollection(
  client: Connected,
  collection: AddressInput,
  options?: ReadOptions,
): Promise<Collection | undefined> {
  const resources = await resourcesByType<Resources>(client, collection, options);
  const data = resources["0x4::collection::Collection"];
  if (!data) return undefined;
  return fromReply("a collection", () => ({
    address: address(collection),
    creator: paddedAddress(data.creator),
    name: data.name,
    description: data.description,
    uri: data.uri,
    ...supplyOf(resources),
    royalty: royaltyOf(resources),
  }));
}

/** Reads a token with its owner and properties in one request, or gives `undefined` if there is none. */
export async function getToken(
  client: Connected,
  token: AddressInput,
  options?: ReadOptions,
): Promise<Token | undefined> {
  const resources = await resourcesByType<Resources>(client, token, options);
  const { "0x4::token::Token": data, "0x1::object::ObjectCore": core } = resources;
  if (!data || !core) return undefined;
  return fromReply("a token", () => {
    // Newer tokens leave the name and index in Token blank, and keep them here.
    const identifiers = resources["0x4::token::TokenIdentifiers"];
    const properties = resources["0x4::property_map::PropertyMap"]?.inner.data ?? [];
    return {
      address: address(token),
      collection: paddedAddress(data.collection.inner),
      owner: paddedAddress(core.owner),
      transferable: core.allow_ungated_transfer,
      index: replyInteger(identifiers?.index.value ?? data.index),
      name: identifiers?.name.value ?? data.name,
      description: data.description,
      uri: data.uri,
      properties: Object.fromEntries(properties.map(({ key, value }) => [key, decodeProperty(key, value)])),
      royalty: royaltyOf(resources),
    };
  });
}
