import { hasCode } from "../../errors.js";
import { messageOf } from "../../guards.js";
import type { Block } from "../chain/ledger.js";
import { EarlyError, NodeError, notModelled, orBadRequest } from "./errors.js";
import type { Exchange, NodeParts, Reply, TestRequest } from "./exchange.js";
import type { Match } from "./routes.js";
import { checkEnabled } from "./switches.js";

function ledgerHeaders({ chain, head }: Exchange): Record<string, string> {
  return {
    "x-aptos-chain-id": `${chain.chainId}`,
    "x-aptos-epoch": "1",
    "x-aptos-ledger-version": `${head.lastVersion}`,
    "x-aptos-block-height": `${head.height}`,
    "x-aptos-ledger-timestampusec": `${head.timestamp}`,
    "x-aptos-ledger-oldest-version": `${chain.ledger.oldest.firstVersion}`,
    "x-aptos-oldest-block-height": `${chain.ledger.oldest.height}`,
  };
}

function toResponse({ status = 200, headers, json }: Reply, bcs?: Uint8Array): Response {
  const type = bcs ? "application/x-bcs" : "application/json; charset=utf-8";
  const body = bcs ?? (typeof json === "bigint" ? `${json}` : JSON.stringify(json));
  return new Response(body as BodyInit, { status, headers: { "content-type": type, ...headers } });
}

function toNodeError(error: unknown): NodeError {
  if (error instanceof NodeError) return error;
  return hasCode(error, "limit_exceeded")
    ? new NodeError(400, "invalid_input", error.message)
    : new NodeError(500, "internal_error", messageOf(error));
}

/** Answers a request as a node would that has seen the chain up to `laggingAt`, or else all of it. */
export async function answer(
  node: NodeParts,
  request: TestRequest,
  { operation, route, params: encoded }: Match,
  laggingAt?: Block,
): Promise<Response> {
  const { chain, pace } = node;
  const { settings } = chain;
  const params: string[] = [];
  const exchange: Exchange = {
    ...request,
    ...node,
    params,
    lags: !!laggingAt,
    // These are getters because a long poll may end several blocks after it began.
    get head() {
      return laggingAt ?? chain.indexedHead();
    },
    get storedHead() {
      return laggingAt ?? chain.ledger.head;
    },
  };
  const aptosHeaders = (own?: Reply["headers"]) =>
    settings.aptosHeaders ? { ...ledgerHeaders(exchange), ...own } : {};
  pace.catchUp();
  try {
    if (operation !== "fund" && request.body.length > settings.maxContentLength) {
      throw new EarlyError(413, "web_framework_error", "payload too large");
    }
    params.push(...orBadRequest("web_framework_error", "failed to parse path", () => encoded.map(decodeURIComponent)));
    const wantsBcs = request.headers.get("accept") === "application/x-bcs";
    checkEnabled(settings, operation, wantsBcs);
    const pending = route(exchange);
    const reply = pending instanceof Promise ? await pending : pending;
    if (operation === "fund") return toResponse(reply);
    const bcs = wantsBcs ? (reply.bcs?.() ?? notModelled("a BCS reply on this route")) : undefined;
    return toResponse({ ...reply, headers: aptosHeaders(reply.headers) }, bcs);
  } catch (thrown) {
    const error = toNodeError(thrown);
    const hasReadLedger = !(error instanceof EarlyError) && error.code !== "web_framework_error";
    return toResponse({ status: error.status, headers: hasReadLedger ? aptosHeaders() : {}, json: error });
  } finally {
    pace.catchUp();
  }
}
