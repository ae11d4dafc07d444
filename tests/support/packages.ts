import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { abiFromBytecode, toBytes } from "aptos-sdk";
import { encode, uleb128 } from "aptos-sdk/bcs";
import { scratchFolder } from "./folders.js";
import { counter, echo, money } from "./probe-abis.js";

const read = (path) => JSON.parse(readFileSync(new URL(`../fixtures/${path}`, import.meta.url), "utf8"));

/** One of our Move packages, as the compiler made it. */
export const compiled = (name) => read(`${name}/compiled.json`);

/** That package's ABIs, as a real node served them. */
export const servedAbis = (name) => (name === "probe" ? [counter, echo, money] : read(`${name}/abis.json`));

/** The shop package, compiled for another address. */
export function shopAt(owner, which = "modules") {
  const shop = compiled("shop");
  const modules = shop[which].map((code) => code.replaceAll(shop.address.slice(2), owner.slice(2)));
  return { metadata: shop.metadata, modules };
}

export const uleb = (n) => [...encode(uleb128, n)];

/** A module of version 10 at 0x0 with these tables. Its first identifier is its name. */
export function moduleWith(more, identifiers = [1, ...Buffer.from("m")], handles = [0, 0]) {
  const tables = [...more, [1, handles], [7, identifiers], [8, Array(32).fill(0)]];
  let offset = 0;
  const headers = tables.flatMap(([kind, rows]) => {
    offset += rows.length;
    return [kind, ...uleb(offset - rows.length), ...uleb(rows.length)];
  });
  const start = Buffer.from("a11ceb0b0a00000a", "hex");
  return Uint8Array.from([...start, tables.length, ...headers, ...tables.flatMap(([, rows]) => rows), 0]);
}

/** A Move project as the compiler leaves it. `dependencies` has the bytecode of other modules, by path. */
export function compiledProject({ metadata, modules }, dependencies = {}) {
  const project = scratchFolder();
  const folder = join(project, "build", "Package");
  const files = {
    "package-metadata.bcs": metadata,
    "bytecode_modules/._hidden.mv": "0x00",
    "bytecode_scripts/main.mv": compiled("probe").scripts.swap,
    "../locks/lock": "0x",
  };
  for (const code of modules) files[`bytecode_modules/${abiFromBytecode(code).name}.mv`] = code;
  for (const [path, code] of Object.entries(dependencies)) files[`bytecode_modules/dependencies/${path}`] = code;
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), toBytes(content));
  }
  return { project, folder };
}

/** The text of the file that `aptos move build-publish-payload` writes. */
export function payloadText({ metadata, modules }, function_id = "0x1::code::publish_package_txn") {
  const args = [metadata, modules].map((value) => ({ type: "hex", value }));
  return JSON.stringify({ function_id, type_args: [], args }, null, 2);
}
