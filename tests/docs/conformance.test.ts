import { expect, test } from "vitest";
import { exists, links, read, tableRows } from "./markdown.js";

const PAGE = "docs/project/conformance.md";
const LEVELS = ["must", "should", "could"];
const STATES = /^(Met|Untried|Owner|Deviation)$/;
const rows = tableRows(read(PAGE), /^\d+\.\d/).map(([rule, level, , state, evidence]) => ({
  rule,
  level,
  state,
  evidence,
}));
const countByLevel = (some) => LEVELS.map((wanted) => some.filter(({ level }) => level === wanted).length);

/** What is wrong with a cell of the form `[name](path) "quote", "quote"`. In a test file, a quote is a whole name. */
function faultsOf(evidence) {
  const cited = [...evidence.matchAll(/(\[[^\]]+\]\([^)]+\))((?:,? "[^"]+")*)/g)];
  if (!cited.length) return ["no evidence"];
  return cited.flatMap(([, link, quotes]) => {
    const [{ path }] = links(PAGE, link);
    if (!exists(path)) return [`no file ${path}`];
    return (quotes.match(/"[^"]+"/g) ?? [])
      .filter((quote) => !read(path).includes(path.endsWith(".test.ts") ? quote : quote.slice(1, -1)))
      .map((quote) => `no ${quote} in ${path}`);
  });
}

test("every rule of the specification has a row", () => {
  expect(countByLevel(rows)).toEqual([56, 50, 9]);
  const numbers = rows.map(({ rule }) => rule);
  expect(numbers).toHaveLength(115);
  expect(numbers.filter((rule, index) => numbers.indexOf(rule) < index)).toEqual(["2.2.3", "3.10", "5.1", "16.5"]);
});

test("the summary counts the rows, and no must is a deviation", () => {
  expect(rows.filter(({ state }) => !STATES.test(state))).toEqual([]);
  const summary = tableRows(read(PAGE), STATES);
  expect(summary).toHaveLength(4);
  for (const [state, ...counts] of summary) {
    expect(counts.slice(0, 3).map(Number), state).toEqual(countByLevel(rows.filter((row) => row.state === state)));
  }
  expect(rows.filter(({ level, state }) => level === "must" && state === "Deviation")).toEqual([]);
});

test("every row's evidence exists", () => {
  expect(rows.flatMap(({ rule, evidence }) => faultsOf(evidence).map((fault) => `${rule}: ${fault}`))).toEqual([]);
});

test.each([
  ["It works", "no evidence"],
  ["[gone](../../tests/gone.test.ts)", "no file tests/gone.test.ts"],
  ['[codecs](../../tests/bcs/codecs.test.ts) "a tuple", "a tup"', 'no "a tup" in tests/bcs/codecs.test.ts'],
  ['[licence](../../LICENSE) "Beerware"', 'no "Beerware" in LICENSE'],
])("false evidence is reported: %s", (evidence, fault) => {
  expect(faultsOf(evidence)).toEqual([fault]);
});
