export { type AccountOptions, accountFromPrivateKey, generateAccount } from "./account.js";
export type { PrivateKeyInput } from "./private-key.js";
export { type Account, authenticationKey, type KeySigner, type PublicKey, type Scheme, type Signer } from "./signer.js";
