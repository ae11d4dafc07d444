import { isCoinType } from "../../api/reads.js";
import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { pairedAssetAddress } from "../../move/derived-addresses.js";

/** Likely names for an option that picks an asset. If one were ignored, other assets would be taken for that one. */
export const ASSET_ALIAS = ".*(asset|coin|token|currenc|denom|mint|metadata|symbol|contract).*|fa(s|address(es)?)?";

/** The one name that a balance change uses for an asset, whether it was given as a coin type or as an address. */
export function assetAddress(asset: AddressInput): Address {
  return isCoinType(asset) ? pairedAssetAddress(asset) : address(asset);
}
