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
  /** The components that use the hooks. */
  children?: ReactNode;
}

const StoreContext = createContext<WalletStore | undefined>(undefined);

/**
 * Provides the wallet store to the hooks, and refreshes their queries after each of its sends. Put it inside a
 * `QueryClientProvider`. Mounting it makes the store look for wallets and reconnect.
 *
 * @example
 * import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
 * const queries = new QueryClient();
 * const store = createWalletStore(createClient("testnet"));
 *
 * function Providers({ children }: Pick<AptosProviderProps, "children">) {
 *   return (
 *     <QueryClientProvider client={queries}>
 *       <AptosProvider store={store}>{children}</AptosProvider>
 *     </QueryClientProvider>
 *   );
 * }
 */
export function AptosProvider({ store, children }: AptosProviderProps): ReactElement {
  if (!store?.subscribe) refuse("a store from createWalletStore", store);
  const queries = useQueryClient();
  useEffect(() => store.subscribe(() => {}), [store]);
  useEffect(() => store.onReceipt((receipt) => refreshQueries(queries, store.client, receipt)), [store, queries]);
  return createElement(StoreContext.Provider, { value: store }, children);
}

/**
 * Returns the provider's store, which also has the client. It does not render again when the state changes: use
 * `useConnection` for that.
 *
 * @throws `AptosError` with the code `invalid_argument` outside an `AptosProvider`, as every hook does.
 * @example
 * function useClient() {
 *   return useWalletStore().client;
 * }
 */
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
