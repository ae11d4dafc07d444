import type { CallOptions } from "../api/rest-types.js";
import type { AddressInput } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
import { paymentRules } from "../compat/payment-fields.js";
import { fieldsOf } from "../guards.js";
import { ANY, BOOLEAN, type Kind, type Kinds, LIST, SIGNAL, UNSIGNED } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { UNIX_SECONDS } from "../internal/unix-seconds.js";

/** What a caller may fix about a transaction. The rest comes from the chain. */
export interface TransactionOptions extends CallOptions {
  /** The most gas units that it may use. Defaults to its simulated cost and a margin. If given, nothing is simulated. */
  maxGas?: IntegerInput | undefined;
  /** Octas for each gas unit. Defaults to the node's estimate. */
  gasPrice?: IntegerInput | undefined;
  /** Defaults to the account's next one. */
  sequenceNumber?: IntegerInput | undefined;
  /** Seconds since 1970, by the chain's clock. Defaults to 30 to 60 s from now in `send`, and 10 minutes in `build`. */
  expiresAt?: IntegerInput | undefined;
  /** Uses a random nonce in place of a sequence number. Defaults to `false`, except with a shared journal. */
  orderless?: boolean | undefined;
  /** Makes it orderless with this nonce. */
  nonce?: IntegerInput | undefined;
  /** The chain that it is signed for. Defaults to the client's. */
  chainId?: number | undefined;
}

/** The options of `build` and `simulate`. Other parties are addresses, since nothing is signed. */
export interface BuildOptions extends TransactionOptions {
  /** Who pays for gas, or `true` to leave that open to any sponsor. Defaults to the sender. */
  feePayer?: AddressInput | true | undefined;
  /** The accounts for a function's further `signer` parameters, in order. */
  secondarySigners?: readonly AddressInput[] | undefined;
}

export const TRANSACTION_KINDS: Kinds<BuildOptions> = {
  maxGas: UNSIGNED,
  gasPrice: UNSIGNED,
  sequenceNumber: UNSIGNED,
  expiresAt: UNIX_SECONDS,
  orderless: BOOLEAN,
  nonce: UNSIGNED,
  chainId: UNSIGNED,
  feePayer: ANY,
  secondarySigners: LIST,
  signal: SIGNAL,
};

const ALIASES = { expiresAt: "ttl(sec.*)?|deadline|valid(until|for)|life(time|span)|.*expir(y|ation)sec.*" };

/** Checks the options of a function that makes a transaction. One that only repeats the sender or the payload passes. */
export function checkTransactionOptions(
  owner: string,
  options: object,
  kinds: Readonly<Record<string, Kind>>,
  { sender, payload, isRow }: { sender?: unknown; payload?: unknown; isRow?: boolean | undefined },
): void {
  const said = Object.values(fieldsOf(payload));
  const inUse = { signer: sender, to: said, amount: said, asset: said };
  const rules = paymentRules(Object.keys(kinds), { aliases: ALIASES, inUse, isRow });
  checkOptions(owner, options, kinds, rules);
}
