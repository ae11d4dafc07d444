import { describe, expect, test } from "vitest";
import { ENTRY_POINTS } from "../../scripts/entry-points.mjs";
import { contents, FRONT_PAGE, pagesIn } from "../../scripts/markdown.mjs";
import { llmsFiles } from "../../site/llms.mjs";
import { sourceFiles, withSiteLinks } from "../../site/pages.mjs";
import { read, tableRows } from "./markdown.js";

describe("the table of contents", () => {
  test("lists every page of the site once, so the sidebar misses none", () => {
    const pages = sourceFiles().filter((path) => path.endsWith(".md") && path !== FRONT_PAGE);
    const listed = pagesIn(contents()).map(({ path }) => path);
    expect(listed.sort()).toEqual(pages.sort());
  });

  test("is read as sections, groups and pages", () => {
    const text = [
      "# Manual",
      "## Guides",
      "Some words, with [a link](other.md).",
      "- [One](guides/one.md): the first,",
      "  on two lines",
      "### Keys",
      "- [Two](../TWO.md)",
    ].join("\n");
    expect(contents(text)).toEqual([
      {
        title: "Guides",
        items: [
          { title: "One", path: "docs/guides/one.md", summary: "the first, on two lines" },
          { title: "Keys", items: [{ title: "Two", path: "TWO.md", summary: "" }] },
        ],
      },
    ]);
  });
});

test("the reference's front page has a row for each entry point", () => {
  const rows = tableRows(read("docs/reference.md"), /^`/).map(([name]) => name.slice(1, -1));
  expect(rows.sort()).toEqual(ENTRY_POINTS.map(({ specifier }) => specifier).sort());
});

describe("a page's links in the site", () => {
  const convert = (text, repository = "") =>
    withSiteLinks("docs/guides/page.md", { text, repository, linkTo: (path) => `/${path}` });

  test.each([
    ["[a](../concepts/gas.md#limit) ![b](b.png)", "[a](/concepts/gas.md#limit) ![b](/guides/b.png)"],
    ["[a](../../README.md), [b](../README.md)", "[a](/index.md), [b](/manual.md)"],
    ["[`a`](../../CODE_OF_CONDUCT.md)", "[`a`](/project/code-of-conduct.md)"],
    ["`[a](a.md)` [b](https://example.com/b.md)", "`[a](a.md)` [b](https://example.com/b.md)"],
    ["See [the example](../../examples/a.ts).", "See the example."],
  ])("%s", (text, expected) => {
    expect(convert(text)).toBe(expected);
  });

  test("lead to the repository for source code and GitHub's tabs, when its address is known", () => {
    expect(convert("[a](../../examples/a.ts) [b](../../../../issues)", "https://example.com/o/r")).toBe(
      "[a](https://example.com/o/r/blob/main/examples/a.ts) [b](https://example.com/o/r/issues)",
    );
  });
});

test("llms.txt links to each page as Markdown, and llms-full.txt holds their text", () => {
  const files = llmsFiles();
  const linked = [...files.get("llms.txt").matchAll(/^- \[.+?\]\(\/(.+?)\)/gm)].map(([, path]) => path);
  expect(linked).toContain("start/first-program.md");
  expect(linked.filter((path) => !files.has(path))).toEqual([]);
  expect(files.get("start/first-program.md")).toContain("# Your first program\n");
  expect(linked.filter((path) => !files.get("llms-full.txt").includes(files.get(path)))).toEqual([]);
});
