export { type FinishedEntry, type JournalEntry, type KeyJournal, memoryJournal, type OpenEntry } from "./journal.js";
export { createPool, type Pool, type PoolOptions } from "./pool.js";
export { type SendAllOptions, type SendItem, type SendProgress, type SendResult, sendAll } from "./send-all.js";
