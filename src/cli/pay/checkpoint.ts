// The checkpoint is a file beside the list. It records which journal the list is paid through, and which ids were paid.
// A journal that is new, or belongs to another list, looks as if nothing had been paid. The checkpoint detects that.

import { realpath } from "node:fs/promises";
import { describe, fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import type { AptosError } from "../../index.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { writeFileAtomically } from "../../node/atomic-write.js";
import { lockFile, type Release } from "../../node/journal/lock.js";
import { readTextFile, showPath } from "../../node/text-file.js";
import { looseId } from "./cells.js";
import { MAX_FILE_BYTES } from "./table.js";
import type { Row } from "./terms.js";

const FORMAT = 1;
/** A list's ids, had they all been saved as UTF-16 or needed escapes. */
const MAX_CHECKPOINT_BYTES = 2 * MAX_FILE_BYTES;
/** Enough for the ids of the longest list. */
const MAX_EARLIER_CHARACTERS = 7_000_000;
const MAX_PREFIX_PARTS = 6;

export interface Checkpoint {
  /** The journal's real path, or its URL with no user or password. */
  journal: string;
  paid: string[];
  /** The ids that a run may have paid since. */
  begun: string[];
}

/** Each chain has its own, so that a list can be tried on a test network first. */
export async function checkpointPathOf(list: string, chainId: number): Promise<string> {
  return `${await realpath(list)}.chain-${chainId}.json`;
}

export function writeCheckpoint(path: string, checkpoint: Checkpoint, earlier: Checkpoint[]): Promise<void> {
  return writeFileAtomically(path, `${JSON.stringify({ format: FORMAT, ...checkpoint, earlier })}\n`, {
    mode: 0o666,
    overwrite: true,
  });
}

function isCheckpoint(value: unknown): value is Checkpoint {
  const { journal, paid, begun } = fieldsOf(value);
  const isIds = (ids: unknown) => Array.isArray(ids) && ids.every((id) => typeof id === "string");
  return typeof journal === "string" && isIds(paid) && isIds(begun);
}

/** Returns the last run's checkpoint, followed by the earlier ones that the file keeps. */
async function readCheckpoints(path: string): Promise<Checkpoint[]> {
  const text = await readTextFile(path, MAX_CHECKPOINT_BYTES).catch((error: AptosError) => {
    if (error.code !== "not_found") throw error;
  });
  if (text === undefined) return [];
  const { format, earlier = [], ...last } = fieldsOf(unlessItThrows(() => JSON.parse(text)));
  if (typeof format === "number" && format > FORMAT) {
    fail("unsupported", `${showPath(path)} has format ${format}, which a newer aptos-sdk wrote. Upgrade the package`);
  }
  const checkpoints = [last, earlier].flat();
  if (format === FORMAT && checkpoints.every(isCheckpoint)) return checkpoints;
  fail(
    "damaged_store",
    `${showPath(path)} is damaged. Make sure that --journal names the journal that this list was paid through. Then delete ${showPath(path)}`,
  );
}

/** The ids that runs of this very file have paid, or may have. */
export async function idsInCheckpoint(path: string): Promise<Set<string>> {
  return new Set((await readCheckpoints(path)).flatMap(({ paid, begun }) => [...paid, ...begun]));
}

/** Returns the checkpoints of rows that were cut from the list, which may be put back. The oldest are dropped first. */
export async function checkpointsOfCutRows(path: string, rows: Row[]): Promise<Checkpoint[]> {
  const inList = new Set(rows.map(({ id }) => id));
  const cut = (ids: string[]) => ids.filter((id) => !inList.has(id));
  let room = MAX_EARLIER_CHARACTERS;
  return (await readCheckpoints(path))
    .map(({ journal, paid, begun }) => ({ journal, paid: cut(paid), begun: cut(begun) }))
    .filter((checkpoint) => {
      if (!checkpoint.paid.length && !checkpoint.begun.length) return false;
      room -= JSON.stringify(checkpoint).length;
      return room >= 0;
    });
}

/**
 * Keeps a second run of the list from starting with another journal before this one has written its checkpoint. A folder that
 * cannot hold the lock, such as a read-only one, does not stop the run.
 */
export function lockCheckpoint(path: string): Promise<Release | undefined> {
  return lockFile(path).catch((error: AptosError) =>
    error.code === "locked" ? fail("locked", "Another run is paying this list. Nothing was sent") : undefined,
  );
}

/** The journal that was given: its name as in a checkpoint, and its keys. */
export interface GivenJournal {
  path: string;
  keys: AsyncIterable<string>;
}

/** Where a prefix may end: after each of the first few marks, such as `-` and `/`. */
function endsOfPrefixes(key: string): number[] {
  return [...key.matchAll(/[^\p{L}\d]/gu)].slice(0, MAX_PREFIX_PARTS).map(({ index }) => index + 1);
}

/** Returns a test for the keys of a list's rows, also as they were before a prefix was added or dropped. */
function keyTestOf(rows: Row[], idPrefix: string): (key: string) => boolean {
  const inList = new Set(rows.map(({ id }) => looseId(id)));
  const has = (id: string) => inList.has(looseId(id));
  if (idPrefix) return (key) => has(key) || has(idPrefix + key);
  return (key) => has(key) || endsOfPrefixes(key).some((end) => has(key.slice(end)));
}

/** Throws if the journal does not know what earlier runs of this list did. `undefined` means that it does not exist. */
export async function checkCheckpoint(
  path: string,
  rows: Row[],
  idPrefix: string,
  given: GivenJournal | undefined,
): Promise<void> {
  const checkpoints = await readCheckpoints(path);
  if (!checkpoints.length) return;
  const isListed = keyTestOf(rows, idPrefix);
  const forgotten = new Set(checkpoints.flatMap(({ paid }) => paid.filter(isListed)));
  for await (const key of given?.keys ?? []) forgotten.delete(key);
  // Other lists may have the same ids, so only a payment that this list made shows that a journal was moved.
  const ownPaths = new Set([
    given?.path,
    ...checkpoints.filter(({ paid }) => paid.some(isListed)).map((one) => one.journal),
  ]);

  for (const { journal, paid, begun } of checkpoints) {
    const example = paid.find((id) => forgotten.has(id));
    if (!example && (ownPaths.has(journal) || !begun.some(isListed))) continue;
    const lack = !given ? "does not exist" : example ? `lacks the paid id ${describe(example)}` : "is another";
    fail(
      "idempotency_conflict",
      `This list was begun with the journal ${showPath(journal)}, and the one given ${lack}, so rows could be paid ` +
        `twice. Nothing was sent. Use that journal. Do not restore it from a backup: an old copy would pay rows again. ` +
        `If every row is a new payment, delete ${showPath(path)}`,
    );
  }
}
