export type { Journal } from "./journal/hooks.js";
export {
  type FinishedEntry,
  type JournalEntry,
  type KeyJournal,
  memoryJournal,
  type OpenEntry,
} from "./journal/journal.js";
export type { PendingTransaction } from "./pending.js";
export { createPool, type Pool, type PoolOptions } from "./pool.js";
export { type SendAllOptions, type SendItem, type SendProgress, type SendResult, sendAll } from "./send-all.js";
export type { SendOptions } from "./send-options.js";
export type { SendStage } from "./stages.js";
export type { WaitOptions } from "./wait.js";
