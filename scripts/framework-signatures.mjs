// Refreshes tests/fixtures/framework-signatures.json: the signatures and struct layouts that src/framework relies on.
//
//   node scripts/framework-signatures.mjs [--check] [abis.json] [0x1::module::name ...]
//
// abis.json (or APTOS_FRAMEWORK_ABIS) is an array of module ABIs as a node serves them. Names after it are added to
// those that the fixture has. With --check nothing is written, and a difference is a failure.
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const FIXTURE = new URL("../tests/fixtures/framework-signatures.json", import.meta.url);

function stop(message) {
  console.error(message);
  process.exit(1);
}

const args = process.argv.slice(2);
const added = args.filter((arg) => arg.includes("::"));
const path = args.find((arg) => arg !== "--check" && !added.includes(arg)) ?? process.env.APTOS_FRAMEWORK_ABIS;
if (!path) stop("Pass the path of the framework's ABIs, or set APTOS_FRAMEWORK_ABIS.");
const modules = JSON.parse(readFileSync(path, "utf8"));

function signatureOf(id) {
  const [address, moduleName, name] = id.split("::");
  const module = modules.find((candidate) => candidate.address === address && candidate.name === moduleName);
  const struct = module?.structs.find((candidate) => candidate.name === name);
  if (struct) return { kind: "struct", fields: struct.fields };
  const found = module?.exposed_functions.find((candidate) => candidate.name === name);
  if (!found?.is_entry && !found?.is_view) stop(`${path} has no struct, entry function or view ${id}.`);
  const kind = found.is_view ? "view" : "entry";
  return { kind, typeParams: found.generic_type_params.length, params: found.params, returns: found.return };
}

const present = existsSync(FIXTURE) ? JSON.parse(readFileSync(FIXTURE, "utf8")) : {};
const ids = [...new Set([...Object.keys(present), ...added])].sort();
if (args.includes("--check")) {
  const changed = ids.filter((id) => JSON.stringify(present[id]) !== JSON.stringify(signatureOf(id)));
  if (changed.length) stop(`These differ from ${path}:\n${changed.join("\n")}`);
  console.log(`All ${ids.length} signatures match.`);
} else {
  const lines = ids.map((id) => `  ${JSON.stringify(id)}: ${JSON.stringify(signatureOf(id))}`);
  writeFileSync(FIXTURE, `{\n${lines.join(",\n")}\n}\n`);
  console.log(`Wrote ${ids.length} signatures.`);
}
