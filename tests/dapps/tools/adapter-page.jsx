// A dapp half way through its move: the official adapter connects, and calls go through either SDK.
import { AptosWalletAdapterProvider, useWallet } from "@aptos-labs/wallet-adapter-react";
import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { createClient } from "aptos-sdk";
import { AptosProvider, useBalance, useConnection, useSend } from "aptos-sdk/react";
import { createWalletStore, fromWalletAdapter, sendWithWallet } from "aptos-sdk/wallet";
import { useEffect, useState } from "react";
import { createRoot } from "react-dom/client";

const aptos = createClient("testnet");
const store = createWalletStore(aptos);
const data = { function: "0x1::aptos_account::transfer", functionArguments: [location.hash.slice(1), 5] };

function Page() {
  const adapter = useWallet();
  const wallet = fromWalletAdapter(adapter);
  useEffect(() => store.setSigner(wallet), [wallet]);
  const { address, isWrongNetwork } = useConnection();
  const { send, stage, error } = useSend();
  const [result, setResult] = useState("");
  const report = (work) =>
    work.then(
      ({ hash }) => setResult(hash),
      (thrown) => setResult(thrown.code ?? thrown),
    );
  const actions = {
    Connect: () => adapter.connect("Mock Wallet"),
    Disconnect: () => adapter.disconnect(),
    "Disconnect by the store": () => store.disconnect(),
    "Pay as before": () => report(adapter.signAndSubmitTransaction({ data })),
    "Pay with sendWithWallet": () => report(sendWithWallet(aptos, wallet, data)),
    "Pay with send": () => report(aptos.send(wallet, data)),
    "Pay with the hook": () => send(data),
  };
  return (
    <>
      {Object.entries(actions).map(([name, act]) => (
        <button key={name} type="button" disabled={adapter.isLoading} onClick={act}>
          {name}
        </button>
      ))}
      <p id="account">{`${adapter.connected} ${address} ${useBalance().data} ${isWrongNetwork}`}</p>
      <p id="result">{result}</p>
      <p id="stage">{error?.code ?? stage}</p>
    </>
  );
}

createRoot(document.getElementById("root")).render(
  <AptosWalletAdapterProvider autoConnect disableTelemetry dappConfig={{ network: "testnet" }} onError={() => {}}>
    <QueryClientProvider client={new QueryClient()}>
      <AptosProvider store={store}>
        <Page />
      </AptosProvider>
    </QueryClientProvider>
  </AptosWalletAdapterProvider>,
);
