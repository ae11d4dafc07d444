// Confidential assets. This entry point is experimental, and its cryptography has not been audited.
export { confidentialAccount } from "./account.js";
export { deriveDecryptionKey } from "./derivation.js";
export { type DecryptionKey, type DecryptionKeyInput, generateDecryptionKey, importDecryptionKey } from "./keys.js";
export { type DecryptedTransfer, decryptTransfers } from "./transfers.js";
export type {
  ConfidentialAccount,
  ConfidentialAccountOptions,
  ConfidentialBalance,
  ConfidentialDeposit,
  ConfidentialKeyRotation,
  ConfidentialPayloads,
  ConfidentialSendOptions,
  ConfidentialTransfer,
  ConfidentialWithdrawal,
  ProvingOptions,
} from "./types.js";
