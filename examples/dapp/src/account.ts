// The account's card: its address, the faucet, and the wallet's network.
import { parseApt, type Receipt } from "aptos-sdk";
import type { ConnectedWallet } from "aptos-sdk/wallet";
import { action, byId, say } from "./dom.js";
import { aptos, hasFaucet } from "./network.js";
import type { Session } from "./session.js";

interface AccountEvents {
  onReceipt(receipt: Receipt): void;
  onLeave(): void;
}

const notice = byId("account-notice");
const wrongNetwork = byId("wrong-network");

function watchNetwork(wallet: ConnectedWallet, signal: AbortSignal): void {
  // Without the node there is nothing to compare with. The SDK checks again before any signature.
  const ledger = aptos.rest.getLedgerInfo({ signal }).catch(() => undefined);
  async function compare(): Promise<void> {
    const chainId = (await ledger)?.chain_id;
    if (signal.aborted || chainId === undefined) return;
    wrongNetwork.hidden = wallet.network.chainId === chainId;
    const warning = `Your wallet is on ${wallet.network.name}, but this page is on chain ${chainId}.`;
    say(byId("wrong-network-notice"), wrongNetwork.hidden ? "" : warning, "warning");
  }
  signal.addEventListener("abort", wallet.onChange(compare));
  byId("switch").onclick = action(notice, () => wallet.switchNetwork(aptos));
  void compare();
}

export function showAccount({ address, wallet, signal }: Session, { onReceipt, onLeave }: AccountEvents): void {
  byId("account-title").textContent = wallet ? (wallet.ansName ?? wallet.wallet.name) : "Stored key";
  byId("address").textContent = address;
  say(notice, "");

  byId("leave").textContent = wallet ? "Disconnect" : "Lock";
  byId("leave").onclick = () => {
    onLeave();
    // The page has let go of the account, whatever the wallet answers.
    wallet?.disconnect().catch(() => {});
  };

  byId("fund").hidden = !hasFaucet;
  byId("fund").onclick = action(notice, async () => {
    for (const receipt of await aptos.fund(address, parseApt("1"))) onReceipt(receipt);
  });

  wrongNetwork.hidden = true;
  if (wallet) watchNetwork(wallet, signal);

  byId("account").hidden = false;
  byId("account-title").focus();
  signal.addEventListener("abort", () => {
    byId("account").hidden = true;
  });
}
