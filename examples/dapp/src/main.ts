import type { Signer } from "aptos-sdk";
import type { ConnectedWallet } from "aptos-sdk/wallet";
import { showAccount } from "./account.js";
import { showActivity } from "./activity.js";
import { byId } from "./dom.js";
import { network } from "./network.js";
import type { Session } from "./session.js";
import { setUpSignIn, showSignIn } from "./sign-in.js";
import { setUpTransferForm, showTransferForm } from "./transfer-form.js";

let current: AbortController | undefined;

function endSession(): void {
  current?.abort();
  current = undefined;
  showSignIn();
  byId("sign-in-title").focus();
}

function startSession(signer: Signer, wallet?: ConnectedWallet): void {
  current?.abort();
  current = new AbortController();
  const session: Session = { address: signer.address, signer, wallet, signal: current.signal };

  const stopListening = wallet?.onChange(() => {
    if (!wallet.connected) endSession();
    else if (wallet.address !== session.address) startSession(wallet, wallet);
  });
  session.signal.addEventListener("abort", () => stopListening?.());

  const record = showActivity(session);
  showAccount(session, { onReceipt: record, onLeave: endSession });
  showTransferForm(session, record);
}

byId("network").textContent = network.label;
setUpTransferForm();
setUpSignIn(startSession);
