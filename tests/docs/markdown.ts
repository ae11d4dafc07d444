import { FENCED, filesUnder, lineAt, read } from "../../scripts/markdown.mjs";

export { brokenLinks, exists, filesUnder, links, ROOT, read } from "../../scripts/markdown.mjs";

/** The README and the pages of the manual. */
export const MANUAL = ["README.md", ...filesUnder("docs").filter((path) => path.endsWith(".md"))];

/** The pages whose blocks each stand alone. A tutorial's blocks are the files of one project: see tutorials.test.ts. */
export const STANDALONE = MANUAL.filter((path) => !path.startsWith("docs/start/"));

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
