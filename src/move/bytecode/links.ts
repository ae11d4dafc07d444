import { type BytecodeFile, readSelfIndex } from "./file.js";
import { type ModuleHandle, readNameTables } from "./types.js";

export interface Links {
  self: ModuleHandle;
  /** The modules whose types or functions it names. */
  uses: ModuleHandle[];
}

/** Reads which module this is, and which it uses. It takes any bytecode version, so a newer one can be published. */
export function readLinks(file: BytecodeFile): Links {
  const selfIndex = readSelfIndex(file);
  const { modules } = readNameTables(file);
  const self = file.pick(modules, selfIndex);
  return { self, uses: modules.filter((module) => module !== self) };
}
