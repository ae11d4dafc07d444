"use client";

import { transfer } from "aptos-sdk";
import { useBalance, useConnect, useConnection, useSend, useView, useWallets } from "aptos-sdk/react";
import { SHOP, total } from "./aptos.js";

export function Shop() {
  const { status, address } = useConnection();
  const connect = useConnect();
  const { send, stage } = useSend();
  return (
    <>
      <p id="reads">{`${useBalance({ owner: SHOP }).data} ${useView(total).data}`}</p>
      <p id="user">{`${status} ${address} ${stage}`}</p>
      {useWallets().wallets.map((wallet) => (
        <button key={wallet.name} type="button" onClick={() => connect.mutate(wallet)}>
          {wallet.name}
        </button>
      ))}
      <button type="button" onClick={() => send(transfer({ to: SHOP, amount: 5n }))}>
        Pay
      </button>
    </>
  );
}
