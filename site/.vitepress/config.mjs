import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { defineConfig } from "vitepress";
import { ENTRY_POINTS } from "../../scripts/entry-points.mjs";
import { anchorOf, contents, FRONT_PAGE, pagesIn, read } from "../../scripts/markdown.mjs";
import { llmsFiles } from "../llms.mjs";
import {
  BASE,
  entryPointPage,
  isGenerated,
  PAGES,
  REFERENCE_PAGE,
  REPOSITORY,
  SUPPORTING_TYPES,
  sitePath,
} from "../paths.mjs";

const { name, version, description } = JSON.parse(read("package.json"));
const sections = contents();

const linkTo = (page) => `/${page.replace(/(index)?\.md$/, "")}`;

function sidebarItem({ title, path, items }, depth = 0) {
  const text = title.replaceAll("`", "");
  if (items) return { text, collapsed: depth > 0, items: items.map((item) => sidebarItem(item, depth + 1)) };
  return { text, link: linkTo(sitePath(path)) };
}

/** The reference's sidebar has the entry points, and the page of each lists its names. */
const referenceSidebar = [
  {
    text: "API reference",
    link: linkTo(sitePath(REFERENCE_PAGE)),
    items: ENTRY_POINTS.map(({ specifier }) => ({ text: specifier, link: linkTo(entryPointPage(specifier)) })),
  },
  { text: "The manual", link: linkTo(sitePath(FRONT_PAGE)) },
];

function navItem({ title, items }) {
  // A section's pages are in one folder, and the tab is marked while any page of that folder is open.
  const links = pagesIn(items).map(({ path }) => linkTo(sitePath(path)));
  const folder = links.at(-1).split("/")[1];
  return { text: title, link: links.find((link) => link.startsWith(`/${folder}/`)), activeMatch: `^/${folder}/` };
}

function extendMarkdown(markdown) {
  const { fence, code_inline: inlineCode } = markdown.renderer.rules;
  markdown.renderer.rules.fence = (tokens, index, ...rest) => {
    const { info, content } = tokens[index];
    if (info.trim() !== "mermaid") return fence(tokens, index, ...rest);
    return `<MermaidDiagram encoded="${encodeURIComponent(content)}" />`;
  };
  // Vue would read `{{` in inline code as a template.
  markdown.renderer.rules.code_inline = (...args) => inlineCode(...args).replace("<code", "<code v-pre");
}

/** A name's page is found by its title and its summary. Its tables would bury the guides in the results. */
function renderForSearch(source, env, markdown) {
  if (!isGenerated(env.relativePath)) return markdown.render(source, env);
  if (env.relativePath.includes(`/${SUPPORTING_TYPES}/`)) return "";
  const fromTitle = source.slice(source.search(/^# /m)).replace(/^```[\s\S]*?^```/gm, "");
  const methods = fromTitle.match(/^### \w+\(\)$/gm) ?? [];
  return markdown.render([fromTitle.split(/^## /m)[0], ...methods].join("\n\n"), env);
}

export default defineConfig({
  title: name,
  description,
  lang: "en",
  base: BASE,
  srcDir: PAGES,
  outDir: "dist",
  // One shared file for the sidebar and the page map, in place of a copy in each of several hundred pages.
  metaChunk: true,
  ignoreDeadLinks: "localhostLinks",
  head: [["link", { rel: "icon", href: "data:," }]],
  // `attrs` would take the braces of `{ to, amount }` for attributes, which GitHub does not do.
  markdown: { anchor: { slugify: anchorOf }, attrs: { disable: true }, config: extendMarkdown },
  vite: { build: { reportCompressedSize: false, chunkSizeWarningLimit: 2000 } },
  themeConfig: {
    nav: [...sections.map(navItem), { text: version, link: linkTo(sitePath("CHANGELOG.md")) }],
    sidebar: { "/": sections.map((section) => sidebarItem(section)), "/reference/": referenceSidebar },
    outline: [2, 3],
    search: {
      provider: "local",
      options: {
        detailedView: true,
        miniSearch: { searchOptions: { combineWith: "AND", fuzzy: 0.1 } },
        _render: renderForSearch,
      },
    },
    socialLinks: REPOSITORY && [{ icon: "github", link: REPOSITORY }],
  },
  transformPageData(page) {
    if (!isGenerated(page.relativePath)) return;
    // A name's page is not in the sidebar, so it has no page before or after it.
    Object.assign(page.frontmatter, { prev: false, next: false, pageClass: "generated" });
  },
  buildEnd({ outDir }) {
    for (const [path, text] of llmsFiles()) {
      mkdirSync(dirname(join(outDir, path)), { recursive: true });
      writeFileSync(join(outDir, path), text);
    }
  },
});
