// The month, week or quarter that an id names, as in `2026-12-ana`.

const MONTHS = "january february march april may june july august september october november december".split(" ");
const MONTH_NAME = `${MONTHS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join("|")}|sept`;
const GAP = "[-_./ ]?";
const YEAR = "(?<year>20\\d\\d)";
const PART = `(?<part>${MONTH_NAME}|(?:week|wk|w|q)${GAP}\\d\\d?)`;

/** The surer forms come first, so that `2026-12-jan` is Jan's pay for December. */
const FORMS = [
  `(?<!\\d)${YEAR}${GAP}(?<part>0[1-9]|1[0-2])`,
  `(?<!\\d)${YEAR}[-_./ ](?<part>[1-9])(?!\\d)`,
  `(?<!\\d)(?<part>0[1-9]|1[0-2])[-_./ ]${YEAR}(?!\\d)`,
  `(?<!\\d)${YEAR}${GAP}${PART}(?![a-z])`,
  `(?<![a-z])${PART}(?:${GAP}${YEAR})?(?![a-z])`,
].map((form) => new RegExp(form));

export interface Period {
  year: string | undefined;
  /** Such as `m12`, `w52` or `q4`. */
  part: string;
  /** The id without its period. */
  rest: string;
}

function partOf(text: string): string {
  const month = MONTHS.findIndex((name) => name.startsWith(text));
  if (month >= 0) return `m${month + 1}`;
  return `${/^\d/.test(text) ? "m" : text[0]}${Number(text.replace(/\D/g, ""))}`;
}

export function periodOf(id: string): Period | undefined {
  const text = id.toLowerCase();
  for (const form of FORMS) {
    const { year, part } = form.exec(text)?.groups ?? {};
    if (part) return { year, part: partOf(part), rest: text.replace(form, "") };
  }
}

/** A period with no year is the same as that period of any year. */
export function isSamePeriod(a: Period, b: Period): boolean {
  return a.part === b.part && (a.year ?? b.year) === (b.year ?? a.year);
}

/** The month of a time, in UTC. */
export function monthOf(time: Date): Period {
  return { year: `${time.getUTCFullYear()}`, part: `m${time.getUTCMonth() + 1}`, rest: "" };
}
