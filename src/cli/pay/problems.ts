import { AptosError } from "../../index.js";

/** More would scroll the first ones off the screen. */
export const MAX_SHOWN = 20;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Why a cell cannot be used. It is no `Error`, since a long list may have one in each row. */
export interface Fault {
  fault: string;
}

export const isFault = (value: unknown): value is Fault => typeof value === "object" && !!value && "fault" in value;

/** A list that has something wrong in some lines. */
export class ListError extends AptosError {
  constructor(
    message: string,
    readonly details: string[],
  ) {
    super("invalid_argument", message);
  }
}

export interface Problems {
  add(line: number, problem: string): void;
  /** Throws a `ListError` if there are any. */
  check(): void;
}

/** Counts what is wrong with a list, and keeps the problems of its first lines. */
export function collectProblems(): Problems {
  const first: { line: number; problem: string }[] = [];
  let count = 0;
  return {
    add(line, problem) {
      count++;
      first.push({ line, problem });
      first.sort((a, b) => a.line - b.line).splice(MAX_SHOWN);
    },
    check() {
      if (!count) return;
      const shown = count > MAX_SHOWN ? `, of which the first ${MAX_SHOWN} are shown` : "";
      throw new ListError(
        `The list has ${counted(count, "problem")}${shown}. Nothing was sent`,
        first.map(({ line, problem }) => `Line ${line}: ${problem}`),
      );
    },
  };
}
