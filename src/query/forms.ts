// What a form shows before its user confirms: who would be paid, and what the call would do.
import type { Connected } from "../api/connection.js";
import type { Address, AddressInput } from "../bcs/address.js";

import type { NameOptions } from "../framework/name-reads.js";
import { resolveRecipient } from "../framework/recipient.js";
import { type BalanceChange, balanceChanges } from "../reading/balances/balance-changes.js";
import { type BuildOptions, simulate } from "../transactions/build.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { optionsFor, type QueryOptions } from "./keys.js";

export type RecipientParameters = Pick<NameOptions, "router">;

/** The parameters of `simulationOptions`. */
export interface SimulationParameters
  extends Pick<BuildOptions, "feePayer" | "secondarySigners" | "maxGas" | "gasPrice"> {
  /** Who would send it. Given as a signer, the fee includes the cost of its signature. */
  sender: AddressInput;
}

/** The receipt that a call would have now. If it would fail, `success` is false and `vmStatus` says why. */
export interface Simulation extends Receipt {
  /** Who would gain and lose what, with the fee as an entry of its own. It is empty if the call would fail. */
  readonly balanceChanges: readonly BalanceChange[];
}

/**
 * Returns TanStack Query's options for the address that a person typed or pasted, as `resolveRecipient` finds it. Text
 * at which a payment would probably be lost becomes the query's error.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const to = await new QueryClient().fetchQuery(recipientOptions(aptos, "bob.apt"));
 */
export function recipientOptions(
  client: Connected,
  text: string,
  parameters: RecipientParameters = {},
): QueryOptions<Address> {
  const { router } = parameters;
  return optionsFor(client, "recipient", parameters, { text, router }, ({ signal }) =>
    resolveRecipient(client, text, { router, signal }),
  );
}

/**
 * Returns TanStack Query's options for a call's simulation, with its fee in octas and its balance changes. It needs no
 * signature and costs nothing. A call that would fail is no error: its data has `success: false`.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const options = simulationOptions(aptos, payload, { sender: alice });
 * const { success, fee, balanceChanges } = await new QueryClient().fetchQuery(options);
 */
export function simulationOptions(
  client: Connected,
  payload: Payload,
  parameters: SimulationParameters,
): QueryOptions<Simulation> {
  const { sender, feePayer, secondarySigners, maxGas, gasPrice } = parameters;
  const options = { feePayer, secondarySigners, maxGas, gasPrice };
  const keyed = { call: { ...payload, abi: undefined }, sender, ...options };
  return optionsFor(client, "simulation", parameters, keyed, async ({ signal }) => {
    const receipt = await simulate(client.connection, sender, payload, { ...options, signal });
    return { ...receipt, balanceChanges: receipt.success ? balanceChanges(receipt) : [] };
  });
}
