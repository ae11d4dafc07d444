import { type Address, paddedAddress } from "../../bcs/address.js";
import { toInteger } from "../../bcs/integers.js";
import type { Chain } from "../chain/chain.js";
import type { Block } from "../chain/ledger.js";
import type { Pace } from "../chain/pace.js";
import type { Snapshot } from "../chain/state.js";
import { NodeError, orBadRequest } from "./errors.js";

/** A request to the test node, with its body read. */
export interface TestRequest {
  /** The HTTP method, in upper case. */
  readonly method: string;
  /** The whole URL, with its query. */
  readonly url: URL;
  /** The request's headers. */
  readonly headers: Headers;
  /** The body. It is empty if there is none. */
  readonly body: Uint8Array;
  /** Aborts when the client stops waiting. */
  readonly signal?: AbortSignal | undefined;
}

/** The parts of a node that outlive a request. */
export interface NodeParts {
  readonly chain: Chain;
  readonly pace: Pace;
  /** The requests that `wait_by_hash` is holding. */
  readonly longPolls: Set<TestRequest>;
}

/** Everything that a route needs to answer one request. */
export interface Exchange extends TestRequest, NodeParts {
  /** The newest block that a read may see. */
  readonly head: Block;
  /** The newest block that the node has stored, which its indexes may not have reached. Validation uses this one. */
  readonly storedHead: Block;
  /** Whether the answer comes from a node that lags, which has a mempool of its own. */
  readonly lags: boolean;
  /** The path's variable parts, in order. */
  readonly params: readonly string[];
}

export interface Reply {
  status?: number;
  headers?: Record<string, string> | undefined;
  /** A bigint here is sent as a bare number. */
  json?: unknown;
  /** The body for a client that asks for BCS, where the route has one. */
  bcs?: () => Uint8Array;
}

export type Route = (exchange: Exchange) => Reply | Promise<Reply>;

export function addressParam(text = ""): Address {
  return orBadRequest("web_framework_error", "failed to parse path `address`", () => paddedAddress(text));
}

export function integerParam(name: string, text: string | undefined, bits = 64): bigint {
  return orBadRequest("web_framework_error", `failed to parse parameter \`${name}\``, () =>
    toInteger(text ?? "", bits),
  );
}

export function integerQuery({ url }: TestRequest, name: string, bits = 64): bigint | undefined {
  const text = url.searchParams.get(name);
  return text === null ? undefined : integerParam(name, text, bits);
}

export function flag({ url }: TestRequest, name: string): boolean {
  return url.searchParams.get(name) === "true";
}

export function pageLimit(request: TestRequest, defaultSize: number, maxSize: number): number {
  const limit = Number(integerQuery(request, "limit", 16) ?? defaultSize);
  if (!limit) throw new NodeError(400, "invalid_input", "Given limit value (0) must not be zero");
  return Math.min(limit, maxSize);
}

export function contentType({ headers }: TestRequest): string {
  return headers.get("content-type")?.split(";")[0]?.trim() ?? "";
}

export function requireContentType(request: TestRequest, type: string): void {
  if (contentType(request) === type) return;
  const message = `the \`Content-Type\` requested by the client is not supported: ${contentType(request)}`;
  throw new NodeError(415, "web_framework_error", message);
}

/** Checks that a version is neither ahead of this node nor pruned. */
export function servedVersion({ chain, head }: Exchange, version: bigint): number {
  if (version > head.lastVersion) {
    throw new NodeError(404, "version_not_found", `Ledger version not found by Ledger version(${version})`);
  }
  if (version < chain.ledger.oldest.firstVersion) {
    throw new NodeError(410, "version_pruned", `Ledger version(${version}) has been pruned`);
  }
  return Number(version);
}

/** The state that a request reads: that of its `ledger_version`, or the newest. */
export function stateOf(exchange: Exchange): { state: Snapshot; version: number; timestamp: number } {
  const { chain, head } = exchange;
  const pinned = integerQuery(exchange, "ledger_version");
  const version = pinned === undefined ? head.lastVersion : servedVersion(exchange, pinned);
  const { timestamp } = chain.ledger.byVersion.get(version)?.block ?? head;
  return { state: chain.ledger.state.at(version), version, timestamp };
}
