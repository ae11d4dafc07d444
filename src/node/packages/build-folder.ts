// The folder that the Move compiler writes: build/NAME/bytecode_modules holds the package's own modules, and its
// dependencies/OTHER those of each package that it uses.
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { fail } from "../../errors.js";
import { MAX_BYTECODE_BYTES } from "../../move/bytecode/file.js";
import { fileError, readFileBytes, showPath, systemCode } from "../text-file.js";

const MODULES = "bytecode_modules";
/** Several times what the chain takes in one package. It bounds the memory that a wrong folder can take. */
export const MAX_MODULES = 2048;

export const COMPILE_ADVICE = 'Run "aptos move compile --save-metadata"';

export interface ModuleFile {
  /** Names the module in an error. */
  source: string;
  code: Uint8Array;
}

export async function isFolder(path: string): Promise<boolean> {
  return stat(path).then(
    (stats) => stats.isDirectory(),
    () => false,
  );
}

/** The paths in a folder, sorted, without hidden ones such as the `._name` that macOS adds. None if it is absent. */
async function pathsIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error): string[] => {
    if (systemCode(error) === "ENOENT" || systemCode(error) === "ENOTDIR") return [];
    throw fileError("read", folder, error);
  });
  return names
    .filter((name) => !name.startsWith("."))
    .sort()
    .map((name) => join(folder, name));
}

/** Returns `build/NAME`, given that folder, `build`, or the Move project that holds them. */
export async function findPackageFolder(path: string): Promise<string> {
  if (await isFolder(join(path, MODULES))) return path;
  const build = (await isFolder(join(path, "build"))) ? join(path, "build") : path;
  const found: string[] = [];
  for (const folder of await pathsIn(build)) if (await isFolder(join(folder, MODULES))) found.push(folder);
  const [first, second] = found;
  if (!first) fail("not_found", `${showPath(path)} holds no compiled Move package. ${COMPILE_ADVICE}`);
  if (second) {
    fail("invalid_argument", `${showPath(first)} and ${showPath(second)} are both compiled packages. Pass one of them`);
  }
  return first;
}

export async function readMvFile(path: string): Promise<ModuleFile> {
  return { source: showPath(path), code: await readFileBytes(path, MAX_BYTECODE_BYTES) };
}

/** Reads the package's own modules, in the order of their file names. */
export async function readOwnModules(packageFolder: string): Promise<ModuleFile[]> {
  const folder = join(packageFolder, MODULES);
  const paths = (await pathsIn(folder)).filter((path) => path.endsWith(".mv"));
  if (!paths.length) fail("not_found", `${showPath(folder)} holds no modules. ${COMPILE_ADVICE}`);
  if (paths.length > MAX_MODULES) fail("limit_exceeded", `${showPath(folder)} holds over ${MAX_MODULES} modules`);
  const files: ModuleFile[] = [];
  for (const path of paths) files.push(await readMvFile(path));
  return files;
}

/** Reads the modules of this name among the package's dependencies. Several addresses may have one, as `token` shows. */
export async function readDependenciesNamed(packageFolder: string, name: string): Promise<ModuleFile[]> {
  const files: ModuleFile[] = [];
  for (const folder of await pathsIn(join(packageFolder, MODULES, "dependencies"))) {
    const path = join(folder, `${name}.mv`);
    if ((await pathsIn(folder)).includes(path)) files.push(await readMvFile(path));
  }
  return files;
}
