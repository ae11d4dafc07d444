// What must happen between a store's `send` and a wallet's prompt. In the usual case none of it makes a request.
import type { Connected } from "../../api/connection.js";
import type { Client } from "../../client.js";
import { abortable } from "../../internal/timers.js";
import type { SendOptions } from "../../sending/send-options.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { snapshot } from "../../transactions/snapshot.js";
import type { ConnectedWallet } from "../browser/connect.js";
import { checkAccountIs } from "../browser/is-connected.js";
import { findClientOnlyOption, type WalletSendOptions } from "../browser/send-options.js";
import { signing } from "../load-signing.js";
import { isOffline } from "./page.js";

export type StoreClient = Connected & Partial<Pick<Client, "send">>;

interface Turn {
  /** Resolves once the account's earlier sends have ended. */
  readonly earlierSends: Promise<void>;
  /** The wallet has announced itself to the page, as extensions do. */
  readonly isInstalled: boolean;
  /** Is called if the user declines a prompt that was still open when the call was aborted. */
  onNothingSent(error: unknown): void;
}

/** A wallet builds the transaction itself, unless an option needs the client to build it. */
export function walletBuilds(client: StoreClient, options: SendOptions): boolean {
  return !client.send || !findClientOnlyOption(options);
}

export async function sendInTurn(
  client: StoreClient,
  signer: ConnectedWallet,
  payload: Payload,
  options: SendOptions,
  { earlierSends, isInstalled, onNothingSent }: Turn,
): Promise<Receipt> {
  const { connection } = client;
  const { signal } = options;
  const [call, sender] = [snapshot(payload), signer.address];
  await abortable(earlierSends, signal);
  // An offline wallet fails as if its reply was lost. The node is asked, since a local one is reachable even so.
  if (isOffline()) await connection.readLedger(signal);
  checkAccountIs(signer, sender);
  if (!walletBuilds(client, options)) return (client as Client).send(signer, call, options);

  const { checkBalance, sendThroughWallet } = await abortable(signing.load(), signal);
  await checkBalance(connection, signer, call, options as WalletSendOptions, isInstalled);
  checkAccountIs(signer, sender);
  return sendThroughWallet(client, signer, call, options as WalletSendOptions, onNothingSent);
}
