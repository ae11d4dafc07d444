// Builds dist/modules for bundlers: one ES module for each source file, with its source map.
// A bundler puts a whole module in one chunk. Small modules let it leave what a page loads with import() for later.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { build } from "esbuild";
import { ENTRY_POINTS } from "./entry-points.mjs";
import { pureConstants } from "./pure-constants.mjs";

const root = join(import.meta.dirname, "..");
const OUTPUT = "dist/modules";

// bip39 is copied into the module that imports it, so that it uses our @noble/hashes and not the older one it pins.
const keepImports = {
  name: "keep-imports",
  setup(build) {
    build.onResolve({ filter: /./ }, ({ kind, path }) =>
      kind === "entry-point" || path === "@scure/bip39" ? undefined : { path, external: true },
    );
  },
};

const sources = readdirSync(join(root, "src"), { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name));
const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: sources.map((name) => join("src", name)),
  outbase: "src",
  outdir: OUTPUT,
  bundle: true,
  format: "esm",
  platform: "neutral",
  target: "es2022",
  sourcemap: true,
  // Without `verbatimModuleSyntax`, an import of types alone leaves nothing behind.
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
  plugins: [keepImports, pureConstants],
  metafile: true,
  write: false,
  logLevel: "error",
});

// Only what an entry point reaches is written. That leaves out the command, and the files that hold only types.
const reached = new Set(ENTRY_POINTS.map(({ source }) => source.replace(/^src(.*)\.ts$/, `${OUTPUT}$1.js`)));
for (const file of reached) {
  for (const { path } of metafile.outputs[file].imports) {
    if (path.startsWith(".")) reached.add(posix.join(posix.dirname(file), path));
  }
}

rmSync(join(root, OUTPUT), { recursive: true, force: true });
const wanted = new Set([...reached].flatMap((file) => [join(root, file), join(root, `${file}.map`)]));
for (const { path, contents } of outputFiles.filter(({ path }) => wanted.has(path))) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}
