// A compiled module as the ABI that a node would serve for it.
import { type BytesInput, toBytes } from "../../bcs/bytes.js";
import type { FunctionAbi, ModuleAbi, StructAbi } from "../abi.js";
import { abilityNames } from "../format-type.js";
import { readBytecode } from "./file.js";
import { EVENT, LEGACY_VIEW, namesWith, VIEW } from "./metadata.js";
import { type CompiledModule, type Field, readModuleFile, type StructDefinition } from "./module.js";
import { createTokenWriter, moduleText, trimAddress } from "./token-text.js";
import type { Abilities, Token } from "./types.js";

type Write = (token: Token) => string;

const typeParam = (constraints: Abilities): object => ({ constraints: abilityNames(constraints) });

/** Two definitions with one name are damage, and many of them would let a small file make a huge ABI. */
function hasRepeatedName(definitions: { handle: { name: string } }[]): boolean {
  return new Set(definitions.map(({ handle }) => handle.name)).size < definitions.length;
}

/** `Option` has become an enum, but nodes still show it as the struct around a vector that it was. */
function asNodeShows(definition: StructDefinition): StructDefinition {
  const held = definition.variants[1]?.fields[0];
  if (!held || moduleText(definition.handle.module) !== "0x1::option") return definition;
  const fields: Field[] = [{ name: "vec", token: { type: "vector", of: held.token } }];
  return { ...definition, kind: "struct", fields, variants: [] };
}

function structAbis({ structDefinitions, annotations }: CompiledModule, write: Write): StructAbi[] {
  const events = namesWith(annotations.structs, EVENT);
  const fieldAbis = (fields: Field[]) => fields.map(({ name, token }) => ({ name, type: write(token) }));
  return structDefinitions.map(asNodeShows).map(({ handle, kind, fields, variants }) => ({
    name: handle.name,
    is_native: kind === "native",
    is_event: events.has(handle.name),
    is_enum: kind === "enum",
    abilities: abilityNames(handle.abilities),
    generic_type_params: handle.typeParams.map(({ constraints }) => typeParam(constraints)),
    fields: fieldAbis(fields),
    variants: variants.map((variant) => ({ name: variant.name, fields: fieldAbis(variant.fields) })),
  }));
}

function functionAbis({ functionDefinitions, annotations }: CompiledModule, write: Write): FunctionAbi[] {
  const views = namesWith(annotations.functions, VIEW, LEGACY_VIEW);
  return functionDefinitions
    .filter(({ handle, visibility, isEntry }) => visibility !== "private" || isEntry || views.has(handle.name))
    .map(({ handle, visibility, isEntry }) => ({
      name: handle.name,
      visibility,
      is_entry: isEntry,
      is_view: views.has(handle.name),
      generic_type_params: handle.typeParams.map(typeParam),
      params: handle.params.map(write),
      return: handle.returns.map(write),
    }));
}

/**
 * Returns the ABI that a node would serve for a compiled Move module. It makes no request, and does not verify the
 * code. The result checks and encodes calls, but only an ABI that is known to TypeScript types them: see `typegen`.
 *
 * @param bytecode - The contents of a `.mv` file, as bytes or hex.
 * @throws `AptosError` with the code `invalid_module` if the bytes are damaged, are over 1 MiB, or have a bytecode
 * version other than 5 to 10.
 * @example
 * declare const compiled: CompiledPackage;
 * for (const bytecode of compiled.modules) console.log(abiFromBytecode(bytecode).exposed_functions);
 */
export function abiFromBytecode(bytecode: BytesInput): ModuleAbi {
  return readBytecode("module", toBytes(bytecode), (file) => {
    const module = readModuleFile(file);
    if (hasRepeatedName(module.structDefinitions) || hasRepeatedName(module.functionDefinitions)) {
      file.reader.fail("a name that is defined twice, in the tables that end");
    }
    const write = createTokenWriter();
    return {
      address: trimAddress(module.self.address),
      name: module.self.name,
      friends: module.friends.map(moduleText),
      exposed_functions: functionAbis(module, write),
      structs: structAbis(module, write),
    };
  });
}
