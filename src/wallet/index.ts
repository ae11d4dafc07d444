import {
  type GasStationRules as MovedGasStationRules,
  type SignInServer as MovedSignInServer,
  type SignInServerOptions as MovedSignInServerOptions,
  type SignInStore as MovedSignInStore,
  createGasStation as movedCreateGasStation,
  createSignInServer as movedCreateSignInServer,
} from "../server/index.js";
import {
  type AbstractAccountOptions as MovedAbstractAccountOptions,
  type ChainWallet as MovedChainWallet,
  type CreatePasskeyOptions as MovedCreatePasskeyOptions,
  type DerivedAccount as MovedDerivedAccount,
  type DerivedAccountOptions as MovedDerivedAccountOptions,
  type EthereumProvider as MovedEthereumProvider,
  type GasStationOptions as MovedGasStationOptions,
  type KeyStorage as MovedKeyStorage,
  type KeyStore as MovedKeyStore,
  type KeyStoreOptions as MovedKeyStoreOptions,
  type KmsOptions as MovedKmsOptions,
  type LedgerOptions as MovedLedgerOptions,
  type LedgerSigner as MovedLedgerSigner,
  type LedgerTransport as MovedLedgerTransport,
  type OtherChain as MovedOtherChain,
  type Passkey as MovedPasskey,
  type PasskeyAccountOptions as MovedPasskeyAccountOptions,
  type PasskeyOptions as MovedPasskeyOptions,
  type RecoverPasskeyOptions as MovedRecoverPasskeyOptions,
  type StoredKey as MovedStoredKey,
  abstractAccount as movedAbstractAccount,
  browserKeyStorage as movedBrowserKeyStorage,
  connectLedger as movedConnectLedger,
  createKeyStore as movedCreateKeyStore,
  createPasskey as movedCreatePasskey,
  ethereumAccount as movedEthereumAccount,
  gasStation as movedGasStation,
  kmsAccount as movedKmsAccount,
  openKeyStore as movedOpenKeyStore,
  passkeyAccount as movedPasskeyAccount,
  recoverPasskey as movedRecoverPasskey,
  solanaAccount as movedSolanaAccount,
  suiAccount as movedSuiAccount,
  watchChainWallets as movedWatchChainWallets,
  webCryptoAccount as movedWebCryptoAccount,
} from "../signers/index.js";

export type { SignedSignIn, SignInRequest } from "../signers/sign-in-message.js";
export { explainRefusal, verifyTransaction } from "../verify/on-chain/transaction.js";
export { fromWalletAdapter, type WalletAdapter } from "./browser/adapter.js";
export type { ConnectedWallet } from "./browser/connect.js";
export { type ConnectOptions, connectWallet } from "./browser/connect-wallet.js";
export { findWallets, watchWallets } from "./browser/discover.js";
export type { MessageRequest, SignedWalletMessage } from "./browser/message.js";
export type { WalletNetwork } from "./browser/replies.js";
export type { WalletSendOptions } from "./browser/send-options.js";
export { preloadForWallet, sendWithWallet } from "./browser/send-with-wallet.js";
export { signInWithAptos } from "./browser/sign-in.js";
export type { Wallet } from "./browser/standard.js";
export { type ExpectedMessage, verifyWalletMessage } from "./browser/verify-message.js";
export { type ConnectChoice, type ConnectChoices, listConnectChoices } from "./choices.js";
export { type KeylessConnectorOptions, keylessConnector } from "./connectors/keyless.js";
export { type PasskeyConnectorOptions, passkeyConnector } from "./connectors/passkey.js";
export type { WalletLink } from "./store/links.js";
export { createWalletStore } from "./store/store.js";
export type {
  Connector,
  SentReceipt,
  SettledSend,
  UnconfirmedSend,
  WalletState,
  WalletStore,
  WalletStoreOptions,
} from "./store/types.js";

// The names below have moved to other entry points. Each is declared again, and not re-exported, because a bundler of
// declarations drops the comments of a re-export, and editors would then not show it as deprecated.

/** @deprecated Import it from `aptos-sdk/server`. */
export const createGasStation: typeof movedCreateGasStation = movedCreateGasStation;
/** @deprecated Import it from `aptos-sdk/server`. */
export const createSignInServer: typeof movedCreateSignInServer = movedCreateSignInServer;
/** @deprecated Import it from `aptos-sdk/server`. */
export type GasStationRules = MovedGasStationRules;
/** @deprecated Import it from `aptos-sdk/server`. */
export type SignInServer = MovedSignInServer;
/** @deprecated Import it from `aptos-sdk/server`. */
export type SignInServerOptions = MovedSignInServerOptions;
/** @deprecated Import it from `aptos-sdk/server`. */
export type SignInStore = MovedSignInStore;

/** @deprecated Import it from `aptos-sdk/signers`. */
export const abstractAccount: typeof movedAbstractAccount = movedAbstractAccount;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const browserKeyStorage: typeof movedBrowserKeyStorage = movedBrowserKeyStorage;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const connectLedger: typeof movedConnectLedger = movedConnectLedger;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const createKeyStore: typeof movedCreateKeyStore = movedCreateKeyStore;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const createPasskey: typeof movedCreatePasskey = movedCreatePasskey;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const ethereumAccount: typeof movedEthereumAccount = movedEthereumAccount;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const gasStation: typeof movedGasStation = movedGasStation;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const kmsAccount: typeof movedKmsAccount = movedKmsAccount;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const openKeyStore: typeof movedOpenKeyStore = movedOpenKeyStore;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const passkeyAccount: typeof movedPasskeyAccount = movedPasskeyAccount;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const recoverPasskey: typeof movedRecoverPasskey = movedRecoverPasskey;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const solanaAccount: typeof movedSolanaAccount = movedSolanaAccount;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const suiAccount: typeof movedSuiAccount = movedSuiAccount;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const watchChainWallets: typeof movedWatchChainWallets = movedWatchChainWallets;
/** @deprecated Import it from `aptos-sdk/signers`. */
export const webCryptoAccount: typeof movedWebCryptoAccount = movedWebCryptoAccount;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type AbstractAccountOptions = MovedAbstractAccountOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type ChainWallet = MovedChainWallet;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type CreatePasskeyOptions = MovedCreatePasskeyOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type DerivedAccount = MovedDerivedAccount;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type DerivedAccountOptions = MovedDerivedAccountOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type EthereumProvider = MovedEthereumProvider;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type GasStationOptions = MovedGasStationOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type KeyStorage = MovedKeyStorage;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type KeyStore = MovedKeyStore;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type KeyStoreOptions = MovedKeyStoreOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type KmsOptions = MovedKmsOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type LedgerOptions = MovedLedgerOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type LedgerSigner = MovedLedgerSigner;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type LedgerTransport = MovedLedgerTransport;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type OtherChain = MovedOtherChain;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type Passkey = MovedPasskey;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type PasskeyAccountOptions = MovedPasskeyAccountOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type PasskeyOptions = MovedPasskeyOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type RecoverPasskeyOptions = MovedRecoverPasskeyOptions;
/** @deprecated Import it from `aptos-sdk/signers`. */
export type StoredKey = MovedStoredKey;
