import { fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import type { ConnectedWallet } from "./connect.js";

export function isConnectedWallet(signer: unknown): signer is ConnectedWallet {
  return !!fieldsOf(fieldsOf(signer).wallet).features;
}

/** A wallet pays from whichever account it is on, so a call that has waited must check that again. */
export function checkAccountIs(signer: ConnectedWallet, sender: string, reported = sender): void {
  if (signer?.address === sender && reported === sender) return;
  fail("wallet_error", `${signer.wallet.name} has left the account ${sender}. Nothing was sent`);
}
