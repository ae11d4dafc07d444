import { expect, test } from "vitest";
import { read, tableRows } from "./markdown.js";

/** Our figure and the official SDK's from each row of a text's tables, without the factor in brackets. */
const pairsIn = (text) =>
  tableRows(text, /./)
    .filter(([, ours]) => /^\d/.test(ours))
    .map(([, ours, official = ""]) => `${ours} beside ${official.replace(/ \(.*/, "")}`);

test("the README's figures are those of the performance page", () => {
  const quoted = pairsIn(read("README.md"));
  const measured = pairsIn(read("docs/project/performance.md"));
  expect(quoted).not.toEqual([]);
  expect(quoted.filter((pair) => !measured.includes(pair))).toEqual([]);
});
