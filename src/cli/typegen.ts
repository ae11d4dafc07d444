import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { fail } from "../errors.js";
import { type AptosError, address, type Client, iterateModules, type ModuleAbi } from "../index.js";
import { moduleIdOf } from "../move/abi-cache.js";
import { writeFileAtomically } from "../node/atomic-write.js";
import { findPackageFolder, isFolder, readMvFile, readOwnModules } from "../node/packages/build-folder.js";
import { fileError, readTextFile, showPath } from "../node/text-file.js";
import { printable } from "../reading/explaining/printable.js";
import { abisOfFile, findDependency } from "./abi-build.js";
import { type FindModule, withDependencies } from "./abi-dependencies.js";
import { parseAbis, readAbis } from "./abi-json.js";
import { byFileName, HEADER, sourceText } from "./abi-source-text.js";
import { type Command, clientOf, jsonLine, parseOptions, UsageError } from "./command.js";

/** Over ten times the whole framework with its bytecode. */
const MAX_FILE_BYTES = 2 ** 26;

const help = `Usage: aptos-sdk typegen <source>... [options]

Writes each module's ABI as a TypeScript file, with the types that it uses from other modules.

Sources:
  folder             A compiled Move project, or its build folder
  file.mv            One compiled module
  0xADDRESS          Every module at an address (needs --network)
  0xADDRESS::module  One module (needs --network)
  file.json          ABIs as the node or the Aptos CLI prints them

Options:
  --out <folder>          Where the files go. Default: abis
  --network <name | url>  Where modules, and the types that they use, are fetched from.
                          The API key is read from APTOS_API_KEY.
  --check                 Write nothing, and exit with 1 if a file is missing or outdated
  --json                  Print the result as JSON`;

interface OutputFile {
  module: string;
  path: string;
  text: string;
  /** What is at `path` now. */
  status: "current" | "outdated" | "missing";
}

async function fetchModule({ rest }: Client, address: string, module_name: string): Promise<ModuleAbi[]> {
  return readAbis(await rest.getAccountModule({ address, module_name }), `The node's ${address}::${module_name}`);
}

/** Adds the folder of a compiled package to `packageFolders`, since it also holds the modules that the package uses. */
async function readPath(path: string, packageFolders: string[]): Promise<ModuleAbi[]> {
  if (await isFolder(path)) {
    const folder = await findPackageFolder(path);
    packageFolders.push(folder);
    return (await readOwnModules(folder)).flatMap(abisOfFile);
  }
  if (path.endsWith(".mv")) return abisOfFile(await readMvFile(path));
  return parseAbis(await readTextFile(path, MAX_FILE_BYTES), showPath(path));
}

async function readSource(source: string, client: Client | undefined, packageFolders: string[]): Promise<ModuleAbi[]> {
  const [, digits, name] = /^(0x[\da-f]{1,64}|[\da-f]{60,64})(?:::([\w$]+))?$/i.exec(source.trim()) ?? [];
  if (!digits) return readPath(source, packageFolders);
  if (!client) throw new UsageError("Reading modules from an address needs --network");
  const owner = address(digits, { pad: true });
  if (name) return fetchModule(client, owner, name);
  const listed: unknown[] = [];
  for await (const module of iterateModules(client, owner)) listed.push(module);
  return readAbis(listed, `The account ${owner}`);
}

interface Sources {
  modules: Map<string, ModuleAbi>;
  packageFolders: string[];
}

async function readSources(sources: string[], client: Client | undefined): Promise<Sources> {
  const packageFolders: string[] = [];
  const modules = new Map<string, ModuleAbi>();
  for (const source of sources) {
    for (const abi of await readSource(source, client, packageFolders)) {
      const id = moduleIdOf(abi);
      if (modules.has(id) && JSON.stringify(modules.get(id)) !== JSON.stringify(abi)) {
        fail("invalid_abi", `${showPath(source)} holds a second, different ABI of ${id}. Keep one of them`);
      }
      modules.set(id, abi);
    }
  }
  return { modules, packageFolders };
}

function moduleFinder({ modules, packageFolders }: Sources, client: Client | undefined): FindModule {
  const known = new Map<string, ModuleAbi | undefined>(modules);
  return async (id) => {
    if (!known.has(id)) {
      const [owner = "", name = ""] = id.split("::");
      const compiled = await findDependency(packageFolders, id);
      known.set(id, compiled ?? (client && (await fetchModule(client, owner, name))[0]));
    }
    return known.get(id);
  };
}

async function statusOf(path: string, text: string): Promise<OutputFile["status"]> {
  // Line ends are evened out in reading, since Git may check a file out with CRLF.
  const existing = await readTextFile(path, MAX_FILE_BYTES).catch((error: AptosError) => {
    if (error.code !== "not_found") throw error;
  });
  if (!existing) return "missing";
  if (!existing.includes(HEADER)) fail("already_exists", `${path} is not typegen's. Move it, or choose another --out`);
  return existing === text ? "current" : "outdated";
}

async function write(folder: string, files: OutputFile[]): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error) => Promise.reject(fileError("create", folder, error)));
  for (const { path, text } of files) await writeFileAtomically(path, text, { mode: 0o666, overwrite: true });
}

export const typegen: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseOptions(args, {
      out: { type: "string" },
      network: { type: "string" },
      check: { type: "boolean" },
      json: { type: "boolean" },
    });
    const { out = "abis", check } = values;
    if (!positionals.length) throw new UsageError("typegen needs an address, a module, a Move project or a JSON file");
    const client = clientOf(values.network, terminal);
    const sources = await readSources(positionals, client);

    // All is worked out before anything is written, so that an error leaves the folder as it was.
    const find = moduleFinder(sources, client);
    const files: OutputFile[] = [];
    const untyped = new Set<string>();
    for (const [name, module] of byFileName([...sources.modules.values()])) {
      const { abi, missing } = await withDependencies(module, find);
      for (const id of missing) untyped.add(id);
      const path = join(out, name);
      const text = sourceText(abi);
      files.push({ module: moduleIdOf(abi), path, text, status: await statusOf(path, text) });
    }
    const stale = files.filter(({ status }) => status !== "current");
    if (!check) await write(out, stale);

    const report = files.map(({ module, path, status }) => ({
      module,
      path,
      status: check || status === "current" ? status : "written",
    }));
    if (values.json) terminal.print(jsonLine({ files: report, untyped: [...untyped].sort() }));
    else for (const { path, status } of report) terminal.print(`${status.padEnd(9)}${printable(path)}`);
    if (untyped.size) {
      const list = [...untyped].sort().join(", ");
      terminal.warn(
        `aptos-sdk: no ABI was found for ${list}, so they stay loosely typed. Add their files or --network`,
      );
    }
    if (check && stale.length) {
      terminal.warn(`aptos-sdk: ${stale.length} of ${files.length} files are not current. Run again without --check`);
      return 1;
    }
    return 0;
  },
};
