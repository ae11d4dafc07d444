// The option `--journal`: a file's path, or the URL of a PostgreSQL or a Redis server.

import { existsSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fail } from "../errors.js";
import { fileJournal } from "../node/index.js";
import { showPath } from "../node/text-file.js";
import { connectJournal, type OpenedJournal } from "./journal-drivers.js";
import { looksLikeUrl, parseJournalUrl } from "./journal-url.js";

export type { OpenedJournal };

export const JOURNAL_HELP = `  --journal <file | url>  A journal file, or a postgres:// or redis:// URL. A URL needs the package
                          pg, redis or ioredis. Add ?table= or ?name= for a journal that has one`;

/** Where a journal is. Finding that out opens and creates nothing. */
export interface JournalPlace {
  /** Names it in a message. It holds no password. */
  shown: string;
  /** The file. A journal on a server has none. */
  path: string | undefined;
  /** False for a file that is not there. A server is not asked. */
  exists(): boolean;
  /** Creates a file that is missing. */
  open(): Promise<OpenedJournal>;
}

async function holdsFile(folder: string): Promise<boolean> {
  const names = await readdir(folder, { recursive: true }).catch(() => []);
  for (const name of names.filter((one) => !one.endsWith(".results.csv"))) {
    const stats = await stat(join(folder, name)).catch(() => undefined);
    if (stats?.isFile() && stats.size) return true;
  }
  return false;
}

/**
 * Version 0.2.0 took a URL for a path, and so kept its journal below a folder such as `postgres:`. The server knows
 * none of those payments. The whole folder is searched, since the URL's password may have been changed meanwhile.
 */
async function checkNoStrayFile(url: string): Promise<void> {
  const [ownFolder = url] = /^.*?:(?=\/)/s.exec(url) ?? [];
  for (const folder of new Set([ownFolder, "postgres:", "postgresql:", "redis:", "rediss:"])) {
    if (!(await holdsFile(folder))) continue;
    fail(
      "idempotency_conflict",
      `An earlier version took a URL in --journal for a file's name, and recorded its payments in a file below the ` +
        `folder "${showPath(resolve(folder))}". A server does not know them, and they could be paid again. Nothing was sent. ` +
        `Move that file to a plain name, such as payments.journal, and keep passing it as --journal for those payments. ` +
        `Use a URL only for new ones. The file's path may show the URL's password, so change that password`,
    );
  }
}

/** Throws for anything that looks like a URL and is not one of PostgreSQL or Redis. */
export async function locateJournal(given: string): Promise<JournalPlace> {
  if (looksLikeUrl(given)) {
    await checkNoStrayFile(given);
    const url = parseJournalUrl(given);
    return { shown: url.shown, path: undefined, exists: () => true, open: () => connectJournal(url) };
  }
  async function open(): Promise<OpenedJournal> {
    const journal = await fileJournal(given);
    return { journal, close: journal.close };
  }
  return { shown: showPath(given), path: given, exists: () => existsSync(given), open };
}

/** Opens a journal that is there already. A mistyped path must not pass for a journal with no keys. */
export async function openJournal(given: string): Promise<OpenedJournal & Pick<JournalPlace, "shown">> {
  const { shown, exists, open } = await locateJournal(given);
  if (!exists()) fail("not_found", `There is no journal at ${shown}`);
  return { ...(await open()), shown };
}
