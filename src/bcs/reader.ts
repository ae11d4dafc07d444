import { fail } from "../errors.js";
import type { Bytes } from "./bytes.js";
import { BYTES_COST, claim, roomFor } from "./room.js";

/** Items of no size take memory but no input, so one decoding may hold only this many beyond its input's length. */
const MAX_EMPTY_ITEMS = 65_536;
/** Up to this length a loop copies faster than a call does. */
const SHORT_COPY = 64;

/** Written out, this reads four little-endian bytes nearly twice as fast as a loop does. */
export function int32At(bytes: Uint8Array, offset: number): number {
  return (
    (bytes[offset] as number) |
    ((bytes[offset + 1] as number) << 8) |
    ((bytes[offset + 2] as number) << 16) |
    ((bytes[offset + 3] as number) << 24)
  );
}

/** A cursor over bytes that never reads past their end. */
export class Reader {
  /** The position of the next byte to read. */
  offset = 0;
  /** How many structs and enums are open. The limit is 500. */
  depth = 0;
  /** How many more vector items of no size may be read. */
  emptyItems = MAX_EMPTY_ITEMS;
  /** How many more bytes of memory the decoded values may take. */
  room: number;
  /** One array for every empty value, since each new one would take memory but no input. */
  private empty?: Bytes;

  constructor(
    /** The whole input. */
    readonly bytes: Uint8Array,
  ) {
    this.room = roomFor(bytes.length);
  }

  /** Throws `invalid_bcs` with this problem and the current offset. */
  fail(problem: string): never {
    fail("invalid_bcs", `${problem} at byte ${this.offset}`);
  }

  /** Moves past `size` bytes and returns their offset. Throws `invalid_bcs` if the input ends first. */
  skip(size: number): number {
    const offset = this.offset;
    if (size > this.bytes.length - offset) this.fail(`input ends before the ${size} bytes`);
    this.offset += size;
    return offset;
  }

  /** Reads one byte. */
  byte(): number {
    return this.bytes[this.skip(1)] as number;
  }

  /** Reads a little-endian unsigned integer of `size` bytes, at most four. */
  uint(size: number): number {
    const { bytes } = this;
    const offset = this.skip(size);
    if (size === 4) return int32At(bytes, offset) >>> 0;
    let value = 0;
    for (let i = 0; i < size; i++) value |= (bytes[offset + i] as number) << (i * 8);
    return value;
  }

  /** Reads a length or a variant's number. */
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

  /** Reads `size` bytes into a new array, even if the input is a Node.js `Buffer`, whose own `slice` shares memory. */
  raw(size: number): Bytes {
    const { bytes } = this;
    const offset = this.skip(size);
    claim(this, BYTES_COST);
    if (!size) {
      this.empty ??= new Uint8Array();
      return this.empty;
    }
    if (size > SHORT_COPY) {
      const end = offset + size;
      return bytes.constructor === Uint8Array ? bytes.slice(offset, end) : new Uint8Array(bytes.subarray(offset, end));
    }
    const copy = new Uint8Array(size);
    for (let i = 0; i < size; i++) copy[i] = bytes[offset + i] as number;
    return copy;
  }
}
