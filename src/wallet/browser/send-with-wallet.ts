// The public functions that send through a wallet. Their work is in code that `connectWallet` has downloaded.
import type { Connected } from "../../api/connection.js";
import { checkCallOptions } from "../../api/read-options.js";
import type { CallOptions } from "../../api/rest-types.js";
import { abortable } from "../../internal/timers.js";
import { copy } from "../../transactions/copy.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { signing } from "../load-signing.js";
import type { ConnectedWallet } from "./connect.js";
import { checkAccountIs } from "./is-connected.js";
import type { WalletSendOptions } from "./send-options.js";

/**
 * Has a wallet build and sign a call, and resolves with the receipt. Once the client knows the chain and the function's
 * types, no request comes before the wallet's prompt. For a wallet that cannot build, it uses `client.send`.
 * Of a transaction that the official SDK built, it sends the call, once its parties and chain have been checked.
 *
 * Each call prompts and pays again. The `send` of `createWalletStore` also guards against a double click and a reload.
 *
 * @throws `AptosError` with the code `user_refused` if the user declines, `wrong_network` if the wallet is on another
 * chain, and `unsupported` if it cannot take this call. Nothing has been sent then.
 * @throws `TransactionError` as `send` does. If its `outcome` is `unknown`, the payment may still go through, so do not
 * send it again.
 * @example
 * const { hash } = await sendWithWallet(aptos, wallet, transfer({ to: bob, amount: parseApt("0.25") }));
 */
export async function sendWithWallet(
  client: Connected,
  signer: ConnectedWallet,
  payload: Payload,
  options: WalletSendOptions = {},
): Promise<Receipt> {
  if (signing.loaded) return signing.loaded.sendThroughWallet(client, signer, payload, options);
  // The caller may change the payload, and the user the account, while the code loads.
  const [call, sender] = [copy(payload), signer?.address];
  const { sendThroughWallet } = await abortable(signing.load(), options.signal);
  checkAccountIs(signer, sender);
  return sendThroughWallet(client, signer, call, options);
}

/**
 * Fetches what `sendWithWallet` would fetch after the click: its own code, the chain's id, and the ABIs of these
 * functions. Call it early, since a browser lets a web wallet open its popup only soon after a click.
 *
 * @param functions - Each as `0xaddress::module::name`. Calls that have an `abi` need no entry.
 * @throws The node's error if it cannot be read.
 * @example
 * await preloadForWallet(aptos, ["0xcafe::counter::add"]);
 */
export async function preloadForWallet(
  { connection }: Connected,
  functions: readonly string[] = [],
  options: CallOptions = {},
): Promise<void> {
  checkCallOptions("preloadForWallet", options);
  const types = signing.load().then(({ loadTypes }) => loadTypes(connection, functions));
  await abortable(Promise.all([connection.chainId(), types]), options.signal);
}
