// A node keeps three indexes only if its operator turns them on. Without one, a list gets a 500 that names no setting.
import { ApiError } from "../errors.js";

/** The node has other words for each index, and for running with none at all. */
const NO_INDEX = /indexer reader (is not available|is None|doesn't exist)|index is not enabled/i;

/** Whether a node answered that it lacks the index behind a list. */
export function isMissingIndex(error: unknown): error is ApiError {
  return error instanceof ApiError && error.status === 500 && NO_INDEX.test(error.detail);
}

/** Waits for a list's reply. If the node lacks the list's index, the error also names the setting that turns it on. */
export async function needingIndex<Reply>(
  setting: "enable_statekeys" | "enable_event" | "enable_transaction",
  reply: Promise<Reply>,
): Promise<Reply> {
  try {
    return await reply;
  } catch (error) {
    if (!isMissingIndex(error)) throw error;
    // Callers that share a request share its error too, so this one gets a copy.
    const advised = new ApiError(error.status, error.body, error.headers);
    advised.message += `. This list needs an index: set indexer_db_config.${setting} to true in the node's configuration, or use another node`;
    throw advised;
  }
}
