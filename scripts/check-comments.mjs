// Usage: npm run check:comments -- [folders or files in src]
// Requires a doc comment on every public name, field and option, and an `@example` on every public function and
// method. Compiles each example, with every export of the package and the names of comments/scope.ts in scope.
import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { checkComments } from "./comments/check.mjs";
import { ENTRY_POINTS } from "./entry-points.mjs";

const root = join(import.meta.dirname, "..");

/** Takes `src/api` or `api`, and returns the path from the root. */
function sourcePath(argument) {
  const paths = [root, join(root, "src")].map((base) => relative(root, resolve(base, argument)).replaceAll("\\", "/"));
  const path = paths.find((candidate) => /^src(\/|$)/.test(candidate) && existsSync(join(root, candidate)));
  if (path) return path;
  console.error(`${argument} is not a file or folder in src`);
  process.exit(2);
}

const wanted = process.argv.slice(2).map(sourcePath);
const isWanted = (path) => !wanted.length || wanted.some((prefix) => `${path}/`.startsWith(`${prefix}/`));
const { problems, names, examples } = checkComments(root, ENTRY_POINTS, isWanted);

for (const { path, line, message } of problems) console.log(`${path}:${line}: ${message}`);
console.log(`Checked ${names} public names and members, and ${examples} examples: ${problems.length} problems`);
process.exitCode = problems.length ? 1 : 0;
