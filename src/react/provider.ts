import { useQueryClient } from "@tanstack/react-query";
import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useEffect,
  useSyncExternalStore,
} from "react";
import { fail, refuse } from "../errors.js";
import { refreshQueries } from "../query/refresh.js";
import { INITIAL_STATE } from "../wallet/store/store.js";
import type { WalletState, WalletStore } from "../wallet/store/types.js";

/** The props of `AptosProvider`. */
export interface AptosProviderProps {
  /** From `createWalletStore`. Make it once, outside any component. */
  store: WalletStore;
  children?: ReactNode;
}

const StoreContext = createContext<WalletStore | undefined>(undefined);

/** Gives the hooks their store, and refreshes queries after its sends. It goes inside a `QueryClientProvider`. */
export function AptosProvider({ store, children }: AptosProviderProps): ReactElement {
  if (!store?.subscribe) refuse("a store from createWalletStore", store);
  const queries = useQueryClient();
  useEffect(() => store.subscribe(() => {}), [store]);
  useEffect(() => store.onReceipt((receipt) => refreshQueries(queries, store.client, receipt)), [store, queries]);
  return createElement(StoreContext.Provider, { value: store }, children);
}

/** The provider's store, which also has the client. */
export function useWalletStore(): WalletStore {
  return useContext(StoreContext) ?? fail("invalid_argument", "This hook needs an AptosProvider above it");
}

/** A part of the store's state. While the page hydrates it is what the server rendered, whatever has happened since. */
export function useStoreState<Part>(select: (state: WalletState) => Part): Part {
  const { subscribe, getState } = useWalletStore();
  return useSyncExternalStore(
    subscribe,
    () => select(getState()),
    () => select(INITIAL_STATE),
  );
}
