import { APT_COIN } from "aptos-sdk";
import { useConnection, useHistory } from "aptos-sdk/react";
import { LIVE } from "./aptos.js";
import { signedApt } from "./format.js";
import { Card, Problem } from "./ui.js";

export function Activity() {
  const { isOffline } = useConnection();
  const { data, error } = useHistory({ asset: APT_COIN, limit: 8, query: LIVE });
  const isLive = data && !error && !isOffline;
  return (
    <Card title="Activity" aside={<span className="hint">{isLive ? "Live" : "Not up to date"}</span>}>
      <ol>
        {data?.items.map(({ version, amount, isGasFee, timestamp }) => (
          <li key={`${version} ${isGasFee}`}>
            <div>
              {isGasFee ? "Network fee" : amount > 0n ? "Received" : "Sent"}
              <p className="hint">{timestamp.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}</p>
            </div>
            <span className={amount > 0n ? "amount gain" : "amount"}>{signedApt(amount)}</span>
          </li>
        ))}
      </ol>
      {data?.items.length === 0 && <p className="hint">Payments to and from your account appear here.</p>}
      <Problem error={error} />
    </Card>
  );
}
