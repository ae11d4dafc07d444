import { decode } from "../../bcs/codec.js";
import { Reader } from "../../bcs/reader.js";
import { fail } from "../../errors.js";

/**
 * One byte can decode to an object of a hundred bytes, so a megabyte of small values would fill the heap. This allows
 * four values for each byte of the largest ordinary transaction. Larger ones are mostly code, which is one value.
 */
const MAX_VALUES = 2 ** 18;

class BoundedReader extends Reader {
  constructor(
    bytes: Uint8Array,
    private readonly budget: { left: number },
  ) {
    super(bytes);
  }

  /** Every read goes through here. The structs around a value count too, since they take no bytes of their own. */
  override skip(size: number): number {
    this.budget.left -= 1 + this.depth;
    if (this.budget.left < 0) fail("limit_exceeded", "it holds more values than any transaction that the chain takes");
    return super.skip(size);
  }
}

export type BoundedDecode = <T>(read: (reader: Reader) => T, bytes: Uint8Array, subject?: string) => T;

/** Returns a `decode` whose calls share one budget of values. */
export function boundedDecoder(): BoundedDecode {
  const budget = { left: MAX_VALUES };
  return (read, bytes, subject) => {
    function readBounded(outer: Reader) {
      const reader = new BoundedReader(outer.bytes, budget);
      const value = read(reader);
      outer.offset = reader.offset;
      return value;
    }
    return decode({ read: readBounded }, bytes, subject);
  };
}
