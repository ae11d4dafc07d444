import { type Kind, UNSIGNED } from "./option-kinds.js";

/** Whether a time is a date of this century in milliseconds or microseconds. Other large values mean "never". */
function isInSmallerUnits(time: number): boolean {
  return [time, time / 1000].some((ms) => ms >= 1e12 && ms < 5e12);
}

/** A time in seconds since 1970. */
export const UNIX_SECONDS: Kind = (value) =>
  UNSIGNED(value) ?? (isInSmallerUnits(Number(value)) ? "seconds since 1970, and not milliseconds" : undefined);
