// Usage: npm run example -- <name> [arguments]. Runs examples/<name>.ts against the source, with no build.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");
const [name, ...args] = process.argv.slice(2);
const names = readdirSync(join(root, "examples")).flatMap((file) => (file.endsWith(".ts") ? [file.slice(0, -3)] : []));
if (!names.includes(name)) {
  console.error(`Name an example: ${names.join(", ")}`);
  process.exit(2);
}

const outfile = join(root, "node_modules", ".cache", "examples", `${name}.mjs`);
await build({
  entryPoints: [join(root, "examples", `${name}.ts`)],
  outfile,
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  logLevel: "error",
});
process.exitCode = spawnSync(process.execPath, [outfile, ...args], { stdio: "inherit" }).status ?? 1;
