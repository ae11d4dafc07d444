import { ApiError } from "../../errors.js";

/** Returns `undefined` where nothing is stored. Any other 404 may be a wrong URL or a lagging node, and is thrown. */
export function undefinedIfAbsent(error: unknown): undefined {
  if (error instanceof ApiError && /^(account|resource|table_item)_not_found$/.test(error.error_code ?? "")) return;
  throw error;
}
