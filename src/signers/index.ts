export { type AbstractAccountOptions, abstractAccount } from "./abstract/account.js";
export type { DerivedAccount, DerivedAccountOptions } from "./chains/derived.js";
export { type ChainWallet, watchChainWallets } from "./chains/discover.js";
export { type EthereumProvider, ethereumAccount } from "./chains/ethereum.js";
export type { OtherChain } from "./chains/rules.js";
export { solanaAccount, suiAccount } from "./chains/standard-wallets.js";
export { type KmsOptions, kmsAccount } from "./external-keys/kms.js";
export { webCryptoAccount } from "./external-keys/web-crypto.js";
export { type GasStationOptions, gasStation } from "./gas-station/sponsor.js";
export {
  createKeyStore,
  type KeyStore,
  type KeyStoreOptions,
  openKeyStore,
  type StoredKey,
} from "./key-store/key-store.js";
export { browserKeyStorage, type KeyStorage } from "./key-store/storage.js";
export { connectLedger, type LedgerOptions, type LedgerSigner } from "./ledger/ledger.js";
export type { LedgerTransport } from "./ledger/transport.js";
export { type PasskeyAccountOptions, passkeyAccount } from "./passkey/account.js";
export {
  type CreatePasskeyOptions,
  createPasskey,
  type Passkey,
  type RecoverPasskeyOptions,
  recoverPasskey,
} from "./passkey/create.js";
export type { PasskeyOptions } from "./passkey/prompt.js";
