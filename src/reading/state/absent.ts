import { ApiError } from "../../errors.js";

/** Gives `undefined` where nothing is stored. Any other 404 may be a wrong URL or a node that lags, and stays an error. */
export function undefinedIfAbsent(error: unknown): undefined {
  if (error instanceof ApiError && /^(account|resource|table_item)_not_found$/.test(error.error_code ?? "")) return;
  throw error;
}
