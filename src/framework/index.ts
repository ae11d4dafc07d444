export {
  APT_ASSET,
  codeObjectAddress,
  collectionAddress,
  delegationPoolAddress,
  guidObjectAddress,
  multisigAddress,
  namedObjectAddress,
  namedTokenAddress,
  pairedAssetAddress,
  primaryStoreAddress,
  resourceAccountAddress,
  userDerivedObjectAddress,
} from "../move/derived-addresses.js";
export { type Payment, transfer, transferMany } from "./transfer.js";
