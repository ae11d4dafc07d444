// Where the site is built, and where each Markdown file of the project stands in it.
import { join } from "node:path";
import { FRONT_PAGE } from "../scripts/markdown.mjs";

export const SITE = import.meta.dirname;

/** The pages that VitePress reads. They are made again by each run. */
export const PAGES = join(SITE, ".pages");

/** Where the site will be served. The Pages workflow sets it. */
export const SITE_URL = process.env.SITE_URL ? new URL(process.env.SITE_URL.replace(/\/?$/, "/")) : undefined;
export const BASE = SITE_URL?.pathname ?? "/";

/** The repository's own address, which only GitHub Actions knows. */
const { GITHUB_SERVER_URL, GITHUB_REPOSITORY } = process.env;
export const REPOSITORY = GITHUB_REPOSITORY ? `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}` : undefined;

export const REFERENCE_PAGE = "docs/reference.md";

const RENAMED = {
  "README.md": "index.md",
  [FRONT_PAGE]: "manual.md",
  [REFERENCE_PAGE]: "reference/index.md",
};

/** The path in the site of a file of the project, or `undefined` if the site does not hold that file. */
export function sitePath(path) {
  if (path in RENAMED) return RENAMED[path];
  if (/^docs\/.+\.\w+$/.test(path)) return path.slice("docs/".length);
  if (/^\w+\.md$/.test(path)) return `project/${path.toLowerCase().replaceAll("_", "-")}`;
  return undefined;
}

/** The page that lists the names of an entry point, such as `aptos-sdk/bcs`. */
export const entryPointPage = (specifier) => `reference/${specifier}/index.md`;

/** Whether TypeDoc writes the page at this path in the site. */
export const isGenerated = (path) => /^reference\/.+\//.test(path);

/** The folder, in each entry point, of the types that its signatures mention but that it does not export. */
export const SUPPORTING_TYPES = "supporting-types";
