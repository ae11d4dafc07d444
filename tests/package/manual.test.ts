import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { filesUnder, links } from "../../scripts/markdown.mjs";
import { installed, usePackedPackage } from "./packed.js";

usePackedPackage();

test("the package has every page of the manual", () => {
  expect(filesUnder("docs").filter((path) => !existsSync(join(installed, path)))).toEqual([]);
});

test("the links of the README and the manual work in the installed package", () => {
  // The project's own pages cite tests and source files as evidence, and those are not shipped.
  const pages = ["README.md", ...filesUnder("docs").filter((path) => /^docs\/(?!project\/).*\.md$/.test(path))];
  const withoutBadges = (page) => readFileSync(join(installed, page), "utf8").replace(/^\[!\[.*$/gm, "");
  const dead = pages.flatMap((page) =>
    links(page, withoutBadges(page))
      .filter(({ path }) => !existsSync(join(installed, path)))
      .map(({ line, target }) => `${page}:${line}: ${target}`),
  );
  expect(dead).toEqual([]);
});
