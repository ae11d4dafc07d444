// The last step of scripts/build.mjs.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const root = join(import.meta.dirname, "..");
const read = (...path) => readFileSync(join(root, ...path), "utf8");
const write = (name, text) => writeFileSync(join(root, "dist", name), text);

const { exports, dependencies } = JSON.parse(read("package.json"));

// tsup drops the `type` of `export type { SomeClass }`, which would promise a value that is not there.
for (const { types, node: code } of Object.values(exports).flatMap((entry) => entry.import ?? [])) {
  const values = await import(pathToFileURL(join(root, code)).href);
  const mark = (item) => (item.startsWith("type ") || item.split(" ").at(-1) in values ? item : `type ${item}`);
  const marked = read(types).replace(/(?<=^export \{ ).+(?= \})/gm, (list) => list.split(", ").map(mark).join(", "));
  writeFileSync(join(root, types), marked);
}

// The declarations are copied, as compiling them a second time would double the build's time.
for (const file of readdirSync(join(root, "dist")).filter((name) => name.endsWith(".d.ts"))) {
  write(file.replace(/ts$/, "cts"), read("dist", file).replace(/(["']\.\/[\w.-]+)\.js(["'])/g, "$1.cjs$2"));
}

// The licences of the bundled dependencies must travel with their code.
const bundled = Object.keys(dependencies).filter((name) => /^@(noble|scure)\//.test(name));
const licences = bundled.map((name) => `${name}\n\n${read("node_modules", name, "LICENSE")}`);
write(
  "third-party-licenses.txt",
  ["The files in this folder hold code from these packages.\n", ...licences].join("\n---\n\n"),
);
