// Tells a URL from a path in `--journal`, and takes the URL apart. No message quotes it, since it may hold a password.

import { UsageError } from "./command.js";

/** A single letter before the colon is a Windows drive. */
const HAS_SCHEME = /\w\w:\/\//;
const PLAINLY_A_PATH = /^(\.{0,2}|[a-z]:)[\\/]/i;
/** A URL that lacks its slashes or its scheme, and the `host=… password=…` form of PostgreSQL. */
const CONNECTION_STRING =
  /^\W*(postgres(ql)?|rediss?|mysql|mongodb|sqlite3?|jdbc|file|https?):|^[^\\/]*:.*@|\b(host|dbname|password)\s*=/is;
/** A server's host and port, or a variable that no shell has replaced. As a file, each machine would have its own. */
const MEANT_AS_SERVER = /^[a-z\d][\w.-]+:\d{4,5}(\/|$)|^\$[{(]?[A-Z_]{2}|^%\w+%$/i;

const SERVERS = {
  PostgreSQL: { scheme: "postgres", port: "5432", option: "table", usualJournal: "aptos_sdk_journal" },
  Redis: { scheme: "redis", port: "6379", option: "name", usualJournal: "aptos-sdk" },
};
/** If a misspelt option were ignored, the command would use another journal, which knows no earlier payment. */
const LIKE_A_JOURNAL_OPTION = /tab(le|el)|journal|prefix|^name/i;

export interface JournalUrl {
  server: keyof typeof SERVERS;
  /** What the driver gets. It holds the password. */
  connectionString: string;
  /** The journal's table in PostgreSQL, or its name in Redis. */
  journalName: string;
  /** Says which journal it is, with no user, password or setting. */
  shown: string;
}

export const looksLikeUrl = (text: string): boolean =>
  HAS_SCHEME.test(text) || (!PLAINLY_A_PATH.test(text) && (CONNECTION_STRING.test(text) || MEANT_AS_SERVER.test(text)));

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // A password with a bare / or ? ends the host early, and a part of it would be taken for a server or a database.
  if (url && !url.hash && !`${url.pathname}${url.search}`.includes("@")) return url;
  throw new UsageError("--journal is not a valid URL. In a password, write @ as %40, / as %2F, ? as %3F and # as %23");
}

export function parseJournalUrl(given: string): JournalUrl {
  const text = given.trim();
  const server = /^postgres(ql)?:\/\//i.test(text) ? "PostgreSQL" : /^rediss?:\/\//i.test(text) ? "Redis" : undefined;
  if (!server) {
    throw new UsageError(
      "--journal takes a file's path, or a URL that begins with postgres://, redis:// or rediss://. " +
        "If this is a file's name, write ./ in front of it",
    );
  }
  const { scheme, port, option, usualJournal } = SERVERS[server];
  const url = parseUrl(text);
  const { searchParams } = url;
  const [journalName = usualJournal, ...more] = searchParams.getAll(option);
  if (searchParams.has(option)) searchParams.delete(option);
  // The two Redis drivers read other options differently, and one of them would change the journal's keys.
  const hasStrayOption = [...searchParams.keys()].some(
    (name) => server === "Redis" || LIKE_A_JOURNAL_OPTION.test(name),
  );
  if (more.length || hasStrayOption) {
    throw new UsageError(`--journal has an option that is not known. To name a journal in ${server}, add ?${option}=`);
  }
  const host = searchParams.get("host") || url.hostname;
  if (!host) throw new UsageError("--journal names no host, and the driver would fall back to another database");
  const place = `${host}:${searchParams.get("port") || url.port || port}${url.pathname.replace(/\/$/, "")}`;
  const shown = `${scheme}://${place}${journalName === usualJournal ? "" : `?${option}=${journalName}`}`;
  return { server, connectionString: url.href, journalName, shown };
}
