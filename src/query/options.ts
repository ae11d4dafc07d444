import type { Connected } from "../api/connection.js";
import { getBalance } from "../api/reads.js";
import { type AddressInput, address } from "../bcs/address.js";
import { refuse } from "../errors.js";

/** TanStack Query's options for an account's balance of APT. */
export function balanceOptions(client: Connected, { owner }: { owner: AddressInput }) {
  const connection = client?.connection ?? refuse("a client", client);
  return {
    queryKey: ["aptos", connection.url, "balance", { owner: address(owner) }] as const,
    queryFn: ({ signal }: { signal: AbortSignal }) => getBalance(connection, owner, undefined, { signal }),
  };
}
