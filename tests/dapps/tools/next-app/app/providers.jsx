"use client";

import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { AptosProvider } from "aptos-sdk/react";
import { createWalletStore } from "aptos-sdk/wallet";
import { useState } from "react";
import { aptos } from "./aptos.js";

const store = createWalletStore(aptos);

export function Providers({ children }) {
  const [queries] = useState(() => new QueryClient({ defaultOptions: { queries: { staleTime: 600_000 } } }));
  return (
    <QueryClientProvider client={queries}>
      <AptosProvider store={store}>{children}</AptosProvider>
    </QueryClientProvider>
  );
}
