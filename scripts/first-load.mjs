// The one measure of size, for the tests and the benchmarks: what a page downloads before its first line runs.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "vite";

/** A React page has these whichever SDK it uses, and Node.js has its own modules. */
const NOT_COUNTED = ["react", "@tanstack/react-query", "@opentelemetry/api", /^node:/];

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const gzippedSize = (chunks) => sum(chunks.map(({ code }) => gzipSync(code, { level: 9 }).length));

/** Runs `vite build` with its default settings on files in memory, as if they were in `folder`. */
async function buildChunks(files, folder, external) {
  const pathOf = (name) => join(folder, name).replaceAll("\\", "/");
  const texts = new Map(Object.entries(files).map(([name, text]) => [pathOf(name), text]));
  const inMemory = {
    name: "in-memory",
    enforce: "pre",
    resolveId: { filter: { id: /\.page\.js$/ }, handler: (id) => (texts.has(id) ? id : pathOf(id)) },
    load: { filter: { id: /\.page\.js$/ }, handler: (id) => texts.get(id) },
  };
  const { output } = await build({
    root: folder,
    configFile: false,
    envDir: false,
    logLevel: "error",
    plugins: [inMemory],
    // A test runner sets its own NODE_ENV, which Vite would pass on.
    define: { "process.env.NODE_ENV": '"production"' },
    build: {
      write: false,
      reportCompressedSize: false,
      rolldownOptions: { input: pathOf("main.page.js"), preserveEntrySignatures: "allow-extension", external },
    },
  });
  return output.filter(({ type }) => type === "chunk");
}

/**
 * Builds a program with Vite, resolving its imports from `folder`. The program's `source` is its entry, which may load
 * the code in `lazy` with `import("./lazy.page.js")`. The packages in `external` are left out.
 *
 * Returns the first load, which is the entry chunk and its static imports: its `gzipped` bytes, its `text`, and its
 * `modules` as `[path, bytes before minifying]`. `later` is the gzipped bytes of all the other chunks.
 */
export async function firstLoad({ source, lazy = "", external = [] }, folder) {
  const files = { "main.page.js": source, "lazy.page.js": lazy };
  const chunks = await buildChunks(files, folder, [...NOT_COUNTED, ...external]);
  const reached = new Set(chunks.filter(({ isEntry }) => isEntry));
  for (const { imports } of reached) {
    for (const chunk of chunks) if (imports.includes(chunk.fileName)) reached.add(chunk);
  }
  const first = [...reached];
  return {
    gzipped: gzippedSize(first),
    later: gzippedSize(chunks.filter((chunk) => !reached.has(chunk))),
    text: first.map(({ code }) => code).join("\n"),
    modules: first
      .flatMap(({ modules }) => Object.entries(modules))
      .map(([path, { renderedLength }]) => [path, renderedLength])
      .filter(([, bytes]) => bytes > 0),
  };
}
