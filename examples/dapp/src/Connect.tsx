import { useConnect, useConnection, useDisconnect, useWallets } from "aptos-sdk/react";
import { Card, Problem } from "./ui.js";

export function Connect() {
  const { status } = useConnection();
  const { wallets, links } = useWallets();
  const connect = useConnect();
  const giveUp = useDisconnect({ mutation: { onSuccess: connect.reset } });

  if (status === "reconnecting") return <Card title="Reconnecting…" />;
  return (
    <Card title="Connect">
      {wallets.map((wallet) => (
        <button key={wallet.name} type="button" onClick={() => connect.mutate(wallet)}>
          {wallet.icon?.startsWith("data:") && <img src={wallet.icon} alt="" width="24" height="24" />}
          {wallet.name}
        </button>
      ))}
      {links.map(({ name, url }) => (
        <a key={name} href={url}>
          Open in {name}
        </a>
      ))}
      {status === "connecting" ? (
        <p className="row hint">
          Waiting for your approval…
          <button type="button" className="quiet" onClick={() => giveUp.mutate()}>
            Cancel
          </button>
        </p>
      ) : (
        <p className="hint">Wallets that are installed in this browser appear here.</p>
      )}
      <Problem error={connect.error} />
    </Card>
  );
}
