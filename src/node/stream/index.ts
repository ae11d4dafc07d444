import { fail } from "../../errors.js";
import { NO_END } from "../../reading/following/batch.js";
import { checkChain } from "../../reading/following/ledger-page.js";
import type { SourceBatch, SourceRequest, TransactionSource } from "../../reading/following/source.js";
import { call } from "./call.js";
import { type Endpoint, resolveEndpoint, type TransactionStreamOptions } from "./endpoint.js";
import { decodeMessage, type Wire } from "./protobuf.js";
import { encodeFilter, encodeRequest } from "./request.js";
import { response, transaction, versionOnly } from "./response.js";

export type { TransactionStreamOptions };

/** How many transactions of a message are decoded and held at a time. */
const BATCH_SIZE = 100;

/** How far one read has come. */
interface Progress {
  next: bigint;
  end: bigint;
  isFiltered: boolean;
}

/** Moves on to `version`. Only a filter may leave versions out. */
function skipTo(progress: Progress, version: bigint, isAllowed = progress.isFiltered): void {
  if (version <= progress.next || progress.next === progress.end) return;
  if (!isAllowed) fail("invalid_reply", `The stream left out the versions from ${progress.next} to ${version - 1n}`);
  progress.next = version < progress.end ? version : progress.end;
}

/** Under a filter, a transaction out of its place would pass for a repeat and be lost. */
function inOrder(wire: Wire, transactions: Buffer[]): Buffer[] {
  return transactions
    .map((bytes) => ({ bytes, version: decodeMessage(wire, versionOnly, bytes) }))
    .sort((a, b) => Number(a.version - b.version))
    .map(({ bytes }) => bytes);
}

function* batchesOf(
  wire: Wire,
  { transactions, range }: ReturnType<typeof response.read>,
  progress: Progress,
): Generator<SourceBatch, void> {
  if (range) skipTo(progress, range.first, false);
  let batch: SourceBatch["transactions"] = [];
  try {
    for (const bytes of progress.isFiltered ? inOrder(wire, transactions) : transactions) {
      if (batch.length === BATCH_SIZE) {
        yield { transactions: batch, next: progress.next };
        batch = [];
      }
      const { version, json } = decodeMessage(wire, transaction, bytes);
      if (range && version > range.last) fail("invalid_reply", `Version ${version} is outside its message's range`);
      skipTo(progress, version);
      // It is a repeat, or beyond what was asked for.
      if (version !== progress.next || version === progress.end) continue;
      batch.push(json);
      progress.next++;
    }
    if (range) skipTo(progress, range.last + 1n);
  } catch (error) {
    // What came before the fault is sound, and the follower's position should stop right at it.
    yield { transactions: batch, next: progress.next };
    throw error;
  }
  yield { transactions: batch, next: progress.next };
}

async function* read(endpoint: Endpoint, request: SourceRequest): AsyncGenerator<SourceBatch, void> {
  const { from, end, signal } = request;
  const wire = await import("@bufbuild/protobuf/wire");
  const filter = encodeFilter(wire, request.filter);
  const progress = { next: from, end, isFiltered: !!filter };

  /** Makes one call, and tells whether to go on with no filter. */
  async function* readCall(): AsyncGenerator<SourceBatch, boolean> {
    const asked = encodeRequest(wire, progress.next, end, progress.isFiltered ? filter : undefined);
    let hasRanges = false;
    for await (const bytes of call(endpoint, asked, signal)) {
      if (bytes === "silence") return false;
      const message = decodeMessage(wire, response, bytes);
      if (message.chainId === undefined) fail("invalid_reply", "A message of the stream lacks its chain_id");
      checkChain(request.chainId, Number(message.chainId));
      hasRanges = !!message.range;
      if (progress.isFiltered && !hasRanges && request.filter.mustShowGaps) return true;
      yield* batchesOf(wire, message, progress);
      if (progress.next === end) return false;
    }
    // A clean end does not prove that the last versions were scanned. With no range, only seeing them does.
    return progress.isFiltered && !hasRanges && end < NO_END;
  }

  if (!(yield* readCall())) return;
  progress.isFiltered = false;
  yield* readCall();
}

/**
 * Creates a `source` for `followTransactions`, `followEvents` or `followDeposits` that reads the gRPC transaction
 * stream. The server does the filtering. Each follower opens its own connection when it first reads, and calls again
 * whenever the stream is cut.
 *
 * @throws `AptosError` with the code `invalid_argument` if `url` is not an http(s) origin with no path.
 * @example
 * const source = transactionStream({ url: "https://grpc.mainnet.aptoslabs.com", apiKey: process.env.APTOS_API_KEY });
 * for await (const event of followEvents(aptos, { source, eventType: "0xcafe::counter::Added" })) console.log(event);
 */
export function transactionStream(options: TransactionStreamOptions): TransactionSource {
  const endpoint = resolveEndpoint(options);
  return { read: (request) => read(endpoint, request) };
}
