// After a receipt, no read shows an older state, though each may reach another node behind a load balancer.
import { decode } from "../bcs/codec.js";
import { u64 } from "../bcs/integers.js";
import { ApiError } from "../errors.js";
import { readShape, u64Field } from "../internal/shape.js";
import { type HttpReply, jsonOf } from "./http.js";
import { type ChainWatch, type Ledger, ledgerIn, ledgerOf } from "./ledger.js";
import type { RequestFunction } from "./rest.js";
import type { CallOptions } from "./rest-types.js";

const TAKES_VERSION = /^(view|get(Raw)?TableItem|getAccount(Balance|Resources?|Modules?)?)$/;

/** The replies that tell in their body which version they were made from. */
const VERSION_IN: Record<string, (reply: HttpReply) => bigint> = {
  getLedgerInfo: (reply) => ledgerIn(reply).version,
  simulateTransaction: (reply) =>
    reply.headers.get("content-type")?.includes("json")
      ? (readShape([{ version: u64Field }], jsonOf(reply))[0]?.version ?? 0n)
      : decode(u64, reply.bytes.subarray(0, 8)),
};

export function readingOwnWrites(
  request: RequestFunction,
  chain: ChainWatch,
  readLedger: (signal?: AbortSignal) => Promise<Ledger>,
): RequestFunction {
  /** A bare node hides its headers from a page on another origin. Only a pinned read is then sure to be new enough. */
  let hidesHeaders = false;

  function noteHeaders<Reply extends HttpReply>(reply: Reply): Reply {
    hidesHeaders = !ledgerOf(reply.headers);
    return reply;
  }

  return async (operation, params, options) => {
    const { ledger_version, signal }: CallOptions & { ledger_version?: unknown } = { ...params };
    const minVersion = chain.floor();
    // A request with `once` is not retried, so its caller checks the version in the reply's headers itself.
    const needsNoCheck = !minVersion || ledger_version !== undefined || options?.once;
    if (needsNoCheck) return request(operation, params, options);
    const checked = { ...options, minVersion, versionIn: VERSION_IN[operation] };
    if (!TAKES_VERSION.test(operation)) return request(operation, params, checked);

    try {
      const reply = !hidesHeaders && noteHeaders(await request(operation, params, checked));
      if (reply && !hidesHeaders) return reply;
    } catch (error) {
      // A node's "not found" or abort may be out of date as well.
      const mayBeStale = error instanceof ApiError && [400, 404].includes(error.status) && !ledgerOf(error.headers);
      if (!mayBeStale) throw error;
    }
    const { version } = await readLedger(signal);
    return noteHeaders(await request(operation, { ...params, ledger_version: version } as typeof params, options));
  };
}
