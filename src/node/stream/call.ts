import type { ClientHttp2Stream, IncomingHttpHeaders } from "node:http2";
import { AptosError, fail } from "../../errors.js";
import { fieldsOf, messageOf } from "../../guards.js";
import { abortable, settlesWithin } from "../../internal/timers.js";
import type { Endpoint } from "./endpoint.js";
import { createFrameReader, toFrame, unpack } from "./frames.js";
import { checkHeaders, checkTrailers } from "./status.js";

/** How far the server may run ahead of the reader. HTTP/2's own 64 KiB would be all that a round trip carries. */
const WINDOW_BYTES = 4 * 2 ** 20;

function responseOf(stream: ClientHttp2Stream): Promise<IncomingHttpHeaders> {
  return new Promise((resolve, reject) => {
    stream.once("response", resolve).on("error", reject);
    stream.once("close", () => reject(new Error("the connection was closed")));
  });
}

/**
 * Makes one call on a connection of its own, and yields its messages as they are asked for. It ends when the server
 * says that it has finished, or after a silence: a quiet chain and a dead connection look alike, and calling again
 * serves both.
 */
export async function* call(
  endpoint: Endpoint,
  request: Uint8Array,
  signal: AbortSignal | undefined,
): AsyncGenerator<Buffer | "silence", void> {
  const { origin, headers, ca, timeoutMs, scrub } = endpoint;
  const arrives = (step: Promise<unknown>) => abortable(settlesWithin(step, timeoutMs), signal);
  const { connect } = await import("node:http2");
  const session = connect(origin, { ca, settings: { initialWindowSize: WINDOW_BYTES } });
  try {
    // An error of the session also ends its stream, and is reported from there.
    session.on("error", () => {});
    session.once("connect", () => session.destroyed || session.setLocalWindowSize(WINDOW_BYTES));
    // While a read waits, its timer keeps the process alive. A follower that is dropped half-read must not.
    session.unref();
    const stream = session.request(headers);
    let trailers: IncomingHttpHeaders | undefined;
    stream.once("trailers", (received) => {
      trailers = received;
    });
    const response = responseOf(stream);
    stream.end(toFrame(request));
    if (!(await arrives(response))) fail("timeout", `No reply from ${origin} within ${timeoutMs} ms`);
    checkHeaders(endpoint, await response);

    const frames = createFrameReader();
    const chunks: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
    for (;;) {
      const arriving = chunks.next();
      if (!(await arrives(arriving))) {
        if (frames.isMidFrame()) fail("timeout", `The stream from ${origin} stalled for ${timeoutMs} ms`);
        return yield "silence";
      }
      const chunk = await arriving;
      if (chunk.done) break;
      frames.add(chunk.value);
      for (let frame = frames.take(); frame; frame = frames.take()) yield await unpack(frame);
    }
    checkTrailers(endpoint, trailers ?? (await response));
    if (frames.isMidFrame()) fail("invalid_reply", "The stream ended in the middle of a message");
  } catch (error) {
    if (error instanceof AptosError) throw error;
    const reason = fieldsOf(fieldsOf(error).cause).message || messageOf(error);
    fail("network_error", scrub(`Cannot read the stream from ${origin}: ${reason}`));
  } finally {
    session.destroy();
  }
}
