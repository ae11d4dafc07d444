// ABIs from the Move compiler's output, so that types exist before anything is published.
import { locate } from "../bcs/codec.js";
import { abiFromBytecode, type ModuleAbi, toHex } from "../index.js";
import { moduleIdOf } from "../move/abi-cache.js";
import { type ModuleFile, readDependenciesNamed } from "../node/packages/build-folder.js";
import { readAbis } from "./abi-json.js";

/** It passes through the checks of a node's reply, so both give the same file. */
export function abisOfFile({ source, code }: ModuleFile): ModuleAbi[] {
  let abi: ModuleAbi;
  try {
    abi = abiFromBytecode(code);
  } catch (error) {
    throw locate(error, source);
  }
  return readAbis({ abi, bytecode: toHex(code) }, source);
}

/** Finds `address::name` among what these packages were compiled against. */
export async function findDependency(packageFolders: string[], moduleId: string): Promise<ModuleAbi | undefined> {
  const [, name = ""] = moduleId.split("::");
  for (const folder of packageFolders) {
    const abis = (await readDependenciesNamed(folder, name)).flatMap(abisOfFile);
    const found = abis.find((abi) => moduleIdOf(abi) === moduleId);
    if (found) return found;
  }
  return undefined;
}
