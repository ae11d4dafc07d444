import { inspect } from "node:util";

/** The error that a promise rejects with, or that a function throws or rejects with. */
export async function errorOf(action) {
  try {
    await (typeof action === "function" ? action() : action);
  } catch (error) {
    return error;
  }
  throw new Error("Expected an error");
}

/** Everything that a log or a crash report could show of a value. */
export function everythingShownOf(value) {
  return `${inspect(value, { depth: null, showHidden: true })} ${JSON.stringify(value)} ${value}`;
}
