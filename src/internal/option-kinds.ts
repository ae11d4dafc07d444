// The kinds of value that an option can take. `checkOptions` applies them.
import { fieldsOf, isObject } from "../guards.js";

/** Returns what was expected if the value is of the wrong kind, and otherwise `undefined`. */
export type Kind = (value: unknown) => string | undefined;

/** The kind of each option in `Options`. The compiler then reports an option that has none. */
export type Kinds<Options> = { readonly [Name in keyof Options]-?: Kind };

/** A longer timer would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function kind(expected: string, accepts: (value: unknown) => boolean): Kind {
  return (value) => (accepts(value) ? undefined : expected);
}

/** Also takes `null`, which many programs write for "not set". */
export function orNull(inner: Kind): Kind {
  return (value) => (value === null ? undefined : inner(value));
}

/** For an option that its function checks more closely, such as an address or a key. */
export const ANY: Kind = () => undefined;

export const TEXT = orNull(kind("text", (value) => typeof value === "string"));
export const FUNCTION = orNull(kind("a function", (value) => typeof value === "function"));
export const OBJECT = orNull(kind("an object", isObject));
export const LIST = orNull(kind("an array", Array.isArray));
export const SIGNAL = orNull(kind("an AbortSignal", (value) => "aborted" in fieldsOf(value)));

/** Text is the wrong kind, since "false" would count as true. */
export const BOOLEAN = orNull(kind("true or false", (value) => [true, false, 0, 1].includes(value as boolean)));

// The kinds of number do not take `null`. It mostly stands for a value that failed to load, and a default would hide that.

export function numberFrom(min: number, max = Infinity): Kind {
  const range = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
  return kind(`a number ${range}`, (value) => typeof value === "number" && value >= min && value <= max);
}

/** With no `max`, it takes `Infinity` too. */
export function wholeNumberFrom(min: number, max = Infinity): Kind {
  const range = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
  const isWhole = (value: number) => Math.floor(value) === value && value >= min && value <= max;
  return kind(`a whole number ${range}`, (value) => typeof value === "number" && isWhole(value));
}

/** The time that one timer is set for. */
export const TIMEOUT_MS = kind(
  "a positive number of milliseconds",
  (value) => typeof value === "number" && value > 0 && value <= MAX_TIMER_MS,
);

/** What `IntegerInput` takes, if it is not negative. Its function checks the upper bound. */
export const UNSIGNED = kind(
  "a whole number of 0 or more (a bigint, a safe integer or digits)",
  (value) => !isObject(value) && /^\d+$/.test(String(value)) && (typeof value !== "number" || value < 2 ** 53),
);
