export { createGasStation, type GasStationRules } from "../server/gas-station.js";
export {
  createSignInServer,
  type SignInServer,
  type SignInServerOptions,
  type SignInStore,
} from "../server/sign-in/server.js";
export { type AbstractAccountOptions, abstractAccount } from "../signers/abstract/account.js";
export type { DerivedAccount, DerivedAccountOptions } from "../signers/chains/derived.js";
export { type ChainWallet, watchChainWallets } from "../signers/chains/discover.js";
export { type EthereumProvider, ethereumAccount } from "../signers/chains/ethereum.js";
export type { OtherChain } from "../signers/chains/rules.js";
export { solanaAccount, suiAccount } from "../signers/chains/standard-wallets.js";
export { type KmsOptions, kmsAccount } from "../signers/external-keys/kms.js";
export { webCryptoAccount } from "../signers/external-keys/web-crypto.js";
export { type GasStationOptions, gasStation } from "../signers/gas-station/sponsor.js";
export {
  createKeyStore,
  type KeyStore,
  type KeyStoreOptions,
  openKeyStore,
  type StoredKey,
} from "../signers/key-store/key-store.js";
export { browserKeyStorage, type KeyStorage } from "../signers/key-store/storage.js";
export { connectLedger, type LedgerOptions, type LedgerSigner } from "../signers/ledger/ledger.js";
export type { LedgerTransport } from "../signers/ledger/transport.js";
export { type PasskeyAccountOptions, passkeyAccount } from "../signers/passkey/account.js";
export {
  type CreatePasskeyOptions,
  createPasskey,
  type Passkey,
  type RecoverPasskeyOptions,
  recoverPasskey,
} from "../signers/passkey/create.js";
export type { PasskeyOptions } from "../signers/passkey/prompt.js";
export { explainRefusal, verifyTransaction } from "../verify/transaction.js";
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
export type { SignedSignIn, SignInRequest } from "./sign-in/message.js";
export { signInWithAptos } from "./sign-in/page.js";
export type { WalletLink } from "./store/links.js";
export { createWalletStore } from "./store/store.js";
export type { Connector, UnconfirmedSend, WalletState, WalletStore, WalletStoreOptions } from "./store/types.js";
