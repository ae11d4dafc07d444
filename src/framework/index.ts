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
export { type AssetMetadata, getAssetMetadata, getAssetSupply, getPairedCoinType } from "./assets.js";
export type { CompiledPackage } from "./compiled-package.js";
export { type ExplorerPage, explorerUrl } from "./explorer.js";
export { type FindAccountsOptions, findAccounts } from "./find-accounts.js";
export {
  changeMultisig,
  createdMultisig,
  createMultisig,
  getMultisig,
  type Multisig,
  type NewMultisig,
} from "./multisig.js";
export { getName, getPrimaryName, isNameAvailable, type NameRecord, resolveName } from "./name-reads.js";
export {
  type NameService,
  registerName,
  registerSubdomain,
  renewName,
  setNameTarget,
  setPrimaryName,
} from "./names.js";
export { getObjectOwner, transferBetweenStores, transferObject } from "./objects.js";
export { getPendingProposals, type Proposal } from "./pending-proposals.js";
export {
  approveProposal,
  createdProposal,
  createProposal,
  executeProposal,
  proposalHash,
  rejectProposal,
  removeRejectedProposal,
  simulateProposal,
} from "./proposals.js";
export { type DeploymentPlan, deployPackage, type Publication, planDeployment, publishPackage } from "./publishing.js";
export { resolveRecipient } from "./recipient.js";
export { createResourceAccount, resourceAccountSigner } from "./resource-accounts.js";
export {
  type RotateKeyOptions,
  type Rotation,
  rotateKey,
  rotationPayload,
} from "./rotation.js";
export { type BalanceReceipt, type SendBalanceOptions, sendBalance } from "./send-balance.js";
export {
  addStake,
  createDelegationPool,
  type DelegationPool,
  getDelegationPool,
  getStake,
  reactivateStake,
  type Stake,
  type StakeMoved,
  stakeMoved,
  unlockStake,
  withdrawStake,
} from "./staking.js";
export {
  addTokenProperty,
  burnToken,
  changeToken,
  freezeToken,
  removeTokenProperty,
  unfreezeToken,
  updateTokenProperty,
} from "./token-changes.js";
export type { TokenProperty, TokenPropertyInput } from "./token-properties.js";
export { type Collection, getCollection, getToken, type Royalty, type Token } from "./token-reads.js";
export {
  createCollection,
  mintedTokens,
  mintToken,
  type NewCollection,
  type NewToken,
  transferToken,
} from "./tokens.js";
export { type Payment, transfer, transferMany } from "./transfer.js";
