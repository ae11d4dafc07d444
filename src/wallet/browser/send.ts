import { abortable, abortedError } from "../../api/timing.js";
import { toInteger } from "../../bcs/integers.js";
import type { Client } from "../../client.js";
import { type AptosError, fail, refuse } from "../../errors.js";
import type { TransactionOptions } from "../../transactions/build.js";
import { outcomeOf } from "../../transactions/outcome.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { type ConnectedWallet, checkConnected, checkNetwork } from "./connect.js";
import { toPlainPayload } from "./plain-payload.js";
import { unreadable } from "./replies.js";
import { transactionStandIn } from "./stand-ins.js";
import { askUser, featureOf, offers, UNAUTHORIZED, type Wallet } from "./standard.js";

/** The wallet may let the user change `maxGas` and `gasPrice`. */
export type WalletSendOptions = Pick<TransactionOptions, "maxGas" | "gasPrice" | "signal">;

const SUBMIT = "signAndSubmitTransaction";
/** The standard carries gas figures as numbers, which are exact up to this many bits. */
const SAFE_BITS = 53;

/** What the wallet's version of the feature takes, or `undefined` if it cannot carry this payload. */
async function requestFor(
  client: Client,
  signer: ConnectedWallet,
  payload: Payload,
  options: WalletSendOptions,
): Promise<object | undefined> {
  if (!offers(signer.wallet, SUBMIT)) return undefined;
  if (featureOf(signer.wallet, SUBMIT).version !== "1.1.0") {
    return transactionStandIn(await client.build(signer.address, payload, options));
  }
  const { maxGas, gasPrice, signal } = options;
  const plain = await abortable(toPlainPayload(client.connection, payload), signal);
  return (
    plain && {
      payload: plain,
      ...(maxGas !== undefined && { maxGasAmount: Number(toInteger(maxGas, SAFE_BITS)) }),
      ...(gasPrice !== undefined && { gasUnitPrice: Number(toInteger(gasPrice, SAFE_BITS)) }),
    }
  );
}

async function submitInWallet(wallet: Wallet, request: object, signal: AbortSignal | undefined): Promise<string> {
  if (signal?.aborted) throw abortedError(signal);
  try {
    const { hash } = Object(await abortable(askUser(wallet, SUBMIT, request), signal));
    return typeof hash === "string" && /^(0x)?[\da-f]{64}$/i.test(hash) ? hash : unreadable(wallet.name, "hash");
  } catch (error) {
    const { code, cause } = error as AptosError;
    // Any other failure may have come after the wallet submitted, so it must not read as safe to repeat.
    const declined = code === "user_refused" || code === "unsupported" || Object(cause).code === UNAUTHORIZED;
    throw declined ? error : outcomeOf("unknown", error);
  }
}

/**
 * Has the wallet build, sign and submit a call, and waits for the receipt. It works with every wallet: where the wallet
 * cannot submit, or the payload has no form that it takes, this is `client.send`.
 */
export async function sendWithWallet(
  client: Client,
  signer: ConnectedWallet,
  payload: Payload,
  options: WalletSendOptions = {},
): Promise<Receipt> {
  if (!signer?.wallet) refuse("a wallet from connectWallet", signer);
  const { maxGas, gasPrice, signal, ...others } = options;
  // Dropping a feePayer or an idempotencyKey in silence would cost money.
  const [stray] = Object.entries(others).find(([, value]) => value !== undefined) ?? [];
  if (stray) fail("invalid_argument", `sendWithWallet takes no ${stray}. Use client.send(wallet, payload, options)`);

  const { wallet, address: sender } = signer;
  checkConnected(signer);
  await checkNetwork(wallet, await abortable(client.connection.chainId(), signal));
  const request = await requestFor(client, signer, payload, options);
  if (signer.address !== sender)
    fail("wallet_error", `${wallet.name} has left the account ${sender}. Nothing was sent`);
  if (request) return client.wait(await submitInWallet(wallet, request, signal), { signal });
  if (offers(wallet, "signTransaction")) return client.send(signer, payload, options);
  fail("unsupported", `${wallet.name} cannot take a script, a struct, a nested option or bcsArgs. Try another wallet`);
}
