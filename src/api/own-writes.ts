// After a receipt, no read shows an older state, though each may reach another node behind a load balancer.
import { decode } from "../bcs/codec.js";
import { u64 } from "../bcs/integers.js";
import { ApiError } from "../errors.js";
import { type ChainWatch, type Ledger, ledgerIn, ledgerOf, replyInteger } from "./ledger.js";
import type { NodeRequest } from "./rest.js";
import type { CallOptions } from "./rest-types.js";
import { type HttpReply, jsonOf } from "./transport.js";

const TAKES_VERSION = /^(view|get(Raw)?TableItem|getAccount(Balance|Resources?|Modules?)?)$/;

/** The replies that tell in their body which version they were made from. */
const VERSION_IN: Record<string, (reply: HttpReply) => bigint> = {
  getLedgerInfo: (reply) => ledgerIn(reply).version,
  simulateTransaction: (reply) =>
    reply.headers.get("content-type")?.includes("json")
      ? replyInteger(Object(jsonOf(reply))[0]?.version, "version")
      : decode(u64, reply.bytes.subarray(0, 8)),
};

export function readingOwnWrites(
  request: NodeRequest,
  chain: ChainWatch,
  readLedger: (signal?: AbortSignal) => Promise<Ledger>,
): NodeRequest {
  /** A bare node hides its headers from a page on another origin. Only a pinned read is then sure to be new enough. */
  let hidesHeaders = false;

  function noteHeaders(reply: HttpReply): HttpReply {
    hidesHeaders = !ledgerOf(reply.headers);
    return reply;
  }

  return async (operation, params, options) => {
    const { ledger_version, signal } = Object(params) as CallOptions & { ledger_version?: unknown };
    const minVersion = chain.floor();
    // Who asks `once` weighs each reply by its own headers.
    if (!minVersion || ledger_version !== undefined || options?.once) return request(operation, params, options);
    const checked = { ...options, minVersion, versionIn: VERSION_IN[operation] };
    if (!TAKES_VERSION.test(operation)) return request(operation, params, checked);

    try {
      const reply = !hidesHeaders && noteHeaders(await request(operation, params, checked));
      if (reply && !hidesHeaders) return reply;
    } catch (error) {
      // A node's "not found" or abort may be out of date as well.
      if (!(error instanceof ApiError && /^40[04]$/.test(`${error.status}`)) || ledgerOf(error.headers)) throw error;
    }
    const { version } = await readLedger(signal);
    return noteHeaders(await request(operation, { ...params, ledger_version: version } as typeof params, options));
  };
}
