"use client";

export {
  useConnect,
  useConnection,
  useDisconnect,
  useSwitchNetwork,
  useUnconfirmedSends,
  useWallets,
} from "./connection.js";
export { AptosProvider, type AptosProviderProps, useWalletStore } from "./provider.js";
export { useBalance, useEvents, useHistory, useResource, useView } from "./reads.js";
export { type UseSendOptions, type UseSendResult, useSend } from "./send.js";
