// Writes llms.txt and llms-full.txt, the forms of the manual that coding assistants read. See https://llmstxt.org.
import { contents, pagesIn, read } from "../scripts/markdown.mjs";
import { siteText } from "./pages.mjs";
import { BASE, isGenerated, SITE_URL, sitePath } from "./paths.mjs";

const { name, description } = JSON.parse(read("package.json"));

/** Each page is also served as Markdown, beside its HTML. The reference's generated pages are HTML only. */
function urlOf(path) {
  return (SITE_URL?.href ?? BASE) + (isGenerated(path) ? path.replace(/\.md$/, ".html") : path);
}

function listOf(section) {
  const lines = pagesIn(section.items).map(({ title, path, summary }) => {
    const link = `- [${title}](${urlOf(sitePath(path))})`;
    return summary ? `${link}: ${summary}` : link;
  });
  return `## ${section.title}\n\n${lines.join("\n")}\n`;
}

/** Returns the files to serve, as a map from each path in the site to its text. */
export function llmsFiles() {
  const sections = contents();
  const pages = new Map(pagesIn(sections).map(({ path }) => [sitePath(path), siteText(path, urlOf)]));
  const heading = `# ${name}\n\n> ${description}\n`;
  const note = `The whole manual is in one file at ${urlOf("llms-full.txt")}.\n`;
  return new Map([
    ...pages,
    ["llms.txt", [heading, note, ...sections.map(listOf)].join("\n")],
    ["llms-full.txt", [heading, ...pages.values()].join("\n---\n\n")],
  ]);
}
