import { useConnection } from "aptos-sdk/react";
import { Account } from "./Account.js";
import { Activity } from "./Activity.js";
import { network } from "./aptos.js";
import { Connect } from "./Connect.js";
import { Guestbook } from "./Guestbook.js";
import { Transfer } from "./Transfer.js";
import { Unconfirmed } from "./Unconfirmed.js";

export function App() {
  const { address } = useConnection();
  return (
    <>
      <header>
        <img src="/icon.svg" alt="" width="36" height="36" />
        <h1>Example dapp</h1>
        <span className="badge">{network.label}</span>
      </header>
      <Unconfirmed />
      {/* With the key, what was typed or sent for one account is never shown for the next. */}
      <main key={address}>
        <div className="column">
          {address ? <Account address={address} /> : <Connect />}
          {address && <Activity />}
        </div>
        <div className="column">
          <Transfer />
          {network.isTestNode && <Guestbook />}
        </div>
      </main>
      <footer className="hint">An example of aptos-sdk, which is independent of Aptos Labs.</footer>
    </>
  );
}
