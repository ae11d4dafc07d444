import { useUnconfirmedSends } from "aptos-sdk/react";
import { Notice } from "./ui.js";

/** Sends whose outcome is open, also from before a reload. Each goes by itself once the chain has settled it. */
export function Unconfirmed() {
  const { sends, dismiss } = useUnconfirmedSends();
  return sends.map(({ id, hash }) => (
    <Notice key={id} tone="warning">
      {hash
        ? `Transaction ${hash} is not confirmed yet.`
        : "Your wallet did not say whether it sent a transaction. Look at your activity."}{" "}
      The same one is not sent again until you dismiss this.
      <button type="button" className="quiet" onClick={() => dismiss(id)}>
        Dismiss
      </button>
    </Notice>
  ));
}
