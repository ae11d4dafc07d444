import { expect, test } from "vitest";
import { brokenLinks, filesUnder } from "./markdown.js";

test("every relative link and anchor in Markdown resolves", () => {
  const pages = filesUnder(".").filter((path) => path.endsWith(".md"));
  expect(pages).toContain("docs/project/conformance.md");
  expect(pages.flatMap((page) => brokenLinks(page))).toEqual([]);
});

test("a missing file, a missing anchor and a path out of the project are reported with their lines", () => {
  const text = [
    "# The `first` step",
    "[good](conformance.md#1-bcs), [good](#the-first-step), [good](../../../../issues), `[code](gone.md)`",
    "[bad](gone.md)",
    "[bad](conformance.md#gone) ![bad](gone.png)",
    "[bad](#gone) [bad](../../../beside.md)",
  ].join("\n");
  expect(brokenLinks("docs/project/page.md", text)).toEqual([
    "docs/project/page.md:3: gone.md",
    "docs/project/page.md:4: conformance.md#gone",
    "docs/project/page.md:4: gone.png",
    "docs/project/page.md:5: #gone",
    "docs/project/page.md:5: ../../../beside.md",
  ]);
});
