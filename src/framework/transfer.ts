import { isCoinType } from "../api/reads.js";
import type { AddressInput } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
import { checkRow } from "../compat/payment-fields.js";
import { refuse } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import type { MoveInput } from "../move/value-codec.js";

/** A recipient and an amount. */
export interface Payment {
  to: AddressInput;
  /** In the asset's smallest units: octas for APT. */
  amount: IntegerInput;
}

export interface AssetOption {
  /** A coin type, or the address of a fungible asset. Default: APT. */
  asset?: AddressInput | undefined;
}

const PAYMENT_ALIASES = { to: "address", amount: "value|quantity|amount.+" };

function accountCall(name: string, params: string[], args: MoveInput[], asset: AssetOption["asset"]): FunctionCall {
  const id = `0x1::aptos_account::${name}`;
  if (asset === undefined) return { function: id, params, args };
  if (isCoinType(asset)) return { function: `${id}_coins`, typeArgs: [asset], params, args };
  const metadata = "0x1::object::Object<0x1::fungible_asset::Metadata>";
  return { function: `${id}_fungible_assets`, params: [metadata, ...params], args: [asset, ...args] };
}

/** Sends APT, a coin or a fungible asset. The recipient needs no account yet. */
export function transfer(payment: Payment & AssetOption): FunctionCall {
  checkRow("transfer", payment, ["to", "amount", "asset"], { aliases: PAYMENT_ALIASES });
  const { to, amount, asset } = payment;
  return accountCall("transfer", ["address", "u64"], [to, amount], asset);
}

/** Pays many recipients in one transaction: all of them, or none. */
export function transferMany(list: { payments: readonly Payment[] } & AssetOption): FunctionCall {
  checkRow("transferMany", list, ["payments", "asset"], { aliases: { payments: "recipients|transfers|payouts" } });
  const { payments, asset } = list;
  if (!Array.isArray(payments)) refuse("an array as payments", payments);
  for (const [i, payment] of payments.entries()) {
    checkRow(`transferMany at payments[${i}]`, payment, ["to", "amount"], {
      aliases: PAYMENT_ALIASES,
      inUse: { asset },
      homes: { asset: "transferMany, beside payments: one call moves one asset" },
    });
  }
  const args = [payments.map(({ to }) => to), payments.map(({ amount }) => amount)];
  return accountCall("batch_transfer", ["vector<address>", "vector<u64>"], args, asset);
}
