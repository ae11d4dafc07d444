import { NO_END } from "../../reading/following/batch.js";
import type { SourceFilter } from "../../reading/following/source.js";
import { LENGTH_DELIMITED, VARINT, type Wire } from "./protobuf.js";
import { KINDS } from "./response.js";

/** The server rejects a longer filter. */
const MAX_FILTER_BYTES = 10_000;
const STRUCT_NAME = /^0x[\da-f]+(::[\w$]+){0,2}/;

/** A message to send: the value of each field, by its number. A list repeats the field. */
interface Fields {
  [number: number]: bigint | string | Uint8Array | Fields | Fields[] | undefined;
}

function encodeMessage(wire: Wire, fields: Fields): Uint8Array {
  const writer = new wire.BinaryWriter();
  for (const [key, values] of Object.entries(fields)) {
    for (const value of [values ?? []].flat()) {
      writer.tag(Number(key), typeof value === "bigint" ? VARINT : LENGTH_DELIMITED);
      if (typeof value === "bigint") writer.uint64(value);
      else if (typeof value === "string") writer.string(value);
      else writer.bytes(value instanceof Uint8Array ? value : encodeMessage(wire, value));
    }
  }
  return writer.finish();
}

/** An address, a module and a name, as far as they are given. The server cannot filter by type arguments. */
function nameParts(name: string): Fields {
  const [address, module, member] = STRUCT_NAME.exec(name)?.[0].split("::") ?? [];
  return { 1: address, 2: module, 3: member };
}

// The numbers are those of the service's BooleanTransactionFilter and of the messages inside it.
const allOf = (filters: Fields[]): Fields => ({ 2: { 1: filters } });
const anyOf = (filters: Fields[]): Fields => ({ 3: { 1: filters } });
const ofKind = (kind: number): Fields => ({ 1: { 1: { 2: BigInt(kind) } } });
const sentBy = (sender: string): Fields => ({ 1: { 2: { 1: sender } } });
const calling = (name: string): Fields => ({ 1: { 2: { 2: { 1: nameParts(name) } } } });
const emitting = (type: string): Fields => ({ 1: { 3: { 1: nameParts(type) } } });

/** A filter that admits at least what is wanted, or `undefined` for everything. */
export function encodeFilter(wire: Wire, { senders, functions, eventTypes }: SourceFilter): Uint8Array | undefined {
  const canFilter = (names: readonly string[] | undefined) => names?.every((name) => STRUCT_NAME.test(name));
  const conditions = [
    senders?.map(sentBy),
    canFilter(functions) && functions?.map(calling),
    canFilter(eventTypes) && eventTypes?.map(emitting),
  ]
    .flatMap((choices) => (choices ? [choices] : []))
    .sort((a, b) => a.length - b.length)
    .map(anyOf);
  // A block's last transaction keeps the position moving, and no event filter matches a validator's.
  const always = [KINDS.block_epilogue, KINDS.state_checkpoint, KINDS.validator].map(ofKind);
  // The longest conditions are left to the follower until the rest fits.
  for (; conditions.length; conditions.pop()) {
    const filter = encodeMessage(wire, anyOf([allOf(conditions), ...always]));
    if (filter.length <= MAX_FILTER_BYTES) return filter;
  }
  return undefined;
}

export function encodeRequest(wire: Wire, from: bigint, end: bigint, filter: Uint8Array | undefined): Uint8Array {
  return encodeMessage(wire, { 1: from, 2: end < NO_END ? end - from : undefined, 4: filter });
}
