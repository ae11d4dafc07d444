import { fail, refuse } from "../../errors.js";
import { createJournal, type KeyJournal } from "../../sending/journal/journal.js";
import { decodeRecord, encodeRecord } from "../../sending/journal/record.js";
import type { SwapResult } from "../../sending/journal/store.js";
import { serverCaller } from "./server.js";

/** The part of a client of the `redis` package that the journal uses. */
export interface RedisClient {
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

/** The part of a client of the `ioredis` package that the journal uses. */
export interface IoRedisClient {
  call(command: string, args: (string | number)[]): Promise<unknown>;
}

/** The options of `redisJournal`. */
export interface RedisJournalOptions {
  /** Journals with the same name share their keys. Default: `aptos-sdk`. */
  name?: string | undefined;
  /** How long Redis may take to answer, as its client holds commands back while it reconnects. Default: 10,000. */
  timeoutMs?: number | undefined;
}

// KEYS[1] is a hash of records by idempotency key, and KEYS[2] the set of their transactions' hashes.
const READ = "return redis.call('HGET', KEYS[1], ARGV[1]) or ''";

const SCAN = `
local page = redis.call('HSCAN', KEYS[1], ARGV[1], 'COUNT', 200)
local reply = { page[1] }
for i = 1, #page[2], 2 do reply[#reply + 1] = page[2][i] end
return reply`;

const SWAP = `
local key, expectedState, expectedHash, nextHash, nextRecord = unpack(ARGV)
local record = redis.call('HGET', KEYS[1], key)
local state, hash = '', ''
if record then state, hash = string.match(record, '^{"format":1,"state":"(%l+)","hash":"(0x%x+)"') end
if state ~= expectedState or hash ~= expectedHash then return state and 'changed' or 'unreadable' end
if nextHash ~= hash then
  if nextHash ~= '' and redis.call('SADD', KEYS[2], nextHash) == 0 then return 'taken' end
  redis.call('SREM', KEYS[2], hash)
end
if nextHash == '' then redis.call('HDEL', KEYS[1], key) else redis.call('HSET', KEYS[1], key, nextRecord) end
return 'done'`;

type Evaluate = (script: string, keys: string[], args: string[]) => Promise<unknown>;

/** Both packages have an `eval`, with different arguments. Only `ioredis` has `call`. */
function evaluatorOf(client: RedisClient | IoRedisClient): Evaluate {
  const methods: Partial<RedisClient & IoRedisClient> = Object(client);
  if (typeof methods.call === "function" && typeof client === "object") {
    return (script, keys, args) => (client as IoRedisClient).call("eval", [script, keys.length, ...keys, ...args]);
  }
  if (typeof methods.eval !== "function") refuse("a connected client of the redis or the ioredis package", client);
  return (script, keys, args) => (client as RedisClient).eval(script, { keys, arguments: args });
}

/**
 * A journal that processes on many machines share, over a connected client of the `redis` or the `ioredis` package. Its
 * sends are orderless by default, so that they can share accounts too. Redis must run with `appendonly yes`,
 * `appendfsync always` and `maxmemory-policy noeviction`.
 */
export function redisJournal(client: RedisClient | IoRedisClient, options: RedisJournalOptions = {}): KeyJournal {
  const evaluate = evaluatorOf(client);
  const { name = "aptos-sdk", timeoutMs } = options;
  if (typeof name !== "string" || !/^[\w.:-]{1,200}$/.test(name)) refuse("a name of letters, digits and _.:-", name);
  const ask = serverCaller("Redis", timeoutMs);
  // The braces put both on one shard of a cluster.
  const keys = [`{${name}}:records`, `{${name}}:hashes`];
  const placeOf = (key: string) => `The record of ${JSON.stringify(key)} in Redis`;
  const run = (script: string, ...args: string[]) => ask(() => evaluate(script, keys, args));

  return createJournal({
    shared: true,
    async read(key) {
      const text = String(await run(READ, key));
      return text ? decodeRecord(text, placeOf(key)) : undefined;
    },
    async swap(key, expected, next) {
      const change = next ? [next.hash, encodeRecord(next)] : ["", ""];
      const result = String(await run(SWAP, key, expected?.state ?? "", expected?.hash ?? "", ...change));
      if (!/^(done|changed|taken)$/.test(result)) fail("damaged_store", `${placeOf(key)} cannot be read. Restore it`);
      return result as SwapResult;
    },
    async *keys() {
      // A scan may give a key twice, so its keys are held until it ends.
      const found = new Set<string>();
      let cursor = "0";
      do {
        const [nextCursor = "0", ...page] = ((await run(SCAN, cursor)) as unknown[]).map(String);
        for (const key of page) {
          if (!found.has(key)) yield key;
          found.add(key);
        }
        cursor = nextCursor;
      } while (cursor !== "0");
    },
  });
}
