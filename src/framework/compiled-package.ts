import { type Address, addressCodec } from "../bcs/address.js";
import { type BytesInput, toBytes } from "../bcs/bytes.js";
import { locate } from "../bcs/codec.js";
import { Reader } from "../bcs/reader.js";
import { fail } from "../errors.js";
import { checkList } from "./calls.js";

const MAGIC = 0x0beb1ca1;
const MODULE_HANDLES = 1;
const ADDRESSES = 8;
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

/** The address in a module's own handle, whose index follows the tables. */
function moduleAddress(code: Uint8Array): Address {
  const reader = new Reader(code);
  if (reader.uint(4) !== MAGIC) reader.fail("no Move magic number ending");
  reader.skip(4);
  const tables = new Map<number, { offset: number; size: number }>();
  for (let left = reader.uleb(); left; left--)
    tables.set(reader.byte(), { offset: reader.uleb(), size: reader.uleb() });
  const contents = reader.skip([...tables.values()].reduce((total, { size }) => total + size, 0));
  const ownHandle = reader.uleb();
  if (reader.offset < code.length) reader.fail("bytes left over, as in a script,");

  function table(kind: number): Reader {
    const { offset, size } = tables.get(kind) ?? reader.fail(`no table ${kind}`);
    return new Reader(code.subarray(contents + offset, contents + offset + size));
  }
  // A handle is the index of an address, then that of a name.
  const handles = table(MODULE_HANDLES);
  for (let i = 0; i < ownHandle * 2; i++) handles.uleb();
  const addresses = table(ADDRESSES);
  addresses.skip(handles.uleb() * 32);
  return addressCodec.read(addresses);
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
    modules.map((code, i) => located(`modules[${i}] is no compiled Move module`, () => moduleAddress(code))),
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
