// The options that decide which account a key opens. To ignore one would return another address, with no error.
import { ANY, type Kind } from "../internal/option-kinds.js";
import { type Alias, plainName, standsFor } from "../internal/option-names.js";
import { checkOptions, type OptionRules } from "../internal/options.js";

export const ADDRESS_ALIASES = { address: "addr|(rotated|original)address" };

/** The official SDK picks the scheme with `legacy`. */
export const KEY_ALIASES = { curve: "keytype|alg(orithm)?", scheme: "(is)?legacy|sign(ing|ature)scheme|singlekey" };

export const PATH_ALIASES = { index: "account(number|num|id)?|(address|hd|key|wallet)index", path: "(hd|bip\\d*)path" };

/** The functions that take these check their values, with errors that never quote a key. */
export const KEY_KINDS = { curve: ANY, scheme: ANY };

/** Checks the options of a function that takes a key first. `keys.map(open)` passes an index in their place. */
export function checkKeyOptions(
  owner: string,
  options: unknown,
  kinds: Readonly<Record<string, Kind>>,
  rules: OptionRules = { aliases: { ...ADDRESS_ALIASES, ...KEY_ALIASES } },
): void {
  if (typeof options !== "number") checkOptions(owner, options, kinds, rules);
}

/** Checks the options of a function that has one curve and one scheme. To ask for another is an error. */
export function checkAccountOptions(owner: string, options: unknown, own: { curve: string; scheme: string }): void {
  function findMisplaced(name: string, text: string) {
    const isNamed = ([option, alias]: [string, Alias]) => standsFor(plainName(name), option, alias);
    const [option] = Object.entries(KEY_ALIASES).find(isNamed) ?? [];
    const restatesDefault = text === (option === "curve" ? own.curve : own.scheme);
    return option ? { option, home: "the options of openAccount", restatesDefault } : undefined;
  }
  checkKeyOptions(owner, options, { address: ANY }, { aliases: ADDRESS_ALIASES, findMisplaced });
}
