import { expect, test } from "vitest";
import { brokenLinks, filesUnder, links, MANUAL } from "./markdown.js";

test("every relative link and anchor in Markdown resolves", () => {
  const pages = filesUnder(".").filter((path) => path.endsWith(".md"));
  expect(pages).toContain("docs/guides/client.md");
  expect(pages.flatMap((page) => brokenLinks(page))).toEqual([]);
});

test("every page of the manual can be reached from the README", () => {
  const reached = new Set(["README.md"]);
  for (const page of reached) {
    for (const { path } of links(page)) if (MANUAL.includes(path)) reached.add(path);
  }
  expect(MANUAL.filter((page) => !reached.has(page))).toEqual([]);
});

test("a missing file, a missing anchor and a path out of the project are reported with their lines", () => {
  const text = [
    "# The `first` step",
    "[good](client.md#retries), [good](#the-first-step), [good](../../../../issues), `[code](gone.md)`",
    "[bad](gone.md)",
    "[bad](client.md#gone) ![bad](gone.png)",
    "[bad](#gone) [bad](../../../beside.md)",
  ].join("\n");
  expect(brokenLinks("docs/guides/page.md", text)).toEqual([
    "docs/guides/page.md:3: gone.md",
    "docs/guides/page.md:4: client.md#gone",
    "docs/guides/page.md:4: gone.png",
    "docs/guides/page.md:5: #gone",
    "docs/guides/page.md:5: ../../../beside.md",
  ]);
});
