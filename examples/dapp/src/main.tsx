import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { AptosProvider } from "aptos-sdk/react";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { App } from "./App.js";
import { store } from "./aptos.js";

// The client retries by itself. More retries would only delay the message.
const queries = new QueryClient({ defaultOptions: { queries: { retry: false } } });

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={queries}>
      <AptosProvider store={store}>
        <App />
      </AptosProvider>
    </QueryClientProvider>
  </StrictMode>,
);
