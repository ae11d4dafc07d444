// Copies the manual into the site. The manual is written for GitHub, so its links are changed on the way.
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { ENTRY_POINTS } from "../scripts/entry-points.mjs";
import { brokenLinks, filesUnder, links, ROOT, read } from "../scripts/markdown.mjs";
import { entryPointPage, PAGES, REFERENCE_PAGE, REPOSITORY, sitePath } from "./paths.mjs";

/** Stands for the target of a link that leads nowhere in this build. Only the link's text is kept. */
const NO_TARGET = "no-target:";

/** A link to source code, a test or a GitHub tab goes to the repository, if its address is known. */
function targetOf({ path, anchor }, linkTo, repository) {
  const hash = anchor ? `#${anchor}` : "";
  if (sitePath(path)) return linkTo(sitePath(path)) + hash;
  return repository ? new URL(path, `${repository}/blob/main/`).href + hash : NO_TARGET;
}

/** A page's text with links that work in the site. `linkTo` turns a path in the site into a link's target. */
export function withSiteLinks(page, { text = read(page), linkTo, repository = REPOSITORY }) {
  const withoutBadges = text.replace(/^\[!\[.*\n/gm, "");
  let result = withoutBadges;
  // From the last link to the first, so that an edit moves no offset that is still to be used.
  for (const link of links(page, withoutBadges).reverse()) {
    const after = result.slice(link.offset + link.target.length);
    result = result.slice(0, link.offset) + targetOf(link, linkTo, repository) + after;
  }
  return result.replace(new RegExp(`\\[([^[\\]]*)\\]\\(${NO_TARGET}\\)`, "g"), "$1");
}

/** Only the site has the generated pages, so only there can the table of entry points link to them. */
function linkEntryPoints(text, linkTo) {
  let result = text;
  for (const { specifier } of ENTRY_POINTS) {
    result = result.replace(`\n| \`${specifier}\` |`, `\n| [\`${specifier}\`](${linkTo(entryPointPage(specifier))}) |`);
  }
  return result;
}

/** The text of a page of the project, as the site shows it. */
export function siteText(page, linkTo) {
  const text = withSiteLinks(page, { linkTo });
  return page === REFERENCE_PAGE ? linkEntryPoints(text, linkTo) : text;
}

/** The project's files that the site holds. */
export const sourceFiles = () => [...readdirSync(ROOT), ...filesUnder("docs")].filter(sitePath);

/** The manual's links whose file or anchor does not exist. VitePress itself checks no anchor. */
export const deadLinks = () => sourceFiles().flatMap((path) => (path.endsWith(".md") ? brokenLinks(path) : []));

/** Copies one page or image into the site. */
export function copyToSite(path) {
  const to = sitePath(path);
  mkdirSync(dirname(join(PAGES, to)), { recursive: true });
  if (path.endsWith(".md")) {
    const relativeLink = (target) => `./${posix.relative(posix.dirname(to), target)}`;
    writeFileSync(join(PAGES, to), siteText(path, relativeLink));
  } else {
    copyFileSync(join(ROOT, path), join(PAGES, to));
  }
}
