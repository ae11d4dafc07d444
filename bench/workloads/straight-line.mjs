// The least that BCS can cost: hand-written calls on a buffer of the right size, with no checks. Its growth with size is
// the machine's own, from its caches, its allocator and its collector.
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

export function encodeStraight(write, value, scratch) {
  const view = new DataView(scratch.buffer);
  let at = 0;
  function take(size) {
    at += size;
    return at - size;
  }
  const output = {
    serializeU8: (byte) => view.setUint8(take(1), byte),
    serializeBool: (flag) => output.serializeU8(+flag),
    serializeU32: (integer) => view.setUint32(take(4), integer, true),
    serializeU64: (integer) => view.setBigUint64(take(8), integer, true),
    serializeU128(integer) {
      output.serializeU64(integer);
      output.serializeU64(integer >> 64n);
    },
    serializeU32AsUleb128(integer) {
      for (; integer > 127; integer >>>= 7) output.serializeU8(integer | 128);
      output.serializeU8(integer);
    },
    serializeFixedBytes: (bytes) => scratch.set(bytes, take(bytes.length)),
    serializeBytes(bytes) {
      output.serializeU32AsUleb128(bytes.length);
      output.serializeFixedBytes(bytes);
    },
    serializeStr: (text) => output.serializeBytes(encoder.encode(text)),
  };
  write(output, value);
  return scratch.slice(0, at);
}

export function decodeStraight(read, bytes) {
  const view = new DataView(bytes.buffer);
  let at = 0;
  function take(size) {
    at += size;
    return at - size;
  }
  const input = {
    deserializeU8: () => bytes[take(1)],
    deserializeBool: () => input.deserializeU8() === 1,
    deserializeU32: () => view.getUint32(take(4), true),
    deserializeU64: () => view.getBigUint64(take(8), true),
    deserializeU128: () => input.deserializeU64() | (input.deserializeU64() << 64n),
    deserializeUleb128AsU32() {
      const byte = input.deserializeU8();
      return byte < 128 ? byte : (byte & 127) + 128 * input.deserializeUleb128AsU32();
    },
    deserializeFixedBytes: (size) => bytes.slice(take(size), at),
    deserializeBytes: () => input.deserializeFixedBytes(input.deserializeUleb128AsU32()),
    deserializeStr: () => decoder.decode(input.deserializeBytes()),
  };
  return read(input);
}
