export { type FileJournal, fileJournal } from "./file-journal.js";
export { type RedisClient, type RedisJournalOptions, redisJournal } from "./redis-journal.js";
