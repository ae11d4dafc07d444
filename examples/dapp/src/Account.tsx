import { useMutation, useQueryClient } from "@tanstack/react-query";
import { type Address, parseApt } from "aptos-sdk";
import { refreshQueries } from "aptos-sdk/query";
import { useBalance, useConnection } from "aptos-sdk/react";
import { aptos, LIVE, network } from "./aptos.js";
import { apt } from "./format.js";
import { Card, Problem, Waiting } from "./ui.js";

export function Account() {
  const { address } = useConnection();
  const balance = useBalance({ query: LIVE });
  return (
    <Card title="Your account" aside={<span className="badge">{network.label}</span>}>
      <output className="balance" aria-label="Balance">
        {balance.data === undefined ? "…" : apt(balance.data)}
      </output>
      <p className="address">{address}</p>
      <Problem error={balance.error} />
      {address && aptos.connection.faucetUrl && <Faucet address={address} />}
    </Card>
  );
}

function Faucet({ address }: { address: Address }) {
  const queries = useQueryClient();
  const { mutate, isPending, variables, error } = useMutation({
    mutationFn: ({ signal }: AbortController) => aptos.fund(address, parseApt("1"), { signal }),
    // useSend does this by itself. Any other receipt can do the same.
    onSuccess: (receipts) => receipts.forEach((receipt) => void refreshQueries(queries, aptos, receipt)),
    // By default, TanStack Query would wait in silence for as long as the page is offline.
    networkMode: "always",
  });
  return (
    <>
      <button type="button" aria-disabled={isPending} onClick={() => isPending || mutate(new AbortController())}>
        Get 1 APT from the faucet
      </button>
      {isPending && <Waiting onStop={() => variables.abort()}>Waiting for the faucet…</Waiting>}
      <Problem error={error} />
    </>
  );
}
