// Reads the project's Markdown, for the site and for the tests of the manual. Paths start at the project's root.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";

export const ROOT = join(import.meta.dirname, "..");

export const read = (path) => readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");
export const exists = (path) => existsSync(join(ROOT, path));

/** The files under a folder, leaving out what tools have made. */
export function filesUnder(folder) {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name);
    if (!entry.isDirectory()) return [path];
    return /^(node_modules|dist|coverage|\.(?!github$).*)$/.test(entry.name) ? [] : filesUnder(path);
  });
}

/** A fenced block. Its groups are the indent, the fence, the text after the fence, and the code. */
export const FENCED = /^([ \t]*)(`{3,})(.*)\n([\s\S]*?)^\1\2[ \t]*$/gm;
export const lineAt = (text, offset) => text.slice(0, offset).split("\n").length;

/** Blanks out what matches, and keeps every offset and line number. */
const blank = (text, pattern) => text.replace(pattern, (found) => found.replace(/[^\n]/g, " "));

/** The anchor that GitHub makes from a heading. The site makes the same, so that one link serves both. */
export const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");

function anchors(text) {
  const seen = new Map();
  return [...blank(text, FENCED).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => {
    const anchor = anchorOf(heading.replace(/\]\([^)]*\)/g, ""));
    const repeats = seen.get(anchor) ?? 0;
    seen.set(anchor, repeats + 1);
    return repeats ? `${anchor}-${repeats}` : anchor;
  });
}

/** A page's relative links. Each has its `target` as written, the `offset` of that, and the `path` that it leads to. */
export function links(page, text = read(page)) {
  const prose = blank(blank(text, FENCED), /`[^`\n]*`/g);
  return [...prose.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)|\b(?:src|href)="([^"]+)/gm)].flatMap((match) => {
    const target = match[1] ?? match[2] ?? match[3];
    if (/^[a-z]+:/.test(target)) return [];
    const [file, anchor] = decodeURI(target).split("#");
    const path = file ? posix.join(posix.dirname(page), file) : page;
    const offset = match.index + match[0].length - target.length;
    return [{ target, offset, path, anchor, line: lineAt(prose, offset) }];
  });
}

/** From a page, GitHub finds the repository's own tabs two folders above the root. */
export const GITHUB_TAB = /^\.\.\/\.\.\/(actions|issues|pulls|discussions|releases|security|settings|tags|compare)\b/;

/** The links of a page whose file or anchor does not exist, as `page:line: target`. */
export function brokenLinks(page, text = read(page)) {
  const known = new Map([[page, anchors(text)]]);
  function hasAnchor({ path, anchor }) {
    if (!known.has(path)) known.set(path, anchors(read(path)));
    return known.get(path).includes(anchor);
  }
  const resolves = (link) =>
    link.path.startsWith("..")
      ? GITHUB_TAB.test(link.path)
      : (link.path === page || exists(link.path)) && (!link.anchor || !link.path.endsWith(".md") || hasAnchor(link));
  return links(page, text)
    .filter((link) => !resolves(link))
    .map(({ line, target }) => `${page}:${line}: ${target}`);
}

export const FRONT_PAGE = "docs/README.md";

/**
 * The manual's table of contents, read from its front page. A `##` heading starts a section, a `###` heading starts a
 * group in that section, and a list item that starts with a link is a page.
 *
 * Returns sections as `{ title, items }`. An item is a page, `{ title, path, summary }`, or a group, `{ title, items }`.
 */
export function contents(text = read(FRONT_PAGE)) {
  const sections = [];
  let items;
  // A list item may be wrapped over several lines.
  for (const line of text.replace(/\n +(?=[^\s-])/g, " ").split("\n")) {
    const heading = line.match(/^(###?) (.+)/);
    const page = line.match(/^- \[(.+?)\]\(([^)#]+)\)[:.]? *(.*)/);
    if (heading) {
      items = [];
      const siblings = heading[1] === "##" ? sections : sections.at(-1).items;
      siblings.push({ title: heading[2], items });
    } else if (page && items) {
      items.push({ title: page[1], path: posix.join(posix.dirname(FRONT_PAGE), page[2]), summary: page[3] });
    }
  }
  return sections;
}

/** The pages in a list of sections, groups and pages, in order. */
export const pagesIn = (items) => items.flatMap((item) => (item.items ? pagesIn(item.items) : [item]));
