export { type AccountOptions, accountFromPrivateKey, generateAccount } from "./account.js";
export { signMessage, signText } from "./message.js";
export { accountFromMnemonic, generateMnemonic, type MnemonicOptions, normalizeMnemonic } from "./mnemonic.js";
export { getAuthenticationKey } from "./on-chain.js";
export { formatPrivateKey, type OpenAccountOptions, openAccount } from "./open-account.js";
export type { Curve, PrivateKeyInput } from "./private-key.js";
export {
  formatPublicKey,
  type KeyOptions,
  type PublicKeyInput,
  toAuthenticationKey,
  toPublicKey,
} from "./public-key.js";
export type { Account, KeySigner, PublicKey, Revision, Scheme, Signer } from "./signer.js";
export { generateSecp256k1Account, secp256k1Account, singleKeyAccount } from "./single-key.js";
