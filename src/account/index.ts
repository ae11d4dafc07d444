export { type AccountOptions, accountFromPrivateKey, generateAccount } from "./account.js";
export { createSigner, type SignerOptions } from "./custom-signer.js";
export { formatPrivateKey, type OpenAccountOptions, openAccount } from "./open-account.js";
export type { Curve, PrivateKeyInput } from "./private-key.js";
export { formatPublicKey, type KeyOptions, type PublicKeyInput, toPublicKey } from "./public-key.js";
export { type Account, authenticationKey, type KeySigner, type PublicKey, type Scheme, type Signer } from "./signer.js";
export { generateSecp256k1Account, secp256k1Account, singleKeyAccount } from "./single-key.js";
export { publicKeyOf, verifyAuthenticator } from "./verify.js";
