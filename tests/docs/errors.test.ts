import { expect, test } from "vitest";
import { filesUnder, read, tableRows } from "./markdown.js";

const errorsSource = read("src/errors.ts");
const [union] = /export type ErrorCode =[^;]+;/.exec(errorsSource);
const CODES = [...union.matchAll(/"(\w+)"/g)].map(([, code]) => code);
const [ownCodes, nodeCodes] = read("docs/guides/troubleshooting.md").split("## The node's codes");

test("the page of errors has one row, with advice, for each code and for no other", () => {
  const rows = tableRows(ownCodes, /^`[a-z_]+`$/);
  expect(CODES).toContain("invalid_argument");
  expect(rows.map(([code]) => code.slice(1, -1)).sort()).toEqual(CODES.toSorted());
  expect(rows.filter((cells) => !cells.at(-1))).toEqual([]);
});

test("every code is raised somewhere", () => {
  const source = filesUnder("src").map(read).join("\n").replace(union, "");
  // A TransactionError makes its code from its outcome.
  const unused = CODES.filter((code) => !source.includes(`"${code.replace(/^transaction_/, "")}"`));
  expect(unused).toEqual([]);
});

test("the page's VM statuses have the numbers that a real node gave", () => {
  const recorded = filesUnder("tests/fixtures/recordings").map(read).join("\n");
  const rows = tableRows(nodeCodes, /^`[A-Z_]+`/);
  expect(rows.length).toBeGreaterThan(5);
  for (const [names, numbers] of rows) {
    const given = names
      .match(/\w+/g)
      .map((name) => new RegExp(`Code: ${name}".*?"vm_error_code":(\\d+)`).exec(recorded)?.[1]);
    expect(given.join(", "), names).toBe(numbers);
  }
});
