import { join } from "node:path";
import { addressCodec } from "../../bcs/address.js";
import type { Bytes } from "../../bcs/bytes.js";
import { decode, locate } from "../../bcs/codec.js";
import { option, vector } from "../../bcs/containers.js";
import { u8, u64 } from "../../bcs/integers.js";
import { struct } from "../../bcs/records.js";
import { bytes, string } from "../../bcs/scalars.js";
import { describe, fail, hasCode } from "../../errors.js";
import { checkPackage } from "../../framework/compiled-package.js";
import { readBytecode } from "../../move/bytecode/file.js";
import { type Links, readLinks } from "../../move/bytecode/links.js";
import { type FilePath, pathOf, readFileBytes, showPath } from "../text-file.js";
import { COMPILE_ADVICE, findPackageFolder, isFolder, type ModuleFile, readOwnModules } from "./build-folder.js";
import { readPayloadFile } from "./payload-file.js";

/** The metadata holds each module's source, zipped. */
const MAX_METADATA_BYTES = 2 ** 24;

type Module = ModuleFile & Links;

function linked(file: ModuleFile): Module {
  try {
    return { ...file, ...readBytecode("module", file.code, readLinks) };
  } catch (error) {
    throw locate(error, file.source);
  }
}

/** The names of the modules in a `0x1::code::PackageMetadata`, in the compiler's order. */
function moduleNamesIn(metadata: Uint8Array, path: string): string[] {
  const extension = option(struct({ typeName: string, data: bytes }));
  const layout = struct({
    name: string,
    upgradePolicy: u8,
    upgradeNumber: u64,
    sourceDigest: string,
    manifest: bytes,
    modules: vector(struct({ name: string, source: bytes, sourceMap: bytes, extension })),
    dependencies: vector(struct({ account: addressCodec, name: string })),
    extension,
  });
  try {
    return decode(layout, metadata).modules.map(({ name }) => name);
  } catch (error) {
    throw locate(error, `The package metadata in ${showPath(path)} is damaged`);
  }
}

/** Puts each module after those that it uses, and otherwise keeps the order of `names`. */
function inDependencyOrder(modules: Module[], names: string[], path: string): Module[] {
  const byName = new Map(modules.map((module) => [module.self.name, module]));
  const found = modules.map(({ self }) => self.name).sort();
  if (`${found}` !== `${[...names].sort()}`) {
    const problem = `has the modules ${describe(`${found}`)}, but its metadata lists ${describe(`${names}`)}`;
    fail("invalid_argument", `${showPath(path)} ${problem}. Compile the package again`);
  }
  const ordered = new Set<Module>();
  const begun = new Set<Module>();
  function add(module: Module | undefined): void {
    if (!module || ordered.has(module)) return;
    if (begun.has(module)) fail("invalid_module", `${module.source} uses itself through other modules`);
    begun.add(module);
    for (const { address, name } of module.uses) if (address === module.self.address) add(byName.get(name));
    ordered.add(module);
  }
  for (const name of names) add(byName.get(name));
  return [...ordered];
}

async function readBuildFolder(path: string): Promise<{ metadata: Uint8Array; files: ModuleFile[] }> {
  const folder = await findPackageFolder(path);
  const metadata = await readFileBytes(join(folder, "package-metadata.bcs"), MAX_METADATA_BYTES).catch((error) => {
    if (!hasCode(error, "not_found")) throw error;
    return fail("not_found", `${showPath(folder)} has no package-metadata.bcs. ${COMPILE_ADVICE}`);
  });
  return { metadata, files: await readOwnModules(folder) };
}

/**
 * Reads a compiled Move package, ready for `deployPackage`. It compiles nothing, and makes no request.
 *
 * @param path - A Move project after `aptos move compile --save-metadata`, its `build` folder, or `build/NAME`. Or the
 *   JSON file of `aptos move build-publish-payload`, in UTF-8 or UTF-16.
 * @throws `AptosError` with the code `not_found` if nothing has been compiled there, `invalid_module` or `invalid_bcs`
 *   if a module or the metadata is damaged, and `invalid_argument` if the files are not those of one package.
 * @example
 * const { address } = await deployPackage(aptos, alice, await loadPackage("move"));
 */
export async function loadPackage(path: FilePath): Promise<{
  /** The contents of `package-metadata.bcs`. */
  metadata: Bytes;
  /** Each module's bytecode. A module comes after those that it uses. */
  modules: Bytes[];
}> {
  const given = pathOf(path);
  const { metadata, files } = await ((await isFolder(given)) ? readBuildFolder(given) : readPayloadFile(given));
  const ordered = inDependencyOrder(files.map(linked), moduleNamesIn(metadata, given), given);
  const loaded = { metadata: new Uint8Array(metadata), modules: ordered.map(({ code }) => new Uint8Array(code)) };
  checkPackage(loaded);
  return loaded;
}
