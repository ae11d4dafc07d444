import { isCoinType } from "../api/reads.js";
import type { AddressInput } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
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

function accountCall(name: string, params: string[], args: MoveInput[], asset: AssetOption["asset"]): FunctionCall {
  const id = `0x1::aptos_account::${name}`;
  if (asset === undefined) return { function: id, params, args };
  if (isCoinType(asset)) return { function: `${id}_coins`, typeArgs: [asset], params, args };
  const metadata = "0x1::object::Object<0x1::fungible_asset::Metadata>";
  return { function: `${id}_fungible_assets`, params: [metadata, ...params], args: [asset, ...args] };
}

/** Sends APT, a coin or a fungible asset. The recipient needs no account yet. */
export function transfer({ to, amount, asset }: Payment & AssetOption): FunctionCall {
  return accountCall("transfer", ["address", "u64"], [to, amount], asset);
}

/** Pays many recipients in one transaction: all of them, or none. */
export function transferMany({ payments, asset }: { payments: readonly Payment[] } & AssetOption): FunctionCall {
  if (!Array.isArray(payments)) refuse("an array as payments", payments);
  const args = [payments.map(({ to }) => to), payments.map(({ amount }) => amount)];
  return accountCall("batch_transfer", ["vector<address>", "vector<u64>"], args, asset);
}
