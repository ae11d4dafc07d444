export { type ConnectedWallet, type ConnectOptions, connectWallet } from "./browser/connect.js";
export { findWallets, watchWallets } from "./browser/discover.js";
export {
  type ExpectedMessage,
  type MessageRequest,
  type SignedWalletMessage,
  verifyWalletMessage,
} from "./browser/message.js";
export type { WalletNetwork } from "./browser/replies.js";
export { sendWithWallet, type WalletSendOptions } from "./browser/send.js";
export type { Wallet } from "./browser/standard.js";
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
