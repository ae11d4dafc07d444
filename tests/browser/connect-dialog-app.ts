// The app of connect-dialog.test.ts, which both its server and its page render.
import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { createClient } from "aptos-sdk";
import { AptosProvider, ConnectButton } from "aptos-sdk/react";
import { createWalletStore, keylessConnector, passkeyConnector } from "aptos-sdk/wallet";
import { createElement, StrictMode } from "react";

export function createApp({ nodeUrl, services }) {
  const aptos = createClient(nodeUrl);
  const login = keylessConnector(aptos, { name: "Test login", clientId: "shop", ...services });
  const store = createWalletStore(aptos, { wallets: [passkeyConnector(aptos), login] });
  const page = createElement(AptosProvider, { store }, createElement("h1", null, "Shop"), createElement(ConnectButton));
  return createElement(StrictMode, null, createElement(QueryClientProvider, { client: new QueryClient() }, page));
}
