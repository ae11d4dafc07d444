import { promisify } from "node:util";
import { fail } from "../../errors.js";

/** A flag for compression, and the length as a big-endian u32. */
const PREFIX_BYTES = 5;
/** The most that the hosted service sends in one message. */
const MAX_MESSAGE_BYTES = 256 * 2 ** 20;

export interface Frame {
  isCompressed: boolean;
  body: Buffer;
}

/** Takes chunks as they arrive, which do not line up with frames. */
export interface FrameReader {
  add(chunk: Buffer): void;
  /** The next whole frame, if there is one. */
  take(): Frame | undefined;
  isMidFrame(): boolean;
}

function failTooLong(): never {
  fail("limit_exceeded", "A message of the stream is over 256 MiB");
}

export function toFrame(body: Uint8Array): Buffer {
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32BE(body.length, 1);
  return Buffer.concat([prefix, body]);
}

export function createFrameReader(): FrameReader {
  let chunks: Buffer[] = [];
  let size = 0;
  /** Chunks are joined only once this many bytes are in, so that a long frame is not copied over and over. */
  let needed = PREFIX_BYTES;
  return {
    add(chunk) {
      chunks.push(chunk);
      size += chunk.length;
    },
    isMidFrame: () => size > 0,
    take() {
      if (size < needed) return undefined;
      const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
      chunks = [bytes];
      const [flag, length] = [bytes.readUInt8(0), bytes.readUInt32BE(1)];
      if (flag > 1) fail("invalid_reply", "The reply is not gRPC. Check the stream's URL");
      if (length > MAX_MESSAGE_BYTES) failTooLong();
      needed = PREFIX_BYTES + length;
      if (size < needed) return undefined;
      const body = bytes.subarray(PREFIX_BYTES, needed);
      chunks = size > needed ? [bytes.subarray(needed)] : [];
      size -= needed;
      needed = PREFIX_BYTES;
      return { isCompressed: flag === 1, body };
    },
  };
}

export async function unpack({ isCompressed, body }: Frame): Promise<Buffer> {
  if (!isCompressed) return body;
  const { gunzip } = await import("node:zlib");
  return promisify(gunzip)(body, { maxOutputLength: MAX_MESSAGE_BYTES }).catch((error) =>
    error.code === "ERR_BUFFER_TOO_LARGE"
      ? failTooLong()
      : fail("invalid_reply", "A message of the stream is not gzip"),
  );
}
