import { sha3_256 } from "@noble/hashes/sha3.js";
import { type Address, type AddressInput, address, addressCodec } from "../bcs/address.js";
import { type BytesInput, concat, toBytes, utf8 } from "../bcs/bytes.js";
import { encode } from "../bcs/codec.js";
import { type IntegerInput, toInteger, u64 } from "../bcs/integers.js";
import { string } from "../bcs/scalars.js";
import { refuse } from "../errors.js";
import { APT_ASSET, APT_COIN } from "./amounts.js";
import { formatType } from "./format-type.js";
import { parseType } from "./parse-type.js";

export { APT_ASSET };

// The last byte that is hashed keeps the kinds of address apart.
const USER_DERIVED_OBJECT = 0xfc;
const GUID_OBJECT = 0xfd;
const NAMED_OBJECT = 0xfe;
const RESOURCE_ACCOUNT = 0xff;

const raw = (value: AddressInput): Uint8Array => encode(addressCodec, value);

function derive(scheme: number, first: Uint8Array, second: Uint8Array): Address {
  return address(sha3_256(concat([first, second, [scheme]])));
}

/** The resource account that `creator` makes with `seed`. For a seed that is text, pass `utf8(text)`. */
export function resourceAccountAddress(creator: AddressInput, seed: BytesInput): Address {
  return derive(RESOURCE_ACCOUNT, raw(creator), toBytes(seed));
}

/** The named object that `creator` makes with `seed`. For a seed that is text, pass `utf8(text)`. */
export function namedObjectAddress(creator: AddressInput, seed: BytesInput): Address {
  return derive(NAMED_OBJECT, raw(creator), toBytes(seed));
}

/** The object that an account or an object makes from its GUID with this creation number. */
export function guidObjectAddress(creator: AddressInput, creationNumber: IntegerInput): Address {
  return derive(GUID_OBJECT, encode(u64, creationNumber), raw(creator));
}

/** The object that belongs to `source` and is derived from another object, as a primary store is from its asset. */
export function userDerivedObjectAddress(source: AddressInput, derivedFrom: AddressInput): Address {
  return derive(USER_DERIVED_OBJECT, raw(source), raw(derivedFrom));
}

/** The fungible asset that a coin type is paired with. It exists once the coin has first been moved. */
export function pairedAssetAddress(coinType: string): Address {
  const tag = parseType(coinType);
  if (tag.type !== "struct") refuse("a coin type as 0xaddress::module::Name", coinType, "invalid_type");
  const type = formatType(tag);
  // The chain's own name for a type has no leading zeros in any address.
  return type === APT_COIN ? APT_ASSET : namedObjectAddress(APT_ASSET, utf8(type.replace(/\b0x0+(?=[\da-f])/g, "0x")));
}

/** The store that holds an owner's balance of `asset`: a fungible asset's address or a coin type. Default: APT. */
export function primaryStoreAddress(owner: AddressInput, asset: AddressInput = APT_ASSET): Address {
  const isCoinType = typeof asset === "string" && asset.includes("::");
  return userDerivedObjectAddress(owner, isCoinType ? pairedAssetAddress(asset) : asset);
}

/** The collection that `creator` makes with this name. */
export function collectionAddress(creator: AddressInput, name: string): Address {
  return namedObjectAddress(creator, utf8(name));
}

/** A token that a contract creates as a named token. One from `mintToken` has no such address: see `mintedTokens`. */
export function namedTokenAddress(creator: AddressInput, collection: string, name: string): Address {
  return namedObjectAddress(creator, concat([utf8(collection), utf8("::"), utf8(name)]));
}

/** The multisig account that `creator` makes in its transaction with this sequence number. */
export function multisigAddress(creator: AddressInput, sequenceNumber: IntegerInput): Address {
  const seed = concat([utf8("aptos_framework::multisig_account"), encode(u64, sequenceNumber)]);
  return resourceAccountAddress(creator, seed);
}

/** The object that `publisher` publishes code to in its transaction with this sequence number. */
export function codeObjectAddress(publisher: AddressInput, sequenceNumber: IntegerInput): Address {
  // Unlike a multisig account's seed, this one has a length in front and counts one further.
  const domain = encode(string, "aptos_framework::object_code_deployment");
  return namedObjectAddress(publisher, concat([domain, encode(u64, toInteger(sequenceNumber) + 1n)]));
}

/** The delegation pool that `owner` makes with `seed`. */
export function delegationPoolAddress(owner: AddressInput, seed: BytesInput): Address {
  return resourceAccountAddress(owner, concat([utf8("aptos_framework::delegation_pool"), toBytes(seed)]));
}
