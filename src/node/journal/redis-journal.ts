import { randomUUID } from "node:crypto";
import { type Page, readItems, readPages } from "../../api/pager.js";
import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { ANY, type Kinds, TIMEOUT_MS } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { createJournal, type KeyJournal } from "../../sending/journal/journal.js";
import { decodeRecord, encodeRecord, type KeyRecord } from "../../sending/journal/record.js";
import type { RecordState, SwapResult } from "../../sending/journal/store.js";
import { DEFAULT_TIMEOUT_MS, serverCaller } from "./server.js";

/** The part of a client of the `redis` package that the journal uses. */
export interface RedisClient {
  /**
   * Runs a Lua script. It is for the journal to call.
   *
   * @hidden
   */
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

/** The part of a client of the `ioredis` package that the journal uses. */
export interface IoRedisClient {
  /**
   * Runs a command. It is for the journal to call.
   *
   * @hidden
   */
  call(command: string, args: (string | number)[]): Promise<unknown>;
}

/** The options of `redisJournal`. */
export interface RedisJournalOptions {
  /**
   * Journals with the same name share their idempotency keys. Another name is another journal. Defaults to `aptos-sdk`.
   */
  name?: string | undefined;
  /** How long Redis may take to answer, in milliseconds. It includes a reconnection. Defaults to 10,000. */
  timeoutMs?: number | undefined;
}

const KINDS: Kinds<RedisJournalOptions> = { name: ANY, timeoutMs: TIMEOUT_MS };
// If one of these were ignored, two journals that were meant to be apart would share their keys.
const ALIASES = { name: "(key)?prefix|namespace|key|table" };

const SCAN_SIZE = 200;
const FIRST_CURSOR = "0";
/** How much longer than its call's timeout a write's token is kept. Nobody is waiting for a later repeat's reply. */
const TOKEN_MARGIN_MS = 60_000;

// KEYS[1] is a hash of records by idempotency key, and KEYS[2] the set of their transactions' hashes.
const READ = "return redis.call('HGET', KEYS[1], ARGV[1]) or ''";

const SCAN = `
local page = redis.call('HSCAN', KEYS[1], ARGV[1], 'COUNT', ARGV[2])
local reply = { page[1] }
for i = 1, #page[2], 2 do reply[#reply + 1] = page[2][i] end
return reply`;

// ARGV[3] lists the states to skip. The reply has each other key and its record in turn.
const SCAN_RECORDS = `
local page = redis.call('HSCAN', KEYS[1], ARGV[1], 'COUNT', ARGV[2])
local reply, skipped = { page[1] }, {}
for state in string.gmatch(ARGV[3], '%l+') do skipped[state] = true end
for i = 1, #page[2], 2 do
  local key, record = page[2][i], page[2][i + 1]
  if not skipped[string.match(record, '^{"format":[12],"state":"(%l+)"') or ''] then
    reply[#reply + 1] = key
    reply[#reply + 1] = record
  end
end
return reply`;

// After a reconnection, ioredis sends its unanswered commands again. A write that has already run would then look like
// another process's. So each write leaves a token of its own in KEYS[3], and a repeat that finds it changes nothing.
// The record cannot show this: another process may have signed the same bytes, or changed the record since.
const SWAP = `
if redis.call('EXISTS', KEYS[3]) == 1 then return 'done' end
local key, expectedState, expectedHash, nextHash, nextRecord, tokenMs = unpack(ARGV)
local record = redis.call('HGET', KEYS[1], key)
local state, hash = '', ''
if record then state, hash = string.match(record, '^{"format":[12],"state":"(%l+)","hash":"(0x%x+)"') end
if state ~= expectedState or hash ~= expectedHash then return state and 'changed' or 'unreadable' end
if nextHash ~= hash then
  if nextHash ~= '' and redis.call('SADD', KEYS[2], nextHash) == 0 then return 'taken' end
  redis.call('SREM', KEYS[2], hash)
end
if nextHash == '' then redis.call('HDEL', KEYS[1], key) else redis.call('HSET', KEYS[1], key, nextRecord) end
redis.call('SET', KEYS[3], '', 'PX', tokenMs)
return 'done'`;

type Evaluate = (script: string, keys: string[], args: string[]) => Promise<unknown>;

/** Both packages have an `eval`, with different arguments. Only `ioredis` has `call`. */
function evaluatorOf(client: RedisClient | IoRedisClient): Evaluate {
  const methods = fieldsOf(client);
  if (typeof methods.call === "function" && typeof client === "object") {
    return (script, keys, args) => (client as IoRedisClient).call("eval", [script, keys.length, ...keys, ...args]);
  }
  if (typeof methods.eval !== "function") refuse("a connected client of the redis or the ioredis package", client);
  return (script, keys, args) => (client as RedisClient).eval(script, { keys, arguments: args });
}

/**
 * Creates a journal in Redis, which processes on many machines can share. Its sends are orderless by default, so that
 * they can share accounts too. It uses the Redis keys that begin with `{name}:`.
 *
 * Redis must run with `appendonly yes`, `appendfsync always` and `maxmemory-policy noeviction`. Otherwise it can forget
 * an idempotency key, which would then be paid again.
 *
 * @param client - A connected client of the `redis` or the `ioredis` package. The journal never closes it.
 * @throws `AptosError` with the code `invalid_argument` for any other client. If Redis fails later, `send` throws
 *   `journal_error`: repeat that call with the same idempotency key.
 * @example
 * declare const redis: RedisClient;
 * const client = createClient({ network: "testnet", journal: redisJournal(redis, { name: "payouts" }) });
 * await client.send(alice, transfer({ to: bob, amount: parseApt("1") }), { idempotencyKey: "invoice-1042" });
 */
export function redisJournal(client: RedisClient | IoRedisClient, options: RedisJournalOptions = {}): KeyJournal {
  const evaluate = evaluatorOf(client);
  checkOptions("redisJournal", options, KINDS, { aliases: ALIASES });
  const { name = "aptos-sdk", timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  if (typeof name !== "string" || !/^[\w.:-]{1,200}$/.test(name)) refuse("a name of letters, digits and _.:-", name);
  const ask = serverCaller("Redis", timeoutMs);
  // The braces put all keys on one shard of a cluster.
  const keys = [`{${name}}:records`, `{${name}}:hashes`];
  const placeOf = (key: string) => `The record of ${JSON.stringify(key)} in Redis`;
  const run = (script: string, ...args: string[]) => ask(() => evaluate(script, keys, args));
  const tokenMs = `${Math.ceil(timeoutMs) + TOKEN_MARGIN_MS}`;

  function scanner(script: string, ...args: string[]) {
    return async (cursor: string, size: number): Promise<Page<string, string>> => {
      const [next, ...items] = ((await run(script, cursor, `${size}`, ...args)) as unknown[]).map(String);
      return { items, next: next === FIRST_CURSOR ? undefined : next };
    };
  }

  async function* pages(skipped: readonly RecordState[]): AsyncGenerator<KeyRecord[]> {
    // A scan may return a key twice, so its keys are held until it ends.
    const found = new Set<string>();
    const scan = scanner(SCAN_RECORDS, skipped.join(" "));
    for await (const { items } of readPages(scan, { start: FIRST_CURSOR, pageSize: SCAN_SIZE })) {
      const records: KeyRecord[] = [];
      for (let index = 0; index < items.length; index += 2) {
        const [key = "", text = ""] = items.slice(index, index + 2);
        if (!found.has(key)) records.push(decodeRecord(text, placeOf(key)));
        found.add(key);
      }
      yield records;
    }
  }

  return createJournal({
    shared: true,
    pages,
    async read(key) {
      const text = String(await run(READ, key));
      return text ? decodeRecord(text, placeOf(key)) : undefined;
    },
    async swap(key, expected, next) {
      const change = next ? [next.hash, encodeRecord(next)] : ["", ""];
      const args = [key, expected?.state ?? "", expected?.hash ?? "", ...change, tokenMs];
      const token = `{${name}}:write:${randomUUID()}`;
      const result = String(await ask(() => evaluate(SWAP, [...keys, token], args)));
      if (!/^(done|changed|taken)$/.test(result))
        fail(
          "damaged_store",
          `${placeOf(key)} cannot be read. Find out from the chain what it paid before you repair it`,
        );
      return result as SwapResult;
    },
    async *keys() {
      // A scan may return a key twice, so its keys are held until it ends.
      const found = new Set<string>();
      for await (const key of readItems(scanner(SCAN), { start: FIRST_CURSOR, pageSize: SCAN_SIZE })) {
        if (!found.has(key)) yield key;
        found.add(key);
      }
    },
  });
}
