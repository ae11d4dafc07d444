import { type UseQueryResult, useQueryClient } from "@tanstack/react-query";
import { type ReceiptParameters, receiptOptions } from "../query/receipt.js";
import { refreshingAfter } from "../query/refresh.js";
import type { Receipt } from "../transactions/receipt.js";
import { type QueryParameter, useRead } from "./use-read.js";

/** A receipt never changes, and one of another hash must never stand in for it. */
const RECEIPT_DEFAULTS = { staleTime: Infinity, placeholderData: undefined };

/**
 * Waits for a transaction that was submitted elsewhere, as by your server, and then refreshes the hooks that it changed.
 * The query waits while `hash` is `undefined`. Unless the transaction succeeds, `error` is a `TransactionError`. With the
 * outcome `unknown` it may still commit: call `refetch`, and do not send again.
 *
 * @example
 * function Payout({ hash }: { hash: Hex | undefined }) {
 *   const { isSuccess, error } = useReceipt(hash);
 *   return <p>{isSuccess ? "Paid" : (error?.message ?? "Waiting…")}</p>;
 * }
 */
export function useReceipt<Selected = Receipt>(
  hash: string | undefined,
  parameters: ReceiptParameters & QueryParameter<Receipt, Selected> = {},
): UseQueryResult<Selected> {
  const queries = useQueryClient();
  return useRead(
    (client) => (hash ? refreshingAfter(queries, client, receiptOptions(client, hash, parameters)) : undefined),
    parameters,
    RECEIPT_DEFAULTS,
  );
}
