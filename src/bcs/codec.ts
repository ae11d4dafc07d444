import { AptosError, fail } from "../errors.js";
import { type Bytes, type BytesInput, toBytes } from "./bytes.js";
import { Reader } from "./reader.js";
import { Writer } from "./writer.js";

/** Both directions of one BCS type. It gives back `Out`, and takes the looser `In`. */
export interface Codec<Out, In = Out> {
  write(writer: Writer, value: In): void;
  read(reader: Reader): Out;
}

export type AnyCodec = Codec<unknown, unknown>;
/** The type that a codec decodes to. */
export type Output<C> = C extends { read(reader: Reader): infer Out } ? Out : never;
/** The type that a codec encodes from. */
export type Input<C> = C extends { write(writer: Writer, value: infer In): void } ? In : never;

const MAX_KEPT_BUFFER = 2 ** 18;
let idleWriter: Writer | undefined;

/** Notes one step of the way to a bad value, as its error passes up through a container. */
export function within(error: unknown, step: string): unknown {
  if (error instanceof AptosError) {
    const located = error as AptosError & { path?: string };
    located.path = step + (located.path ?? "");
  }
  return error;
}

/** Puts `subject` and the noted path in front of an error's message. */
export function locate(error: unknown, subject: string): unknown {
  if (!(error instanceof AptosError) || error.code === "abi_missing") return error;
  const { path = "" } = error as { path?: string };
  return new AptosError(error.code, `${subject}${path && ` at ${path.slice(0, 200)}`}: ${error.message}`);
}

/** Encodes a value as BCS. `subject` names it in an error. */
export function encode<In>(
  codec: Pick<Codec<unknown, In>, "write">,
  value: NoInfer<In>,
  subject = "Cannot encode",
): Bytes {
  // A new buffer costs more than encoding a small value, so one is reused, and wiped after each use.
  const writer = idleWriter ?? new Writer();
  idleWriter = undefined;
  try {
    codec.write(writer, value);
    const { bytes, length } = writer;
    return length === bytes.length && length > MAX_KEPT_BUFFER ? (bytes as Bytes) : bytes.slice(0, length);
  } catch (error) {
    throw locate(error, subject);
  } finally {
    if (writer.bytes.length <= MAX_KEPT_BUFFER) {
      writer.bytes.fill(0, 0, writer.length);
      writer.length = writer.depth = 0;
      idleWriter = writer;
    }
  }
}

/** Decodes BCS as strictly as the chain does: one canonical value, with no bytes left over. */
export function decode<Out>(codec: Pick<Codec<Out>, "read">, bytes: BytesInput, subject = "Cannot decode"): Out {
  try {
    const reader = new Reader(toBytes(bytes));
    const value = codec.read(reader);
    if (reader.offset < reader.bytes.length) reader.fail("bytes left over");
    return value;
  } catch (error) {
    throw locate(error, subject);
  }
}

/** Counts one level of struct or enum against the chain's limit of 500. */
export function descend(cursor: { depth: number }): void {
  if (++cursor.depth > 500) fail("limit_exceeded", "nested more than 500 deep");
}

/** Defers a codec until its first use, so that a type can contain itself. */
export function lazy<Out, In = Out>(make: () => Codec<Out, In>): Codec<Out, In> {
  let made: Codec<Out, In> | undefined;
  // A type can contain itself through vectors or options alone, where no struct counts the levels.
  const own = { depth: 0 };
  function enter<T>(use: (codec: Codec<Out, In>) => T): T {
    try {
      descend(own);
      made ??= make();
      return use(made);
    } finally {
      own.depth--;
    }
  }
  return {
    write: (writer, value) => enter((codec) => codec.write(writer, value)),
    read: (reader) => enter((codec) => codec.read(reader)),
  };
}

/** Gives a codec other JavaScript types over the same bytes. */
export function transform<Out, In, BaseOut, BaseIn>(
  codec: Codec<BaseOut, BaseIn>,
  toBase: (value: In) => BaseIn,
  fromBase: (value: BaseOut) => Out,
): Codec<Out, In> {
  return {
    write: (writer, value) => codec.write(writer, toBase(value)),
    read: (reader) => fromBase(codec.read(reader)),
  };
}
