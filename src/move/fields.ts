import { describe, fail, refuse } from "../errors.js";

/** Other names by field: alternatives of a regular expression, in lower case and with letters and digits only. */
export type Aliases = Readonly<Record<string, string>>;

/** The fields that decide what is paid, or where, by the place in which each belongs. */
const DECIDING: Record<string, Aliases> = {
  transfer: {
    to: "(to|recipient|receiver|destination|payee|beneficiary)(s|addr|address|account)?",
    amount: "amounts|octas",
    asset: "(fa|coin|token|(fungible)?asset|currency|denom|mint|metadata)(metadata)?(type|addr|address)?|assetid",
  },
  "a payload": { typeArgs: "type?(args?|arguments?|params|parameters)", multisig: "multisig(addr|address|account)" },
  "the arguments of send": { signer: "(from|sender)(addr|address|account)?", options: "" },
  "the options of send": {
    idempotencyKey: "(idempot|dedup).*",
    feePayer: "(with)?((fee|gas)?payer|sponsor(ed)?)(address)?",
    secondarySigners: "(secondary|additional|co)?signer.*",
    maxGas: "max(gas(amount|units)|fee)|gas(limit|budget)?",
    gasPrice: "gasunitprice",
    sequenceNumber: "(account)?seq(uence)?num(ber)?",
    expiresAt: "expir(y|e|es|ation)(at|time.*|sec.*)?",
    nonce: "replayprotect.*",
    orderless: "",
    chainId: "",
  },
  "the options of createClient": { network: "", journal: "", maxGasPrice: "" },
};

/** In a shorter name, one other letter makes another word more often than a slip. */
const MIN_MISSPELT_LENGTH = 5;
const NAMES_APT = /^(apt|0x0*a|0x0*1::aptos_coin::aptoscoin)$/;

export interface FieldRules {
  /** More names for any field, which hold for this owner only. */
  aliases?: Aliases;
  /** For a field that is set elsewhere, its value or a list of those in force. A copy of one changes nothing. */
  inUse?: Readonly<Record<string, unknown>>;
  /** Where a field belongs, if that is not its usual place. */
  homes?: Readonly<Record<string, string>>;
}

/** Whether two words differ by at most one letter, or by two that changed places. */
function isMisspelt(key: string, word: string): boolean {
  if (Math.abs(key.length - word.length) > 1) return false;
  let i = 0;
  while (i < word.length && key[i] === word[i]) i++;
  const swapped = `${key[i + 1]}${key[i]}${key.slice(i + 2)}`;
  const [rest, next] = [key.slice(i), key.slice(i + 1)];
  return [next, swapped].includes(word.slice(i)) || [rest, next].includes(word.slice(i + 1));
}

/** Holds only what the source has written, and so needs no bound. */
const patterns = new Map<string, RegExp>();

function standsFor(key: string, field: string, aliases: Aliases | undefined): boolean {
  const source = aliases?.[field];
  if (source && !patterns.has(source)) patterns.set(source, new RegExp(`^(${source})$`));
  return (
    (key.length === field.length && key === field.toLowerCase()) || (!!source && !!patterns.get(source)?.test(key))
  );
}

/** Accounts and address objects compare as their address. */
function textOf(value: unknown): string {
  const { address, accountAddress } = Object(value);
  return `${(address ?? accountAddress ?? value)?.toString?.()}`.toLowerCase();
}

/**
 * Refuses a field of `given` that would decide what is paid, or where, and that is not among the `own` fields which
 * `owner` reads. Any other field passes, since a caller's row may have columns of its own.
 */
export function checkFields(owner: string, given: object, own: readonly string[], rules: FieldRules = {}): void {
  if (typeof given !== "object" || !given) refuse(`an object for ${owner}`, given);
  const fields = given as Record<string, unknown>;
  for (const name in fields) {
    const value = fields[name];
    if (own.includes(name) || (value ?? "") === "") continue;
    const key = name.toLowerCase().replace(/[^a-z\d]/g, "");
    const text = textOf(value);
    // Move calls an asset's address its metadata, but to everybody else that word means notes.
    if (key === "metadata" && !text.startsWith("0x")) continue;

    const [deciding, home] = decidingField(key, rules.aliases, own) ?? [];
    const isMeant = (field: string) =>
      standsFor(key, field, rules.aliases) ||
      (!deciding && field.length >= MIN_MISSPELT_LENGTH && isMisspelt(key, field.toLowerCase()));
    const right = own.find(isMeant) ?? deciding;
    if (!right) continue;

    const isOwn = own.includes(right);
    const used = isOwn ? fields[right] : rules.inUse?.[right];
    // Beside the right field, a person's name, a symbol or decimal text only describes it.
    const isLabel = !deciding || (!text.startsWith("0x") && /string|object/.test(typeof value));
    const changesNothing =
      used === undefined
        ? right === "asset" && NAMES_APT.test(text)
        : isLabel || [used].flat(3).map(textOf).includes(text);
    if (!changesNothing) {
      const place = isOwn ? "" : ` in ${rules.homes?.[right] ?? home}`;
      fail("invalid_argument", `${owner} would ignore ${describe(name)}. Use ${right}${place}`);
    }
  }
}

function decidingField(
  key: string,
  more: Aliases | undefined,
  own: readonly string[],
): [field: string, home: string] | undefined {
  for (const home in DECIDING) {
    const aliases = DECIDING[home];
    for (const field in aliases) {
      if (standsFor(key, field, aliases) || (more?.[field] && !own.includes(field) && standsFor(key, field, more)))
        return [field, home];
    }
  }
}

/** For options that have no room for a caller's own fields. One that is `undefined` changes nothing, and passes. */
export function refuseOtherOptions(owner: string, options: object, names: readonly string[]): void {
  const [stray] = Object.entries(options).find(([name, value]) => value !== undefined && !names.includes(name)) ?? [];
  if (stray) fail("invalid_argument", `${owner} has no option ${describe(stray)}. It has ${names.join(", ")}`);
}
