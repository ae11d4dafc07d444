// What the Aptos compiler notes beside the code: attributes such as `#[view]`, and the names of error codes.

import { decode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import { u8, u64 } from "../../bcs/integers.js";
import { struct } from "../../bcs/records.js";
import { bytes, string } from "../../bcs/scalars.js";
import { decodeText } from "../../bcs/text.js";
import { type BytecodeFile, METADATA } from "./file.js";

export interface MetadataEntry {
  key: string;
  value: Uint8Array;
}

/** The `kind` of each attribute. Early compilers gave views a kind of their own. */
export const LEGACY_VIEW = 0;
export const VIEW = 1;
export const EVENT = 4;
export const RANDOMNESS = 5;

export interface Attributed {
  /** The name of a struct or of a function. */
  name: string;
  attributes: { kind: number; args: string[] }[];
}

export interface Annotations {
  /** The module's error constants. A `description` is the constant's doc comment, or empty. */
  errors: { code: bigint; name: string; description: string }[];
  structs: Attributed[];
  functions: Attributed[];
}

export function readMetadata({ reader, table }: BytecodeFile): MetadataEntry[] {
  return table(METADATA, () => ({ key: decodeText(bytes.read(reader)), value: bytes.read(reader) }));
}

export function readAnnotations(file: BytecodeFile): Annotations {
  const entries = readMetadata(file);
  const [current, first] = ["v1", "v0"].map((form) => entries.find(({ key }) => key === `aptos::metadata_${form}`));
  const errors = vector(struct({ code: u64, name: string, description: string }));
  const attributed = vector(struct({ name: string, attributes: vector(struct({ kind: u8, args: vector(string) })) }));
  const none: Annotations = { errors: [], structs: [], functions: [] };
  if (!current) return first ? { ...none, errors: decode(errors, first.value) } : none;
  const all = decode(struct({ errors, structs: attributed, functions: attributed }), current.value);
  // The chain ignores attributes in version 5.
  return file.version > 5 ? all : { ...none, errors: all.errors };
}

/** The names of the structs or functions that have an attribute of one of these kinds. */
export function namesWith(members: Attributed[], ...kinds: number[]): Set<string> {
  const marked = members.filter(({ attributes }) => attributes.some(({ kind }) => kinds.includes(kind)));
  return new Set(marked.map(({ name }) => name));
}
