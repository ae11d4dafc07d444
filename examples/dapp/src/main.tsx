import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { AptosProvider } from "aptos-sdk/react";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { App } from "./App.js";
import { store } from "./aptos.js";

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={new QueryClient()}>
      <AptosProvider store={store}>
        <App />
      </AptosProvider>
    </QueryClientProvider>
  </StrictMode>,
);
