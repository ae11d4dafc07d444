// A file beside the list that names the journal through which it is paid. A journal that is missing, or is another
// list's, has no way to say that it is the wrong one.
import { realpath } from "node:fs/promises";
import { type AptosError, describe, fail } from "../../errors.js";
import { writeFileAtomically } from "../../node/atomic-write.js";
import { lockFile, type Release } from "../../node/journal/lock.js";
import { readTextFile, showPath } from "../../node/text-file.js";
import { looseId } from "./cells.js";
import { MAX_FILE_BYTES } from "./table.js";
import type { Row } from "./terms.js";

const FORMAT = 1;
/** A list's ids, had they all been saved as UTF-16 or needed escapes. */
const MAX_TRAIL_BYTES = 2 * MAX_FILE_BYTES;
/** Enough for the ids of the longest list. */
const MAX_EARLIER_CHARACTERS = 7_000_000;

export interface Trail {
  /** The journal's real path. */
  journal: string;
  paid: string[];
  /** The ids that a run may have paid since. */
  begun: string[];
}

/** Each chain has its own, so that a list can be tried on a test network first. */
export async function trailPathOf(list: string, chainId: number): Promise<string> {
  return `${await realpath(list)}.chain-${chainId}.json`;
}

export function writeTrail(path: string, trail: Trail, earlier: Trail[]): Promise<void> {
  return writeFileAtomically(path, `${JSON.stringify({ format: FORMAT, ...trail, earlier })}\n`, {
    mode: 0o666,
    overwrite: true,
  });
}

function parseJson(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

function isTrail(value: unknown): value is Trail {
  const { journal, paid, begun } = Object(value);
  const isIds = (ids: unknown) => Array.isArray(ids) && ids.every((id) => typeof id === "string");
  return typeof journal === "string" && isIds(paid) && isIds(begun);
}

/** The last run's comes first. */
async function readTrails(path: string): Promise<Trail[]> {
  const text = await readTextFile(path, MAX_TRAIL_BYTES).catch((error: AptosError) => {
    if (error.code !== "not_found") throw error;
  });
  if (text === undefined) return [];
  const { format, earlier = [], ...last } = parseJson(text);
  if (typeof format === "number" && format > FORMAT) {
    fail("unsupported", `${showPath(path)} has format ${format}, which a newer aptos-sdk wrote. Upgrade the package`);
  }
  const trails = [last, earlier].flat();
  if (format === FORMAT && trails.every(isTrail)) return trails;
  fail("damaged_store", `${showPath(path)} is damaged. Make sure that --journal is this list's, and then delete it`);
}

/** What the file says of rows that were cut from the list, since they may be put back. The oldest are let go first. */
export async function trailsOfCutRows(path: string, rows: Row[]): Promise<Trail[]> {
  const inList = new Set(rows.map(({ id }) => id));
  const cut = (ids: string[]) => ids.filter((id) => !inList.has(id));
  let room = MAX_EARLIER_CHARACTERS;
  return (await readTrails(path))
    .map(({ journal, paid, begun }) => ({ journal, paid: cut(paid), begun: cut(begun) }))
    .filter((trail) => {
      if (!trail.paid.length && !trail.begun.length) return false;
      room -= JSON.stringify(trail).length;
      return room >= 0;
    });
}

/**
 * Keeps a second run of the list from starting with another journal before this one has left its trail. A folder that
 * cannot hold the lock, such as a read-only one, does not stop the run.
 */
export function lockTrail(path: string): Promise<Release | undefined> {
  return lockFile(path).catch((error: AptosError) =>
    error.code === "locked" ? fail("locked", "Another run is paying this list. Nothing was sent") : undefined,
  );
}

/** The journal that was given: its real path and its keys. */
export interface GivenJournal {
  path: string;
  keys: AsyncIterable<string>;
}

/** Refuses a journal that does not know what earlier runs of this list did. `undefined` is one that is not there. */
export async function checkTrail(path: string, rows: Row[], given: GivenJournal | undefined): Promise<void> {
  const trails = await readTrails(path);
  if (!trails.length) return;
  const inList = new Set(rows.map(({ id }) => looseId(id)));
  const isListed = (id: string) => inList.has(looseId(id));
  const forgotten = new Set(trails.flatMap(({ paid }) => paid.filter(isListed)));
  for await (const key of given?.keys ?? []) forgotten.delete(key);
  // Other lists may have the same ids, so only a payment that this list made shows that a journal was moved.
  const ownPaths = new Set([
    given?.path,
    ...trails.filter(({ paid }) => paid.some(isListed)).map((one) => one.journal),
  ]);

  for (const { journal, paid, begun } of trails) {
    const example = paid.find((id) => forgotten.has(id));
    if (!example && (ownPaths.has(journal) || !begun.some(isListed))) continue;
    const lack = !given ? "does not exist" : example ? `lacks the paid id ${describe(example)}` : "is another";
    fail(
      "idempotency_conflict",
      `This list was begun with the journal ${showPath(journal)}, and the one given ${lack}, so rows could be paid ` +
        `twice. Nothing was sent. Use that journal, or restore it. If these are new payments, delete ${showPath(path)}`,
    );
  }
}
