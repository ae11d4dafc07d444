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
  offset = 0;
  depth = 0;
  emptyItems = MAX_EMPTY_ITEMS;
  /** How much more memory the decoded values may take. */
  room: number;
  /** Stands for every run of no bytes, each of which would take as much memory as a short one. */
  private empty?: Bytes;

  constructor(readonly bytes: Uint8Array) {
    this.room = roomFor(bytes.length);
  }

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
    const { bytes } = this;
    const offset = this.skip(size);
    if (size === 4) return int32At(bytes, offset) >>> 0;
    let value = 0;
    for (let i = 0; i < size; i++) value |= (bytes[offset + i] as number) << (i * 8);
    return value;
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
