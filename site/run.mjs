// Usage: node site/run.mjs serve|build. Serves the manual's site on loopback, or builds it into site/dist.
import { copyFileSync, mkdirSync, rmSync, watchFile } from "node:fs";
import { join } from "node:path";
import { build, createServer } from "vitepress";
import { ROOT } from "../scripts/markdown.mjs";
import { copyToSite, deadLinks, sourceFiles } from "./pages.mjs";
import { PAGES, SITE } from "./paths.mjs";
import { writeReference } from "./reference.mjs";

const command = process.argv[2];
if (command !== "serve" && command !== "build") {
  console.error("Usage: node site/run.mjs serve|build");
  process.exit(2);
}

const dead = deadLinks();
for (const link of dead) console.error(`Dead link at ${link}`);
if (dead.length > 0 && command === "build") process.exit(1);

rmSync(PAGES, { recursive: true, force: true });
console.log("Writing the API reference…");
await writeReference();
for (const path of sourceFiles()) copyToSite(path);

// Mermaid is served as it is published. Bundling it would take longer than the rest of the build.
mkdirSync(join(PAGES, "public"));
copyFileSync(join(SITE, "node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js"), join(PAGES, "public/mermaid.js"));

if (command === "build") {
  await build(SITE);
} else {
  // An edit to a page shows at once. A new page, or a changed doc comment, needs a restart.
  for (const path of sourceFiles()) {
    watchFile(join(ROOT, path), { interval: 500 }, (file) => file.isFile() && copyToSite(path));
  }
  const server = await createServer(SITE, { host: "127.0.0.1" });
  await server.listen();
  server.printUrls();
}
