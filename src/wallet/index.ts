export { type AbstractAccountOptions, abstractAccount } from "./abstract/account.js";
export { fromWalletAdapter, type WalletAdapter } from "./browser/adapter.js";
export { type ConnectedWallet, type ConnectOptions, connectWallet } from "./browser/connect.js";
export { findWallets, watchWallets } from "./browser/discover.js";
export {
  type ExpectedMessage,
  type MessageRequest,
  type SignedWalletMessage,
  verifyWalletMessage,
} from "./browser/message.js";
export type { WalletNetwork } from "./browser/replies.js";
export { preloadForWallet, sendWithWallet, type WalletSendOptions } from "./browser/send.js";
export type { Wallet } from "./browser/standard.js";
export type { DerivedAccount, DerivedAccountOptions } from "./chains/derived.js";
export { type ChainWallet, watchChainWallets } from "./chains/discover.js";
export { type EthereumProvider, ethereumAccount } from "./chains/ethereum.js";
export type { OtherChain } from "./chains/rules.js";
export { solanaAccount, suiAccount } from "./chains/standard-wallets.js";
export { type KmsOptions, kmsAccount } from "./external-keys/kms.js";
export { webCryptoAccount } from "./external-keys/web-crypto.js";
export { createGasStation, type GasStationRules } from "./gas-station/handler.js";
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
export type { SignedSignIn, SignInRequest } from "./sign-in/message.js";
export { signInWithAptos } from "./sign-in/page.js";
export { createSignInServer, type SignInServer, type SignInServerOptions, type SignInStore } from "./sign-in/server.js";
export type { WalletLink } from "./store/links.js";
export { createWalletStore } from "./store/store.js";
export type { Connector, UnconfirmedSend, WalletState, WalletStore, WalletStoreOptions } from "./store/types.js";
export { explainRefusal, verifyTransaction } from "./verify/transaction.js";
