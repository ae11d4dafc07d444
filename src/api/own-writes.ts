// Makes a client read its own writes. Behind a load balancer, a read may reach a node that has not seen the client's
// last transaction yet. Such a reply is thrown away, and the read is retried.
import { decode } from "../bcs/codec.js";
import { u64 } from "../bcs/integers.js";
import { ApiError } from "../errors.js";
import { readShape, u64Field } from "../internal/shape.js";
import { type HttpReply, jsonOf } from "./http.js";
import { type ChainWatch, type Ledger, ledgerIn, ledgerOf } from "./ledger.js";
import type { RequestFunction } from "./rest.js";
import type { CallOptions } from "./rest-types.js";

/** The operations that take a `ledger_version`. */
const TAKES_VERSION = /^(view|get(Raw)?TableItem|getAccount(Balance|Resources?|Modules?)?)$/;

/** The replies that tell in their body which version they were made from. */
const VERSION_IN: Record<string, (reply: HttpReply) => bigint> = {
  getLedgerInfo: (reply) => ledgerIn(reply).version,
  simulateTransaction: (reply) =>
    reply.headers.get("content-type")?.includes("json")
      ? (readShape([{ version: u64Field }], jsonOf(reply))[0]?.version ?? 0n)
      : decode(u64, reply.bytes.subarray(0, 8)),
};

/** A "not found" or an abort from a node that does not show its version may come from before the last receipt. */
function mayBeStale(error: unknown): boolean {
  return error instanceof ApiError && [400, 404].includes(error.status) && !ledgerOf(error.headers);
}

/** Wraps `request`, so that no reply is older than the client's newest receipt. */
export function readingOwnWrites(
  request: RequestFunction,
  chain: ChainWatch,
  readLedger: (signal?: AbortSignal) => Promise<Ledger>,
): RequestFunction {
  /**
   * Whether the last reply lacked the header with its version. A browser hides that header from a page on another
   * origin, unless the server exposes it.
   */
  let hidesHeaders = false;

  return async (operation, params, options) => {
    const { ledger_version, signal }: CallOptions & { ledger_version?: unknown } = { ...params };
    const minVersion = chain.floor();
    // A request with `once` is not retried, so its caller checks the version in the reply's headers itself.
    const needsNoCheck = !minVersion || ledger_version !== undefined || options?.once;
    if (needsNoCheck) return request(operation, params, options);
    const checked = { ...options, minVersion, versionIn: VERSION_IN[operation] };
    if (!TAKES_VERSION.test(operation)) return request(operation, params, checked);

    // The usual way takes one request: the reply's headers show whether it is new enough.
    if (!hidesHeaders) {
      try {
        const reply = await request(operation, params, checked);
        hidesHeaders = !ledgerOf(reply.headers);
        if (!hidesHeaders) return reply;
      } catch (error) {
        if (!mayBeStale(error)) throw error;
      }
    }

    // Without those headers it takes two: find a version that is new enough, and then read at exactly that version.
    const { version } = await readLedger(signal);
    const reply = await request(operation, { ...params, ledger_version: version } as typeof params, options);
    hidesHeaders = !ledgerOf(reply.headers);
    return { ...reply, readAt: version };
  };
}
