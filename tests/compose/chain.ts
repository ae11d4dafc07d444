// A node that serves modules: the kit and the probe as they were compiled, and the framework's signatures as modules
// that are assembled here.
import { readFileSync } from "node:fs";
import { createClient } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { abiFromBytecode } from "../../src/move/bytecode/abi.js";
import { readModule } from "../../src/move/bytecode/module.js";
import { bytesOf, probe } from "../support/recordings.js";

const read = (path) => JSON.parse(readFileSync(new URL(`../fixtures/${path}`, import.meta.url), "utf8"));

export const { declared, scripts: RECORDED } = read("compose/scripts.json");
export const kit = read("kit/compiled.json");
export const KIT = "0x2188b270f09e29dc0cfc291d8fba4cdc5fc02863ef79004d35ed6d8b071c14b0";
export const APT = ["0x1::aptos_coin::AptosCoin"];
export const part = (name, args = [], typeArgs = []) => ({ function: `${KIT}::parts::${name}`, typeArgs, args });

const TOKENS = { bool: 1, u8: 2, u64: 3, u128: 4, address: 5, signer: 12 };
const bits = (names) => names.reduce((sum, name) => sum + { copy: 1, drop: 2, store: 4, key: 8 }[name], 0);
const uleb = (n) => (n > 127 ? [(n & 127) | 128, ...uleb(n >> 7)] : [n]);

/** A module of version 6 whose functions and structs are all native. `imported` is what it says of others' structs. */
export function assemble(moduleId, { functions, structs }, imported = structs) {
  const tables = { 1: [], 2: [], 3: [], 5: [], 7: [], 8: [], 10: [], 12: [] };
  function add(kind, row) {
    const index = tables[kind].findIndex((other) => `${other}` === `${row}`);
    return index < 0 ? tables[kind].push(row) - 1 : index;
  }
  const name = (text) => add(7, [text.length, ...Buffer.from(text)]);
  function owner(id) {
    const [address, module] = id.split("::");
    return add(1, [add(8, [...bytesOf(address.slice(2).padStart(64, "0"))]), name(module)]);
  }
  const isOwn = (id) => id.startsWith(`${moduleId}::`);
  function struct(id) {
    const { abilities, typeParams } = (isOwn(id) ? structs : imported)[id];
    const params = typeParams.flatMap(({ constraints, phantom }) => [bits(constraints), +phantom]);
    return add(2, [owner(id), name(id.split("::")[2]), bits(abilities), typeParams.length, ...params]);
  }
  function token(text) {
    const [, prefix, referred] = /^(&mut |&)(.*)/.exec(text) ?? [];
    if (prefix) return [prefix === "&" ? 6 : 7, ...token(referred)];
    if (/^T\d$/.test(text)) return [9, +text[1]];
    const [, outer, inner] = /^([^<]*)<(.*)>$/.exec(text) ?? [];
    if (outer === "vector") return [10, ...token(inner)];
    return outer ? [11, struct(outer), 1, ...token(inner)] : TOKENS[text] ? [TOKENS[text]] : [8, struct(text)];
  }
  const signature = (types) => add(5, [types.length, ...types.flatMap(token)]);

  const self = owner(moduleId);
  for (const id of Object.keys(structs).filter(isOwn)) add(10, [struct(id), 1]);
  for (const [id, { typeParams, params, returns }] of Object.entries(functions).filter(([id]) => isOwn(id))) {
    const row = [self, name(id.split("::")[2]), signature(params), signature(returns), typeParams.length];
    add(12, [add(3, [...row, ...typeParams.map(bits)]), 1, 2, 0]);
  }
  const filled = Object.entries(tables).filter(([, rows]) => rows.length);
  let offset = 0;
  const headers = filled.flatMap(([kind, rows]) => {
    const header = [+kind, ...uleb(offset), ...uleb(rows.flat().length)];
    offset += rows.flat().length;
    return header;
  });
  const contents = filled.flatMap(([, rows]) => rows.flat());
  return `0xa11ceb0b06000000${Buffer.from([filled.length, ...headers, ...contents, self]).toString("hex")}`;
}

const moduleIdOf = (id) => id.split("::").slice(0, 2).join("::");
const FRAMEWORK = new Set([...Object.keys(declared.functions), ...Object.keys(declared.structs)].map(moduleIdOf));

const MODULES = [
  ...[...FRAMEWORK, "0x1::math64"].map((id) => [id, assemble(id, declared)]),
  ...[...kit.modules, ...probe.modules].map((code) => {
    const { address, name } = readModule(bytesOf(code)).self;
    return [`${address}::${name}`, code];
  }),
];

/** `modules` can be changed, `requested` lists the modules that were asked for, and `delayOf` holds each reply back. */
export function createChain({ delayOf = () => 0 } = {}) {
  const node = createTestNode();
  const modules = new Map(MODULES);
  const requested = [];
  async function fetch(url, init) {
    const [, address, name] = /\/accounts\/(\w+)\/module\/(\w+)/.exec(url) ?? [];
    if (!name) return node.fetch(url, init);
    const id = `${address}::${name}`;
    requested.push(id);
    if (delayOf(id)) await new Promise((resolve) => setTimeout(resolve, delayOf(id)));
    const bytecode = modules.get(id);
    if (!bytecode)
      return Response.json({ message: "Module not found", error_code: "module_not_found" }, { status: 404 });
    return Response.json({ bytecode, abi: abiFromBytecode(bytesOf(bytecode)) });
  }
  return { node, modules, requested, fetch, aptos: createClient({ network: "local", fetch, retries: 0 }) };
}

/** A callback for `compose` that makes calls as the fixture writes them. */
export function makeCalls(calls) {
  return async (script) => {
    const results = [];
    function argument(given) {
      if (given?.signer !== undefined) return script.signer(given.signer);
      if (given?.result) return results[given.result[0]][given.result[1]];
      return given?.vector?.map(argument) ?? given;
    }
    for (const call of calls) results.push(await script.call({ ...call, args: call.args.map(argument) }));
  };
}
