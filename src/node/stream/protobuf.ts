import type { BinaryReader } from "@bufbuild/protobuf/wire";
import { AptosError, fail } from "../../errors.js";

/** The library is handed in, since it is loaded only once a stream is read. */
export type Wire = typeof import("@bufbuild/protobuf/wire");

export const VARINT = 0;
export const LENGTH_DELIMITED = 2;
const WIRE_TYPE_BITS = 3;
const WIRE_TYPE_MASK = 7;

interface Input {
  reader: BinaryReader;
  /** The reader's bytes. Text and hex come fastest straight from a Buffer. */
  buffer: Buffer;
}

/** How to read one kind of value. */
export interface Kind<T> {
  wireType: number;
  read(input: Input): T;
}

/** The fields that are wanted, by name. Any other is passed over. */
type Fields = Record<string, readonly [number: number, kind: Kind<unknown>, repeated?: "repeated"]>;

/** Protobuf leaves out what is zero, false or empty, so every field may be absent. */
type Decoded<F extends Fields> = {
  [Name in keyof F]?: F[Name][2] extends "repeated" ? ReturnType<F[Name][1]["read"]>[] : ReturnType<F[Name][1]["read"]>;
};

/** Reads a length, and returns the offset at which that value ends. */
function endOfValue({ reader }: Input): number {
  const length = reader.uint32();
  return length <= reader.len - reader.pos ? reader.pos + length : fail("invalid_reply", "it is cut short");
}

function delimited<T>(take: (buffer: Buffer, start: number, end: number) => T): Kind<T> {
  return {
    wireType: LENGTH_DELIMITED,
    read(input) {
      const end = endOfValue(input);
      const start = input.reader.pos;
      input.reader.pos = end;
      return take(input.buffer, start, end);
    },
  };
}

export const integer: Kind<bigint> = { wireType: VARINT, read: ({ reader }) => BigInt(reader.uint64()) };
export const boolean: Kind<boolean> = { wireType: VARINT, read: ({ reader }) => reader.bool() };
export const text = delimited((buffer, start, end) => buffer.toString("utf8", start, end));
export const hex = delimited((buffer, start, end) => `0x${buffer.toString("hex", start, end)}`);
export const json = delimited((buffer, start, end): unknown => JSON.parse(buffer.toString("utf8", start, end)));
/** A message that is left for later, or whose presence is all that counts. */
export const unread = delimited((buffer, start, end) => buffer.subarray(start, end));

/** A message, which can also stand alone with no length in front. */
export interface Message<T> extends Kind<T> {
  readUntil(input: Input, end: number): T;
}

export function message<const F extends Fields, T>(fields: F, shape: (decoded: Decoded<F>) => T): Message<T> {
  const byNumber: { name: string; kind: Kind<unknown>; isRepeated: boolean }[] = [];
  for (const [name, [number, kind, repeated]] of Object.entries(fields)) {
    byNumber[number] = { name, kind, isRepeated: !!repeated };
  }

  function readUntil(input: Input, end: number): T {
    const { reader } = input;
    const decoded: Record<string, unknown> = {};
    while (reader.pos < end) {
      const tag = reader.uint32();
      const wireType = tag & WIRE_TYPE_MASK;
      const field = byNumber[tag >>> WIRE_TYPE_BITS];
      if (!field) {
        if (wireType === LENGTH_DELIMITED) reader.pos = endOfValue(input);
        else reader.skip(wireType);
        continue;
      }
      const { name, kind, isRepeated } = field;
      if (wireType !== kind.wireType) fail("invalid_reply", `its field ${name} has the wrong type`);
      const value = kind.read(input);
      if (!isRepeated) decoded[name] = value;
      else if (decoded[name]) (decoded[name] as unknown[]).push(value);
      else decoded[name] = [value];
    }
    return reader.pos === end ? shape(decoded as Decoded<F>) : fail("invalid_reply", "a field runs past its message");
  }
  return { wireType: LENGTH_DELIMITED, read: (input) => readUntil(input, endOfValue(input)), readUntil };
}

export function decodeMessage<T>({ BinaryReader }: Wire, kind: Message<T>, buffer: Buffer): T {
  try {
    return kind.readUntil({ reader: new BinaryReader(buffer), buffer }, buffer.length);
  } catch (error) {
    // The parsers' own messages may quote the input.
    const reason = error instanceof AptosError ? error.message : "it is not protobuf with JSON inside";
    fail("invalid_reply", `Cannot decode a message of the stream: ${reason}`);
  }
}
