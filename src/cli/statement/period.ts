// The options `--from` and `--to`, and the versions that lie between them.

import { describe, fail, hasCode } from "../../errors.js";
import { type Client, getVersionAt } from "../../index.js";
import { UsageError } from "../command.js";

const DAY_MS = 86_400_000;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?) ?(Z|[+-]\d\d:\d\d)?)?$/i;

/** The period includes `from`, and ends just before `to`. With no `to`, it goes up to the newest version. */
export interface Period {
  from: Date;
  to: Date | undefined;
}

/** A moment, and the last version from before it. */
export interface Boundary {
  time: Date;
  version: bigint;
}

/** A day alone is in UTC. As `--to`, it is included, so the period ends when the next day begins. */
function readMoment(option: "from" | "to", text: string): Date {
  const [, day, time, zone] = DATE.exec(text.trim()) ?? [];
  const example = "a day such as 2026-12-01, or a time with its zone, such as 2026-12-01T00:00+01:00";
  // A Date takes February 30 for a day in March.
  const isRealDay = day && new Date(day).toJSON()?.startsWith(day);
  if (isRealDay && time && !zone) throw new UsageError(`--${option} has no time zone. Add Z for UTC, or an offset`);
  const moment = new Date(time ? `${day}T${time}${zone?.toUpperCase()}` : `${day}`);
  if (!isRealDay || Number.isNaN(moment.getTime())) {
    throw new UsageError(`--${option} takes ${example}, got ${describe(text)}`);
  }
  return option === "to" && !time ? new Date(moment.getTime() + DAY_MS) : moment;
}

export function readPeriod(fromText: string, toText: string | undefined): Period {
  const from = readMoment("from", fromText);
  const to = toText === undefined ? undefined : readMoment("to", toText);
  if (to && to <= from) throw new UsageError("--to must come after --from");
  return { from, to };
}

async function boundaryAt(client: Client, time: Date, advice: string): Promise<Boundary> {
  try {
    return { time, version: await getVersionAt(client, time) };
  } catch (error) {
    if (hasCode(error, "node_behind")) fail("node_behind", `${error.message}. ${advice}`);
    if (!hasCode(error, "pruned")) throw error;
    fail("pruned", `The node has pruned the history of ${time.toISOString()}. Pass an archive node's URL as --network`);
  }
}

async function newest(client: Client): Promise<Boundary> {
  const { ledger_version, ledger_timestamp } = await client.rest.getLedgerInfo();
  return { time: new Date(Number(BigInt(ledger_timestamp) / 1000n)), version: BigInt(ledger_version) };
}

export async function findBoundaries(client: Client, { from, to }: Period): Promise<[Boundary, Boundary]> {
  const start = await boundaryAt(client, from, "Check --from");
  return [start, await (to ? boundaryAt(client, to, "Leave out --to for a statement up to now") : newest(client))];
}
