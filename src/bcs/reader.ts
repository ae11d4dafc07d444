import { fail } from "../errors.js";

/** Items of no size take memory but no input, so one decoding may hold only this many beyond its input's length. */
const MAX_EMPTY_ITEMS = 65_536;

/** A cursor over bytes that never reads past their end. */
export class Reader {
  offset = 0;
  depth = 0;
  emptyItems = MAX_EMPTY_ITEMS;

  constructor(readonly bytes: Uint8Array) {}

  fail(problem: string): never {
    fail("invalid_bcs", `${problem} at byte ${this.offset}`);
  }

  /** Passes over `size` bytes and gives their offset. */
  skip(size: number): number {
    const offset = this.offset;
    if (size > this.bytes.length - offset) this.fail(`input ends before the ${size} bytes`);
    this.offset += size;
    return offset;
  }

  byte(): number {
    return this.bytes[this.skip(1)] as number;
  }

  /** A little-endian unsigned integer of at most four bytes. */
  uint(size: number): number {
    const offset = this.skip(size);
    const at = (i: number) => (i < size ? (this.bytes[offset + i] as number) << (i * 8) : 0);
    // Written out, this reads integers nearly twice as fast as a loop does.
    return (at(0) | at(1) | at(2) | at(3)) >>> 0;
  }

  uleb(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 35; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) {
        if ((byte || scale === 1) && value < 2 ** 32) return value;
        break;
      }
    }
    this.fail("malformed uleb128");
  }

  /** A copy, also when the input is a Node.js Buffer, whose own `slice` shares memory. */
  raw(size: number): Uint8Array {
    const offset = this.skip(size);
    return new Uint8Array(this.bytes.subarray(offset, offset + size));
  }
}
