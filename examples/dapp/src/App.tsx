import { ConnectButton, useConnection } from "aptos-sdk/react";
import { Account } from "./Account.js";
import { Activity } from "./Activity.js";
import { network } from "./aptos.js";
import { EarlierSends } from "./EarlierSends.js";
import { Guestbook } from "./Guestbook.js";
import { Transfer } from "./Transfer.js";
import { Card, Notice } from "./ui.js";

export function App() {
  const { address, isOffline } = useConnection();
  return (
    <>
      <header>
        <img src="/icon.svg" alt="" width="36" height="36" />
        <h1>Example dapp</h1>
        <ConnectButton />
      </header>
      <main className="column" tabIndex={-1}>
        {isOffline && <Notice tone="warning">You are offline. What you see may be out of date.</Notice>}
        <EarlierSends />
        {/* With the key, what was typed or sent for one account is never shown for the next. */}
        <div className="columns" key={address}>
          <div className="column">
            {address ? <Account /> : <Welcome />}
            {address && <Activity />}
          </div>
          <div className="column">
            <Transfer />
            {network.isTestNode && <Guestbook />}
          </div>
        </div>
      </main>
      <footer className="hint">An example of aptos-sdk, which is independent of Aptos Labs.</footer>
    </>
  );
}

function Welcome() {
  return (
    <Card title="Welcome" aside={<span className="badge">{network.label}</span>}>
      <p>Press Connect to use a wallet or a passkey.</p>
    </Card>
  );
}
