// A file beside the list that names the journal through which it is paid. A journal that is missing, or is another
// list's, has no way to say that it is the wrong one.
import { realpath } from "node:fs/promises";
import { type AptosError, describe, fail } from "../../errors.js";
import { writeFileAtomically } from "../../node/atomic-write.js";
import { readTextFile, showPath } from "../../node/text-file.js";
import { looseId } from "./cells.js";
import { MAX_FILE_BYTES } from "./table.js";
import type { Row } from "./terms.js";

const FORMAT = 1;
/** A list's ids, had they all been saved as UTF-16 or needed escapes. */
const MAX_TRAIL_BYTES = 2 * MAX_FILE_BYTES;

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

export function writeTrail(path: string, trail: Trail): Promise<void> {
  return writeFileAtomically(path, `${JSON.stringify({ format: FORMAT, ...trail })}\n`, {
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

async function readTrail(path: string): Promise<Trail | undefined> {
  const text = await readTextFile(path, MAX_TRAIL_BYTES).catch((error: AptosError) => {
    if (error.code !== "not_found") throw error;
  });
  if (text === undefined) return undefined;
  const { format, journal, paid, begun } = parseJson(text);
  if (typeof format === "number" && format > FORMAT) {
    fail("unsupported", `${showPath(path)} has format ${format}, which a newer aptos-sdk wrote. Upgrade the package`);
  }
  const isIds = (ids: unknown): ids is string[] => Array.isArray(ids) && ids.every((id) => typeof id === "string");
  if (format === FORMAT && typeof journal === "string" && isIds(paid) && isIds(begun)) return { journal, paid, begun };
  fail("damaged_store", `${showPath(path)} is damaged. Make sure that --journal is this list's, and then delete it`);
}

/** The journal that was given: its real path and its keys. */
export interface GivenJournal {
  path: string;
  keys: AsyncIterable<string>;
}

/** Refuses a journal that does not know what earlier runs of this list did. `undefined` is one that is not there. */
export async function checkTrail(path: string, rows: Row[], given: GivenJournal | undefined): Promise<void> {
  const trail = await readTrail(path);
  if (!trail) return;
  const inList = new Set(rows.map(({ id }) => looseId(id)));
  const stillListed = (ids: string[]) => new Set(ids.filter((id) => inList.has(looseId(id))));
  const [forgotten, begun] = [stillListed(trail.paid), stillListed(trail.begun)];
  if (!forgotten.size && !begun.size) return;

  // Other lists may have the same ids, so only a payment that this list made shows that a journal was moved.
  const isSame = given?.path === trail.journal || (!!given && forgotten.size > 0);
  for await (const key of given?.keys ?? []) forgotten.delete(key);
  if (isSame && !forgotten.size) return;

  const [example] = forgotten;
  const lack = !given ? "does not exist" : example ? `lacks the paid id ${describe(example)}` : "is another";
  fail(
    "idempotency_conflict",
    `This list was begun with the journal ${showPath(trail.journal)}, and the one given ${lack}, so rows could be paid ` +
      `twice. Nothing was sent. Use that journal, or restore it. If these are new payments, delete ${showPath(path)}`,
  );
}
