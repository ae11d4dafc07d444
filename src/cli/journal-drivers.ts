// Connects to a journal's server with the driver that the user has installed. The package depends on none of them.

import { createRequire } from "node:module";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import type { KeyJournal } from "../index.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import {
  type IoRedisClient,
  type PostgresPool,
  postgresJournal,
  type RedisClient,
  redisJournal,
} from "../node/index.js";
import type { JournalUrl } from "./journal-url.js";

const TIMEOUT_MS = 10_000;
const RECONNECT_MS = 200;

interface Emitter {
  on(event: "error", listener: (error: unknown) => void): unknown;
}

interface PgPackage {
  Pool: new (options: object) => PostgresPool & Emitter & { end(): Promise<void> };
}

interface RedisPackage {
  /** Version 5 renamed `disconnect` to `destroy`. */
  createClient(
    options: object,
  ): RedisClient & Emitter & { connect(): Promise<unknown>; disconnect(): Promise<void>; destroy?(): void };
}

type IoRedisPackage = new (
  url: string,
  options: object,
) => IoRedisClient & Emitter & { connect(): Promise<void>; disconnect(): void };

export interface OpenedJournal {
  journal: KeyJournal;
  /** Releases the file's lock, or the connections that would keep the process alive. */
  close(): Promise<void>;
}

interface Connection extends OpenedJournal {
  connect(): Promise<unknown>;
}

/** Looks beside this package first. A global install, or a strict package manager, needs the current folder. */
function loadDriver<Package>(name: string): Package | undefined {
  for (const from of [import.meta.url, resolve("package.json")]) {
    const require = createRequire(from);
    const path = unlessItThrows(() => require.resolve(name));
    if (path) return require(path);
  }
}

function lacksDriver(server: string, name: string): never {
  fail("unsupported", `A journal in ${server} needs its driver. Install it in this project: npm install ${name}`);
}

function withPg({ connectionString, journalName }: JournalUrl): Connection {
  const { Pool } = loadDriver<PgPackage>("pg") ?? lacksDriver("PostgreSQL", "pg");
  const pool = new Pool({ connectionString, connectionTimeoutMillis: TIMEOUT_MS, query_timeout: TIMEOUT_MS });
  // The pool replaces an idle connection that breaks. Without a listener, that would end the process.
  pool.on("error", () => {});
  const journal = postgresJournal(pool, { table: journalName });
  return { journal, connect: () => pool.query("SELECT 1"), close: () => pool.end() };
}

function withRedis({ connectionString, journalName }: JournalUrl): Connection {
  const redis = loadDriver<RedisPackage>("redis");
  const IoRedis = redis ? undefined : loadDriver<IoRedisPackage>("ioredis");
  let wasConnected = false;
  // Both drivers would try the first connection for ever.
  const reconnectStrategy = () => wasConnected && RECONNECT_MS;
  const client = IoRedis
    ? new IoRedis(connectionString, { lazyConnect: true, retryStrategy: () => reconnectStrategy() || null })
    : (redis ?? lacksDriver("Redis", "redis")).createClient({ url: connectionString, socket: { reconnectStrategy } });
  let firstError: unknown;
  client.on("error", (error) => {
    firstError ??= error;
  });
  return {
    journal: redisJournal(client, { name: journalName }),
    async connect() {
      await client.connect().catch((error) => Promise.reject(firstError ?? error));
      // When it cannot select the URL's database, ioredis only reports that, and goes on in database 0.
      if (firstError) throw firstError;
      wasConnected = true;
    },
    close: async () => ("destroy" in client && client.destroy ? client.destroy() : client.disconnect()),
  };
}

/** A driver's words, without the password in case it quotes that. */
function reasonOf(error: unknown, { connectionString }: JournalUrl): string {
  const { password, searchParams } = new URL(connectionString);
  const { message, code } = fieldsOf(error);
  let reason = String(message || code);
  for (const secret of [password, unlessItThrows(() => decodeURIComponent(password)), searchParams.get("password")]) {
    if (secret) reason = reason.replaceAll(secret, "***");
  }
  return reason;
}

export async function connectJournal(url: JournalUrl): Promise<OpenedJournal> {
  const connection = url.server === "PostgreSQL" ? withPg(url) : withRedis(url);
  // Closing a connection that is already lost is no news.
  const close = () => connection.close().catch(() => {});
  const silence = sleep(TIMEOUT_MS, undefined, { ref: false }).then(() =>
    fail("timeout", `no reply within ${TIMEOUT_MS} ms`),
  );
  try {
    await Promise.race([connection.connect(), silence]);
    return { journal: connection.journal, close };
  } catch (error) {
    await close();
    fail("journal_error", `Cannot connect to the journal ${url.shown}: ${reasonOf(error, url)}`);
  }
}
