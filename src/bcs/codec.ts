import { AptosError, fail } from "../errors.js";
import { type Bytes, type BytesInput, toBytes } from "./bytes.js";
import { Reader } from "./reader.js";
import { Writer } from "./writer.js";

/** Encodes and decodes one BCS type. It decodes to `Out`, and encodes from `In`, which may accept more forms. */
export interface Codec<Out, In = Out> {
  /**
   * Appends a value to the writer. Call it from a codec of your own; elsewhere, use `encode`.
   *
   * @example
   * const seconds: Pick<Codec<Date>, "write"> = {
   *   write: (writer, date) => u64.write(writer, Math.floor(date.getTime() / 1000)),
   * };
   * encode(seconds, new Date());
   */
  write(writer: Writer, value: In): void;
  /**
   * Reads the next value from the reader. Call it from a codec of your own; elsewhere, use `decode`.
   *
   * @example
   * const seconds: Pick<Codec<Date>, "read"> = { read: (reader) => new Date(Number(u64.read(reader)) * 1000) };
   * decode(seconds, "0x00d2496b00000000");
   */
  read(reader: Reader): Out;
}

export type AnyCodec = Codec<unknown, unknown>;
/** The type that a codec decodes to. */
export type Output<C> = C extends { read(reader: Reader): infer Out } ? Out : never;
/** The type that a codec encodes from. */
export type Input<C> = C extends { write(writer: Writer, value: infer In): void } ? In : never;

const MAX_KEPT_BUFFER = 2 ** 18;
let idleWriter: Writer | undefined;

/** Adds one step, such as `.name` or `[2]`, to the path of a bad value. Each container does so as the error passes. */
export function within(error: unknown, step: string): unknown {
  if (error instanceof AptosError) {
    const located = error as AptosError & { path?: string };
    located.path = step + (located.path ?? "");
  }
  return error;
}

/** Returns the error with `subject` and the bad value's path in front of its message. */
export function locate(error: unknown, subject: string): unknown {
  if (!(error instanceof AptosError) || error.code === "abi_missing") return error;
  const { path = "" } = error as { path?: string };
  return new AptosError(error.code, `${subject}${path && ` at ${path.slice(0, 200)}`}: ${error.message}`);
}

/**
 * Encodes a value as BCS.
 *
 * @param subject - Begins an error's message. Defaults to "Cannot encode".
 * @throws `AptosError` with the code `invalid_argument` or `invalid_address` if the value does not fit the codec, and
 * `limit_exceeded` if it is nested more than 500 deep. The message has the path to the bad part.
 * @example
 * const bytes = encode(struct({ to: address, amount: u64 }), { to: bob, amount: 5n });
 */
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

/**
 * Decodes BCS as strictly as the chain does: one canonical value, with no bytes left over.
 *
 * @param subject - Begins an error's message. Defaults to "Cannot decode".
 * @throws `AptosError` with the code `invalid_bcs` if the bytes are not such a value, and `limit_exceeded` if it is
 * nested more than 500 deep or would take too much memory.
 * @example
 * decode(vector(u16), "0x0201000200"); // [1, 2]
 */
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

/**
 * Makes a codec at its first use, so that a type can contain itself.
 *
 * @example
 * type Tree = { children: Tree[] };
 * const tree: Codec<Tree> = lazy(() => struct({ children: vector(tree) }));
 * encode(tree, { children: [{ children: [] }] });
 */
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

/**
 * Returns a codec with the same bytes as `codec`, and other JavaScript types.
 *
 * @param toBase - Runs before encoding.
 * @param fromBase - Runs after decoding.
 * @example
 * const date = transform(
 *   u64,
 *   (value: Date) => value.getTime(),
 *   (ms) => new Date(Number(ms)),
 * );
 * decode(date, encode(date, new Date(0)));
 */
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
