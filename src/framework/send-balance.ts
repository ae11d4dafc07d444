import { getBalance } from "../api/reads.js";
import { address } from "../bcs/address.js";
import { toInteger } from "../bcs/integers.js";
import type { Client } from "../client.js";
import { fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { ANY, FUNCTION, type Kinds, SIGNAL, UNSIGNED } from "../internal/option-kinds.js";
import { APT_ASSET } from "../move/derived-addresses.js";
import { assetAddress } from "../reading/balances/asset-address.js";
import { balanceChanges } from "../reading/balances/balance-changes.js";
import type { LatePayload } from "../sending/late-payload.js";
import { SEND_KINDS, type SendOptions } from "../sending/send-options.js";
import { simulate } from "../transactions/build.js";
import { checkTransactionOptions } from "../transactions/build-options.js";
import { currentGasPrice } from "../transactions/gas.js";
import { TransactionError } from "../transactions/outcome.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import { type AssetOption, type Payment, transfer } from "./transfer.js";

/** The options of `sendBalance`. They mean what they do for `send`. */
export type SendBalanceOptions = Pick<SendOptions, "idempotencyKey" | "feePayer" | "gasPrice" | "signal" | "onStage">;

/** The receipt of `sendBalance`, with the amount that it chose. */
export interface BalanceReceipt extends Receipt {
  /** What left the account besides the fee, in the asset's smallest unit. */
  amount: bigint;
}

/** A journal knows the call as a transfer of this amount, whatever the balance is. Stored fingerprints depend on it. */
const WHOLE_BALANCE = 2n ** 64n - 1n;

const KINDS: Kinds<SendBalanceOptions> = {
  idempotencyKey: ANY,
  feePayer: ANY,
  gasPrice: UNSIGNED,
  signal: SIGNAL,
  onStage: FUNCTION,
};

/** An option of `send` that would only be warned of could leave a part of the balance behind. */
function checkSendBalanceOptions(options: SendBalanceOptions, sender: unknown): void {
  const other = Object.keys(SEND_KINDS).find((name) => !(name in KINDS) && fieldsOf(options)[name] !== undefined);
  if (other) fail("invalid_argument", `sendBalance takes no ${other}, since it must know the fee in advance`);
  checkTransactionOptions("sendBalance", options, KINDS, { sender });
}

/**
 * Sends an account's whole balance of APT or another asset, and resolves with the receipt and the `amount`. Of APT that
 * also pays for gas, it sends all but the simulated fee, so that nothing is left.
 *
 * The balance is read when the client's earlier calls from that account have ended. What arrives after that stays. With
 * an `idempotencyKey`, a repeat returns the first receipt, whatever the balance is by then.
 *
 * @throws `TransactionError` as `send` does. Its outcome is `rejected` if there is nothing to send, or too little for
 *   the fee, and `failed` if the fee came to more than its simulation.
 * @throws `AptosError` with the code `invalid_argument` if `to` is the sender, or an `amount` is given.
 * @example
 * const { amount } = await sendBalance(aptos, alice, { to: bob });
 * console.log(`Sent ${formatApt(amount)} APT`);
 */
export async function sendBalance(
  client: Client,
  signer: SignerInput,
  payment: Pick<Payment, "to"> & AssetOption,
  options: SendBalanceOptions = {},
): Promise<BalanceReceipt> {
  checkSendBalanceOptions(options, signer);
  if (fieldsOf(payment).amount !== undefined) fail("invalid_argument", "sendBalance takes no amount. Use transfer");
  const identity = transfer({ ...payment, amount: WHOLE_BALANCE });
  const { connection } = client;
  const { feePayer, gasPrice, signal } = options;
  const own = toSigner(signer);
  const [sender, to, asset] = [address(own), address(payment.to), payment.asset];
  if (to === sender) fail("invalid_argument", `sendBalance would send the balance of ${sender} to itself`);
  const assetId = assetAddress(asset ?? APT_ASSET);
  const paysGasFromIt = assetId === APT_ASSET && (!feePayer || address(toSigner(feePayer)) === sender);
  const prices = new WeakMap<Payload, bigint>();

  async function payloadFor(): Promise<Payload> {
    const balance = await getBalance(connection, sender, asset, { signal });
    if (!balance) throw new TransactionError("rejected", `${sender} holds none of ${asset ? assetId : "APT"}`);
    if (!paysGasFromIt) return transfer({ to, asset, amount: balance });

    // The chain takes the fee after the transfer, so only the fee itself has to stay, and not the gas limit's worth.
    const price = gasPrice === undefined ? await currentGasPrice(connection) : toInteger(gasPrice);
    const how = { gasPrice: price, signal, feePayer: feePayer && own };
    const trial = await simulate(connection, own, transfer({ to, asset, amount: 1n }), how);
    if (!trial.success) throw new TransactionError("rejected", trial.vmStatus);
    const fee = trial.gasUsed * price;
    if (fee >= balance) throw new TransactionError("rejected", `${sender} has ${balance} octas, and the fee is ${fee}`);
    const payload = transfer({ to, asset, amount: balance - fee });
    prices.set(payload, price);
    return payload;
  }

  // An orderless transaction's fee depends on its nonce, so it could not be known in advance.
  const late: LatePayload = { payloadFor, identity, gasPriceOf: (payload) => prices.get(payload) };
  const receipt = await client.send(own, late as never, { ...options, orderless: false });
  // On a repeat, only the receipt knows what the first call sent.
  const sent = balanceChanges(receipt).find((one) => one.owner === sender && one.asset === assetId && !one.isGasFee);
  return { ...receipt, amount: -(sent?.amount ?? 0n) };
}
