import { type IntegerInput, toInteger } from "../../bcs/integers.js";
import { refuse } from "../../errors.js";

/** The next thing that a follower will read. */
export interface Position {
  /** Absent when the caller gave a bare version. */
  chainId?: number;
  version: bigint;
  /** How many of that transaction's events are already done. */
  eventIndex: number;
}

export function formatPosition(chainId: number, version: bigint, eventIndex = 0): string {
  return `${chainId}:${version}:${eventIndex}`;
}

/** Takes a version or a stored position. A file's byte order mark and line ending are ignored. */
export function parsePosition(from: IntegerInput): Position {
  if (typeof from !== "string") return { version: toInteger(from), eventIndex: 0 };
  const text = from.trim();
  if (/^\d+$/.test(text)) return { version: toInteger(text), eventIndex: 0 };
  const [, chainId, version, eventIndex] = /^(\d{1,3}):(\d{1,20}):(\d{1,9})$/.exec(text) ?? [];
  if (!version) refuse('from to be a version or a position such as "1:2500:0"', from);
  return { chainId: Number(chainId), version: toInteger(version), eventIndex: Number(eventIndex) };
}
