const SPARE_BYTES = 1024;
/** The buffer grows by this factor, since unused memory is cheap and copying a large buffer is not. */
const GROWTH = 4;

/** A growing buffer that codecs append to. */
export class Writer {
  /** The buffer. Only its first `length` bytes are in use. */
  bytes: Uint8Array = new Uint8Array(SPARE_BYTES);
  /** A view of `bytes`. */
  view: DataView = new DataView(this.bytes.buffer);
  /** How many bytes have been written. */
  length = 0;
  /** How many structs and enums are open. The limit is 500. */
  depth = 0;

  /** Reserves `size` bytes and returns their offset. Read `bytes` and `view` afterwards, since they may be replaced. */
  reserve(size: number): number {
    const offset = this.length;
    if (offset + size > this.bytes.length) {
      // Outside a struct a long run is likely the whole value, and a buffer that it fills exactly needs no second copy.
      const grown = new Uint8Array(Math.max(offset + size + (this.depth && SPARE_BYTES), offset * GROWTH));
      grown.set(this.bytes);
      this.bytes = grown;
      this.view = new DataView(grown.buffer);
    }
    this.length += size;
    return offset;
  }

  /** Appends one byte. */
  byte(value: number): void {
    const offset = this.reserve(1);
    this.bytes[offset] = value;
  }

  /** Appends a length or a variant's number, from 0 to 2^32 - 1. The value is not checked. */
  uleb(value: number): void {
    for (; value > 127; value >>>= 7) this.byte(value | 128);
    this.byte(value);
  }

  /** Appends bytes, with no length in front. */
  raw(bytes: Uint8Array): void {
    const offset = this.reserve(bytes.length);
    this.bytes.set(bytes, offset);
  }
}
