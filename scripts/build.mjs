// Usage: npm run build. Builds dist/: the modules for bundlers, the bundles for Node.js, and the declarations.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const remove = (folder) => rmSync(join(root, folder), { recursive: true, force: true });

async function run(script, ...args) {
  // npm reads what `npm pack` prints, so a step's output goes to stderr.
  const [code] = await once(spawn(process.execPath, [script, ...args], { cwd: root, stdio: ["ignore", 2, 2] }), "exit");
  if (code !== 0) throw new Error(`The build failed in ${script}`);
}

const tsup = (...args) => run("node_modules/tsup/dist/cli-default.js", ...args);

// Given the source, tsup would compile all of it again for each entry point. So it gets finished declarations to join.
async function buildDeclarations() {
  await run("node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json");
  await tsup("--env.BUILD=types");
  remove("dist/declarations");
}

async function buildCode() {
  await run("scripts/build-modules.mjs");
  await tsup();
}

remove("dist");
await Promise.all([buildDeclarations(), buildCode()]);
await run("scripts/finish-build.mjs");
