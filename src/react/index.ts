"use client";

export {
  useConnect,
  useConnection,
  useDisconnect,
  useSettledSends,
  useSignMessage,
  useSwitchNetwork,
  useUnconfirmedSends,
  useWallets,
} from "./connection.js";
export { ConnectButton, type ConnectButtonProps } from "./dialog/button.js";
export { ConnectDialog, type ConnectDialogProps } from "./dialog/dialog.js";
export type { ConnectLabels } from "./dialog/labels.js";
export { useRecipient, useSimulation } from "./forms.js";
export { useIndexerQuery, useRows } from "./indexer.js";
export { useAssetMetadata, useEntry, useName, usePrimaryName, useTableItem, useViews } from "./lookups.js";
export { AptosProvider, type AptosProviderProps, useWalletStore } from "./provider.js";
export { useBalance, useEvents, useHistory, useResource, useView } from "./reads.js";
export { useReceipt } from "./receipt.js";
export { type UseSendOptions, type UseSendResult, useSend } from "./send.js";
