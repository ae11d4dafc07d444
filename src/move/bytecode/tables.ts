// All the tables that modules and scripts share.
import { bytes } from "../../bcs/scalars.js";
import { type BytecodeFile, CONSTANTS, FUNCTION_HANDLES, FUNCTION_INSTANTIATIONS } from "./file.js";
import { type MetadataEntry, readMetadata } from "./metadata.js";
import { type Abilities, type ModuleHandle, readToken, readTypeTables, type Token, type TypeTables } from "./types.js";

/** A function that the code names, its own or another module's. */
export interface FunctionHandle {
  module: ModuleHandle;
  name: string;
  params: Token[];
  returns: Token[];
  /** The constraints of each type parameter. */
  typeParams: Abilities[];
}

export interface Tables extends TypeTables {
  version: number;
  functions: FunctionHandle[];
  instantiations: { handle: FunctionHandle; typeArgs: Token[] }[];
  /** Each value is BCS. */
  constants: { token: Token; value: Uint8Array }[];
  metadata: MetadataEntry[];
}

const OLDEST_VERSION = 5;
const NEWEST_VERSION = 10;
/** The byte before an optional part that is present. */
const SOME = 2;
/** How many indexes follow each kind of resource in an access specifier: any, address, module, struct, instantiation. */
const RESOURCE_INDEXES = [undefined, 0, 1, 1, 1, 2];
const LITERAL_ADDRESS = 2;
const PARAMETER_ADDRESS = 3;
/** The size of the operand of each function attribute. Those of a public struct's accessors name a variant or a field. */
const ATTRIBUTE_BYTES = [undefined, 0, 0, 0, 2, 0, 2, 2, 2, 2];

/** Moves past the optional list of resources that a function may touch. */
export function skipAccessSpecifiers({ reader, list, pick }: BytecodeFile): void {
  if (reader.byte() !== SOME) return;
  list(() => {
    // The kind of access, and whether it is negated.
    reader.skip(2);
    list(() => reader.uleb(), pick(RESOURCE_INDEXES, reader.byte()));
    const address = reader.byte();
    if (address === LITERAL_ADDRESS || address === PARAMETER_ADDRESS) reader.uleb();
    if (address === PARAMETER_ADDRESS && reader.byte() === SOME) reader.uleb();
  });
}

export function readTables(file: BytecodeFile): Tables {
  const { version, reader, table, list, pick } = file;
  if (version < OLDEST_VERSION || version > NEWEST_VERSION) {
    reader.fail(`this SDK reads bytecode versions ${OLDEST_VERSION} to ${NEWEST_VERSION}, but found ${version} ending`);
  }
  const types = readTypeTables(file);
  const { modules, identifiers, signatures, structs } = types;
  const functions = table(FUNCTION_HANDLES, () => {
    const handle = {
      module: pick(modules),
      name: pick(identifiers),
      params: pick(signatures),
      returns: pick(signatures),
      typeParams: list(() => reader.uleb()),
    };
    if (version >= 7) skipAccessSpecifiers(file);
    if (version >= 8) list(() => reader.skip(pick(ATTRIBUTE_BYTES, reader.byte())));
    return handle;
  });
  return {
    ...types,
    version,
    functions,
    instantiations: table(FUNCTION_INSTANTIATIONS, () => ({ handle: pick(functions), typeArgs: pick(signatures) })),
    constants: table(CONSTANTS, () => ({ token: readToken(file, structs), value: bytes.read(reader) })),
    metadata: readMetadata(file),
  };
}
