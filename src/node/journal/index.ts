export { type FileJournal, fileJournal } from "./file-journal.js";
export { type PostgresJournalOptions, type PostgresPool, postgresJournal } from "./postgres-journal.js";
export { type IoRedisClient, type RedisClient, type RedisJournalOptions, redisJournal } from "./redis-journal.js";
