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

/**
 * Returns the address of the resource account that `creator` makes with `seed`.
 *
 * @param seed - Bytes or `0x` hex. For a seed that is text, pass `utf8(text)`.
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * const vault = resourceAccountAddress(alice, utf8("vault"));
 */
export function resourceAccountAddress(creator: AddressInput, seed: BytesInput): Address {
  return derive(RESOURCE_ACCOUNT, raw(creator), toBytes(seed));
}

/**
 * Returns the address of the named object that `creator` makes with `seed`.
 *
 * @param seed - Bytes or `0x` hex. For a seed that is text, pass `utf8(text)`.
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * const config = namedObjectAddress(alice, utf8("config"));
 */
export function namedObjectAddress(creator: AddressInput, seed: BytesInput): Address {
  return derive(NAMED_OBJECT, raw(creator), toBytes(seed));
}

/**
 * Returns the address of the object that an account or an object makes from its GUID with this creation number.
 *
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * const object = guidObjectAddress(alice, 2);
 */
export function guidObjectAddress(creator: AddressInput, creationNumber: IntegerInput): Address {
  return derive(GUID_OBJECT, encode(u64, creationNumber), raw(creator));
}

/**
 * Returns the address of the object that belongs to `source` and is derived from another object, as a primary store is
 * from its asset.
 *
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * userDerivedObjectAddress(alice, asset) === primaryStoreAddress(alice, asset); // true
 */
export function userDerivedObjectAddress(source: AddressInput, derivedFrom: AddressInput): Address {
  return derive(USER_DERIVED_OBJECT, raw(source), raw(derivedFrom));
}

/**
 * Returns the address of the fungible asset that a coin type is paired with. That asset exists on the chain once the
 * coin has first been moved.
 *
 * @throws `AptosError` with the code `invalid_type` if `coinType` is not the name of a struct.
 * @example
 * pairedAssetAddress(APT_COIN); // "0xa"
 */
export function pairedAssetAddress(coinType: string): Address {
  const tag = parseType(coinType);
  if (tag.type !== "struct") refuse("a coin type as 0xaddress::module::Name", coinType, "invalid_type");
  const type = formatType(tag);
  // The chain's own name for a type has no leading zeros in any address.
  return type === APT_COIN ? APT_ASSET : namedObjectAddress(APT_ASSET, utf8(type.replace(/\b0x0+(?=[\da-f])/g, "0x")));
}

/**
 * Returns the address of the store that holds an owner's balance. To pay the owner, send to the owner and not to this
 * address.
 *
 * @param asset - A fungible asset's address or a coin type. Defaults to APT.
 * @throws `AptosError` with the code `invalid_address` or `invalid_type` for a malformed argument.
 * @example
 * const balanceStore = primaryStoreAddress(alice, asset);
 */
export function primaryStoreAddress(owner: AddressInput, asset: AddressInput = APT_ASSET): Address {
  const isCoinType = typeof asset === "string" && asset.includes("::");
  return userDerivedObjectAddress(owner, isCoinType ? pairedAssetAddress(asset) : asset);
}

/**
 * Returns the address of the NFT collection that `creator` makes with this name.
 *
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * const collection = await getCollection(aptos, collectionAddress(alice, "Cats"));
 */
export function collectionAddress(creator: AddressInput, name: string): Address {
  return namedObjectAddress(creator, utf8(name));
}

/**
 * Returns the address of a token that a contract creates as a named token. A token from `mintToken` has no such
 * address: use `mintedTokens` for that.
 *
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * const token = namedTokenAddress(alice, "Cats", "Cat #1");
 */
export function namedTokenAddress(creator: AddressInput, collection: string, name: string): Address {
  return namedObjectAddress(creator, concat([utf8(collection), utf8("::"), utf8(name)]));
}

/**
 * Returns the address of the multisig account that `creator` makes in its transaction with this sequence number.
 * Another transaction may take that number first, so fund the address only once the account exists. `createdMultisig`
 * reads it from the receipt.
 *
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * const multisig = multisigAddress(alice, 5);
 */
export function multisigAddress(creator: AddressInput, sequenceNumber: IntegerInput): Address {
  const seed = concat([utf8("aptos_framework::multisig_account"), encode(u64, sequenceNumber)]);
  return resourceAccountAddress(creator, seed);
}

/**
 * Returns the address of the object that `publisher` publishes code to in its transaction with this sequence number.
 *
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * const packageAddress = codeObjectAddress(alice, 5);
 */
export function codeObjectAddress(publisher: AddressInput, sequenceNumber: IntegerInput): Address {
  // Unlike a multisig account's seed, this one has a length in front, and uses the next sequence number.
  const domain = encode(string, "aptos_framework::object_code_deployment");
  return namedObjectAddress(publisher, concat([domain, encode(u64, toInteger(sequenceNumber) + 1n)]));
}

/**
 * Returns the address of the delegation pool that `owner` makes with `seed`.
 *
 * @param seed - Bytes or `0x` hex. For a seed that is text, pass `utf8(text)`.
 * @throws `AptosError` with the code `invalid_address` or `invalid_argument` for a malformed argument.
 * @example
 * const pool = delegationPoolAddress(alice, utf8("pool 1"));
 */
export function delegationPoolAddress(owner: AddressInput, seed: BytesInput): Address {
  return resourceAccountAddress(owner, concat([utf8("aptos_framework::delegation_pool"), toBytes(seed)]));
}
