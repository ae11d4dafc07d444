import { build } from "esbuild";

/** Returns a program as one minified file for a browser or a Worker, with its imports resolved from `folder`. */
export async function bundle(source, folder, options) {
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir: folder },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
    logLevel: "error",
    // The repository's own settings would resolve the package's name to its source.
    tsconfigRaw: {},
    ...options,
  });
  return outputFiles[0].text;
}
