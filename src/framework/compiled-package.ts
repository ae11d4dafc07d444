import type { Address } from "../bcs/address.js";
import { type BytesInput, toBytes } from "../bcs/bytes.js";
import { locate } from "../bcs/codec.js";
import { fail } from "../errors.js";
import { openFile } from "../move/bytecode/file.js";
import { readLinks } from "../move/bytecode/links.js";
import { checkList } from "./calls.js";

/** Covers a piece's index and its length on the wire. */
const PIECE_OVERHEAD = 5;

/** A Move package, as the Aptos CLI compiles it. */
export interface CompiledPackage {
  /** The contents of `package-metadata.bcs`. */
  metadata: BytesInput;
  /** Each module's bytecode, in the compiler's order: a module comes after those that it uses. */
  modules: readonly BytesInput[];
}

export interface CheckedPackage {
  metadata: Uint8Array;
  modules: Uint8Array[];
  /** The address that all its modules were compiled for. */
  compiledFor: Address;
}

/** One transaction's part of a package. The chain appends each piece to the module with its index. */
export interface Chunk {
  metadata: Uint8Array;
  indices: number[];
  pieces: Uint8Array[];
}

function located<T>(subject: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw locate(error, subject);
  }
}

export function checkPackage(given: CompiledPackage): CheckedPackage {
  const metadata = located("metadata", () => toBytes(given?.metadata));
  const modules = checkList("modules", given.modules).map((code, i) => located(`modules[${i}]`, () => toBytes(code)));
  const [compiledFor, other] = new Set(
    modules.map((code, i) =>
      located(`modules[${i}] is no compiled Move module`, () => readLinks(openFile(code)).self.address),
    ),
  );
  if (!metadata.length || !compiledFor)
    fail("invalid_argument", "A package needs its metadata and at least one module");
  if (other) fail("invalid_argument", `The modules are for both ${compiledFor} and ${other}. Leave dependencies out`);
  return { metadata, modules, compiledFor };
}

export function packageSize({ metadata, modules }: CheckedPackage): number {
  return modules.reduce((total, code) => total + code.length + PIECE_OVERHEAD, metadata.length);
}

/** Cuts a package into chunks of at most `size` bytes: first the metadata, then each module in order. */
export function splitPackage({ metadata, modules }: CheckedPackage, size: number): Chunk[] {
  const chunks: Chunk[] = [];
  let room = 0;
  for (const [position, bytes] of [metadata, ...modules].entries()) {
    for (let offset = 0; offset < bytes.length; ) {
      if (room <= PIECE_OVERHEAD) {
        chunks.push({ metadata: new Uint8Array(), indices: [], pieces: [] });
        room = size;
      }
      const chunk = chunks.at(-1) as Chunk;
      const piece = bytes.subarray(offset, offset + room - PIECE_OVERHEAD);
      if (position) {
        chunk.indices.push(position - 1);
        chunk.pieces.push(piece);
      } else chunk.metadata = piece;
      offset += piece.length;
      room -= piece.length + PIECE_OVERHEAD;
    }
  }
  return chunks;
}
