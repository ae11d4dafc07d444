const SPARE_BYTES = 1024;
/** Memory that is never touched costs next to nothing, while each copy of a large buffer does. */
const GROWTH = 4;

/** A growing buffer that codecs append to. */
export class Writer {
  bytes: Uint8Array = new Uint8Array(SPARE_BYTES);
  view: DataView = new DataView(this.bytes.buffer);
  length = 0;
  depth = 0;

  /** Claims `size` bytes and gives their offset. Read `bytes` and `view` afterwards, since they may be replaced. */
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

  byte(value: number): void {
    const offset = this.reserve(1);
    this.bytes[offset] = value;
  }

  uleb(value: number): void {
    for (; value > 127; value >>>= 7) this.byte(value | 128);
    this.byte(value);
  }

  raw(bytes: Uint8Array): void {
    const offset = this.reserve(bytes.length);
    this.bytes.set(bytes, offset);
  }
}
