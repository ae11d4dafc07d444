import type { Connected } from "../api/connection.js";
import { abortable } from "../internal/timers.js";
import type { WaitOptions } from "../sending/wait.js";
import type { Receipt } from "../transactions/receipt.js";
import { signing } from "../wallet/load-signing.js";
import { optionsFor, type QueryOptions } from "./keys.js";

export type ReceiptParameters = Pick<WaitOptions, "timeoutMs">;

/**
 * Returns TanStack Query's options for the receipt of a transaction that was submitted elsewhere, as by your server. It
 * waits as `wait` does, and signs nothing. Unless the transaction succeeds, the query's error is a `TransactionError`.
 * With the outcome `unknown` it may still commit: fetch again, and do not send again.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const { version } = await new QueryClient().fetchQuery(receiptOptions(aptos, hash));
 */
export function receiptOptions(
  client: Connected,
  hash: string,
  parameters: ReceiptParameters = {},
): QueryOptions<Receipt> {
  const { timeoutMs } = parameters;
  return optionsFor(client, "receipt", parameters, { hash, timeoutMs }, async ({ signal }) => {
    const { wait } = await abortable(signing.load(), signal);
    return wait(client.connection, hash, { timeoutMs, signal });
  });
}
