import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The text of a file, by its path from the project's root. */
export const read = (path) => readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");
export const exists = (path) => existsSync(join(ROOT, path));

/** The files under a folder, as paths from the root, leaving out what tools have made. */
export function filesUnder(folder) {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name);
    if (!entry.isDirectory()) return [path];
    return /^(node_modules|dist|coverage|\.(?!github$).*)$/.test(entry.name) ? [] : filesUnder(path);
  });
}

const FENCED = /^([ \t]*)(`{3,})(.*)\n([\s\S]*?)^\1\2[ \t]*$/gm;
const lineAt = (text, offset) => text.slice(0, offset).split("\n").length;
const withoutBlocks = (text) => text.replace(FENCED, (block) => block.replace(/[^\n]/g, ""));

/** The TypeScript blocks of a page. `line` is that of the opening fence. */
export function codeBlocks(page, text = read(page)) {
  return [...text.matchAll(FENCED)].flatMap((match) => {
    const [language, ...flags] = match[3].trim().split(/\s+/);
    if (!/^(tsx?|typescript)$/.test(language)) return [];
    const jsx = language === "tsx";
    return [{ page, line: lineAt(text, match.index), code: match[4], jsx, runs: !jsx && !flags.includes("no-run") }];
  });
}

/** The cells of each table row whose first cell matches. */
export function tableRows(text, firstCell) {
  return text
    .split("\n")
    .filter((line) => line.startsWith("|"))
    .map((line) => line.split(/(?<!\\)\|/).slice(1, -1))
    .map((cells) => cells.map((cell) => cell.trim().replaceAll("\\|", "|")))
    .filter(([first]) => firstCell.test(first));
}

/** The anchors that GitHub gives to a page's headings. */
function anchors(text) {
  const seen = new Map();
  return [...withoutBlocks(text).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => {
    const title = heading.replace(/\]\([^)]*\)/g, "").toLowerCase();
    const slug = title.replace(/[^\p{L}\p{N}_ -]/gu, "").replaceAll(" ", "-");
    const repeats = seen.get(slug) ?? 0;
    seen.set(slug, repeats + 1);
    return repeats ? `${slug}-${repeats}` : slug;
  });
}

/** A page's relative links, each with the path from the root that it leads to. */
export function links(page, text = read(page)) {
  const prose = withoutBlocks(text).replace(/`[^`\n]*`/g, "code");
  return [...prose.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)|\b(?:src|href)="([^"]+)"/gm)].flatMap((match) => {
    const target = match[1] ?? match[2] ?? match[3];
    if (/^[a-z]+:/.test(target)) return [];
    const [file, anchor] = decodeURI(target).split("#");
    const path = file ? posix.join(posix.dirname(page), file) : page;
    return [{ target, path, anchor, line: lineAt(prose, match.index) }];
  });
}

/** From a page, GitHub finds the repository's own tabs two folders above the root. */
const GITHUB_TAB = /^\.\.\/\.\.\/(actions|issues|pulls|discussions|releases|security|settings|tags|compare)\b/;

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

/** The README and the pages of the manual, but for the generated ones in docs/reference, whose blocks are signatures. */
export const MANUAL = ["README.md", ...filesUnder("docs").filter((path) => /^docs\/(?!reference\/).*\.md$/.test(path))];
