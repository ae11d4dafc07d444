import { useMutation, useQueryClient } from "@tanstack/react-query";
import { type Address, parseApt } from "aptos-sdk";
import { refreshQueries } from "aptos-sdk/query";
import { useBalance, useConnection, useDisconnect, useSwitchNetwork } from "aptos-sdk/react";
import { aptos, LIVE } from "./aptos.js";
import { apt } from "./format.js";
import { Card, Notice, Problem } from "./ui.js";

export function Account({ address }: { address: Address }) {
  const { wallet, isWrongNetwork } = useConnection();
  const balance = useBalance({ query: LIVE });
  const disconnect = useDisconnect();

  const leave = (
    <button type="button" className="quiet" onClick={() => disconnect.mutate()}>
      Disconnect
    </button>
  );
  return (
    <Card title={wallet?.name ?? "Account"} aside={leave}>
      <output className="balance" aria-label="Balance">
        {balance.data === undefined ? "…" : apt(balance.data)}
      </output>
      <p className="address">{address}</p>
      {isWrongNetwork && <WrongNetwork />}
      {aptos.connection.faucetUrl && <Faucet address={address} />}
      <Problem error={balance.error} />
    </Card>
  );
}

function WrongNetwork() {
  const { network } = useConnection();
  const switchNetwork = useSwitchNetwork();
  return (
    <>
      <Notice tone="warning">Your wallet is on {network?.name}, and this page is for another network.</Notice>
      <button type="button" onClick={() => switchNetwork.mutate()}>
        Switch network
      </button>
      <Problem error={switchNetwork.error} />
    </>
  );
}

function Faucet({ address }: { address: Address }) {
  const queries = useQueryClient();
  const fund = useMutation({
    mutationFn: () => aptos.fund(address, parseApt("1")),
    // useSend does this by itself. Any other receipt can do the same.
    onSuccess: (receipts) => Promise.all(receipts.map((receipt) => refreshQueries(queries, aptos, receipt))),
  });
  return (
    <>
      <button type="button" disabled={fund.isPending} onClick={() => fund.mutate()}>
        Get 1 APT from the faucet
      </button>
      <Problem error={fund.error} />
    </>
  );
}
