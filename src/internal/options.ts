// The one check of the options that a public function is given. An option must never be ignored in silence.
import { describe, fail } from "../errors.js";
import { type Fields, fieldsOf, isRecord } from "../guards.js";
import type { Kind } from "./option-kinds.js";
import { type Alias, differsInQualifiers, isMisspelt, plainName, standsFor } from "./option-names.js";

/** An option that a name was probably meant for, and that belongs somewhere else. */
export interface MisplacedOption {
  readonly option: string;
  /** Where it belongs, in words: "the options of send". */
  readonly home: string;
  /** Its value is that option's default, so it changes nothing while the option is not set. */
  readonly restatesDefault?: boolean;
}

export interface OptionRules {
  /** What other SDKs, and likely guesses, call each option. */
  readonly aliases?: Readonly<Record<string, Alias>>;
  /** The object may be a row of the caller's own data. Its other columns then pass with no warning. */
  readonly isRow?: boolean;
  /** Recognizes a name that must not be ignored although it is not this function's. It takes the value as text. */
  readonly findMisplaced?: (name: string, text: string) => MisplacedOption | undefined;
  /** For an option that is set elsewhere, its value or a list of those in force. A copy of one changes nothing. */
  readonly inUse?: Fields;
}

/** A program can make names up without end. */
const MAX_WARNINGS = 1000;
const warnedNames = new Set<string>();

function warnOnce(owner: string, name: string): void {
  if (warnedNames.has(name) || warnedNames.size >= MAX_WARNINGS) return;
  warnedNames.add(name);
  console.warn(`aptos-sdk: ${owner} has no option ${describe(name)}, and ignores it`);
}

/** Describes a value, but does not quote text, which may be a password or a key in the wrong place. */
function withoutText(value: unknown): string {
  return typeof value === "string" && !/^-?[\d.]*$/.test(value) ? "a text" : describe(value);
}

/** Accounts and address objects compare as their address. */
function textOf(value: unknown): string {
  const { address, accountAddress } = fieldsOf(value);
  const own = address ?? accountAddress ?? value;
  // An object with no prototype cannot be turned into text.
  return isRecord(own) && !own.toString ? "" : String(own).toLowerCase();
}

/** Throws if a name that is no option was meant as one, and would change the result. */
function checkStrayName(owner: string, name: string, given: Fields, options: string[], rules: OptionRules): void {
  const plain = plainName(name);
  const text = textOf(given[name]);
  const misplaced = rules.findMisplaced?.(name, text);
  const resembles = (option: string) =>
    isMisspelt(plain, option) || (!rules.isRow && differsInQualifiers(name, option));
  const meant =
    options.find((option) => standsFor(plain, option, rules.aliases?.[option])) ??
    misplaced?.option ??
    options.find(resembles);
  if (!meant) return;

  const isOwn = options.includes(meant);
  const inUse = isOwn ? given[meant] : rules.inUse?.[meant];
  // Beside the real option, a person's name, a symbol or decimal text only describes it.
  const isLabel = !misplaced || (!text.startsWith("0x") && /string|object/.test(typeof given[name]));
  const isCopy = () => [inUse].flat(3).map(textOf).includes(text);
  const changesNothing = inUse === undefined ? misplaced?.restatesDefault : isLabel || isCopy();
  if (changesNothing) return;
  fail(
    "invalid_argument",
    `${owner} would ignore ${describe(name)}. Use ${meant}${isOwn ? "" : ` in ${misplaced?.home}`}`,
  );
}

/**
 * Checks the options of the function `owner`, which may be absent.
 *
 * It throws `invalid_argument` for a value of the wrong kind, and for a name that resembles a real option or is another
 * SDK's name for one. Any other unknown name passes, with one warning.
 */
export function checkOptions(
  owner: string,
  given: unknown,
  kinds: Readonly<Record<string, Kind>>,
  rules: OptionRules = {},
): void {
  if (!rules.isRow && (given === undefined || given === null)) return;
  if (!isRecord(given)) fail("invalid_argument", `expected an object for ${owner}, got ${withoutText(given)}`);
  // Inherited fields count, since the function reads those too.
  for (const name in given) {
    const value = given[name];
    if (value === undefined) continue;
    if (Object.hasOwn(kinds, name)) {
      const expected = kinds[name]?.(value);
      if (expected) fail("invalid_argument", `${owner}: ${name} must be ${expected}, got ${withoutText(value)}`);
    } else if (value !== null && value !== "") {
      checkStrayName(owner, name, given, Object.keys(kinds), rules);
      if (!rules.isRow && Object.hasOwn(given, name)) warnOnce(owner, name);
    }
  }
}
