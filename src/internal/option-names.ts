// Guesses which option a caller meant by a name that is not one.

/** Alternatives of a regular expression, which is matched against a name in lower case with letters and digits only. */
export type Alias = string;

/** A name as it is compared: `ledger_version` and `ledgerVersion` are one. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, "");
}

/** Holds only what the source has written, and so needs no bound. */
const patterns = new Map<Alias, RegExp>();

/** Whether a plain name is an option's own name in another style, or one of its aliases. */
export function standsFor(plain: string, option: string, alias: Alias | undefined): boolean {
  if (plain.length === option.length && plain === plainName(option)) return true;
  if (!alias) return false;
  const pattern = patterns.get(alias) ?? new RegExp(`^(${alias})$`);
  patterns.set(alias, pattern);
  return pattern.test(plain);
}

/** In a shorter name, one other letter makes another word more often than a slip. */
const MIN_MISSPELT_LENGTH = 5;

/** Whether a plain name differs from an option's by one letter, or by two that changed places. */
export function isMisspelt(plain: string, option: string): boolean {
  const word = plainName(option);
  if (word.length < MIN_MISSPELT_LENGTH || Math.abs(plain.length - word.length) > 1) return false;
  let i = 0;
  while (i < word.length && plain[i] === word[i]) i++;
  const swapped = `${plain[i + 1]}${plain[i]}${plain.slice(i + 2)}`;
  const [rest, next] = [plain.slice(i), plain.slice(i + 1)];
  return [next, swapped].includes(word.slice(i)) || [rest, next].includes(word.slice(i + 1));
}

/** Words that qualify a name and leave its meaning as it is. */
const QUALIFIER =
  /^(abort|account|address|at|count|custom|default|derivation|in|ledger|max|millis|ms|num|number|request|secs?|seconds|time|timestamp|version)$/;

function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase());
}

/** Whether two names share a word and differ only in qualifiers, as `fromVersion` and `from` do. */
export function differsInQualifiers(name: string, option: string): boolean {
  const [given, real] = [wordsOf(name), wordsOf(option)];
  const shared = given.filter((word) => real.includes(word));
  return shared.length > 0 && [...given, ...real].every((word) => shared.includes(word) || QUALIFIER.test(word));
}
