import { isCoinType } from "../api/reads.js";
import type { AddressInput } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
import { checkRow } from "../compat/rows.js";
import { refuse } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import type { MoveInput } from "../move/value-codec.js";

/** A recipient and an amount. */
export interface Payment {
  /** The recipient. It needs no account yet. */
  to: AddressInput;
  /** In the asset's smallest unit: octas for APT. Use `parseApt` or `parseUnits` for decimal text. */
  amount: IntegerInput;
}

export interface AssetOption {
  /** A coin type, or the address of a fungible asset. Defaults to APT. */
  asset?: AddressInput | undefined;
}

const PAYMENT_ALIASES = { to: "address", amount: "value|quantity|amount.+" };

const ASSET_WORD = /(token|coin|asset|currency|contract|mint|usd[a-z]?|erc20)(addr|address|id|object|type)?$/;
const SYMBOL_WORD = /(symbol|ticker|currencycode|(token|coin|asset)(code|id))$/;
const ADDRESS_OR_TYPE = /^(0x[\da-f]+($|::)|[\da-f]{64}$)/;
const MOVE_NAME = /^0x[\da-f]+::\w+::\w/;

/**
 * Whether a column seems to say which asset to pay, in which case ignoring it would pay APT. No list of names is
 * complete, so the value counts too. A number is a row's own id, and names no asset.
 */
function namesAsset(name: string, value: string): boolean {
  if (MOVE_NAME.test(value)) return !/function|event/.test(name);
  if (ADDRESS_OR_TYPE.test(value)) return ASSET_WORD.test(name) || SYMBOL_WORD.test(name);
  return SYMBOL_WORD.test(name) && !/^\d+$/.test(value);
}

function accountCall(name: string, params: string[], args: MoveInput[], asset: AssetOption["asset"]): FunctionCall {
  const id = `0x1::aptos_account::${name}`;
  if (asset === undefined) return { function: id, params, args };
  if (isCoinType(asset)) return { function: `${id}_coins`, typeArgs: [asset], params, args };
  const metadata = "0x1::object::Object<0x1::fungible_asset::Metadata>";
  return { function: `${id}_fungible_assets`, params: [metadata, ...params], args: [asset, ...args] };
}

/**
 * Creates the payload for a transfer of APT, a coin or a fungible asset. Nothing is sent until you pass it to `send`.
 *
 * @throws `AptosError` with the code `invalid_argument` if `payment` has a field that would be ignored and would change
 *   what is paid, such as `coinType` for `asset`. A bad address or amount is reported when the payload is sent, built
 *   or simulated.
 * @example
 * await aptos.send(alice, transfer({ to: bob, amount: parseApt("0.25") }));
 */
export function transfer(payment: Payment & AssetOption): FunctionCall {
  checkRow("transfer", payment, ["to", "amount", "asset"], { aliases: PAYMENT_ALIASES, namesAsset });
  const { to, amount, asset } = payment;
  return accountCall("transfer", ["address", "u64"], [to, amount], asset);
}

/**
 * Creates the payload that pays many recipients in one transaction: all of them, or none. Nothing is sent until you
 * pass it to `send`.
 *
 * @param list.payments - The recipients and their amounts. All are paid in `list.asset`.
 * @throws `AptosError` with the code `invalid_argument` if a payment names another asset, or has another field that
 *   would be ignored and would change what is paid.
 * @example
 * const payments = [
 *   { to: bob, amount: parseApt("1") },
 *   { to: carol, amount: parseApt("2.5") },
 * ];
 * await aptos.send(alice, transferMany({ payments }));
 */
export function transferMany(list: { payments: readonly Payment[] } & AssetOption): FunctionCall {
  const aliases = { payments: "recipients|transfers|payouts" };
  checkRow("transferMany", list, ["payments", "asset"], { aliases, namesAsset });
  const { payments, asset } = list;
  if (!Array.isArray(payments)) refuse("an array as payments", payments);
  for (const [i, payment] of payments.entries()) {
    checkRow(`transferMany at payments[${i}]`, payment, ["to", "amount"], {
      aliases: PAYMENT_ALIASES,
      namesAsset,
      inUse: { asset },
      homes: { asset: "transferMany, beside payments: one call moves one asset" },
    });
  }
  const args = [payments.map(({ to }) => to), payments.map(({ amount }) => amount)];
  return accountCall("batch_transfer", ["vector<address>", "vector<u64>"], args, asset);
}
