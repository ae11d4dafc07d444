import { hasIndexer, type Settings } from "../settings.js";
import { NodeError } from "./errors.js";

/** What a real node says when it runs no indexer at all, and when its indexer lacks this one index. */
const MISSING_INDEX = {
  accountIndex: {
    noIndexer: "Indexer reader is None",
    // The real node misspells this word.
    turnedOff:
      "Failed to retrieve account transactions: AptosDB Other Error: Interal transaction by account index is not enabled",
  },
  eventIndex: { noIndexer: "Internal indexer reader doesn't exist", turnedOff: "Internal event index is not enabled" },
  stateIndex: { noIndexer: "Indexer reader doesn't exist", turnedOff: "Internal statekeys index is not enabled" },
};

/** Throws the 500 of a node that lacks an index. Its message begins with `prefix`. */
export function requireIndex(settings: Settings, index: keyof typeof MISSING_INDEX, prefix = ""): void {
  if (settings[index]) return;
  const { noIndexer, turnedOff } = MISSING_INDEX[index];
  throw new NodeError(500, "internal_error", `${prefix}${hasIndexer(settings) ? turnedOff : noIndexer}`);
}
