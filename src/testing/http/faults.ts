import { type IntegerInput, toInteger } from "../../bcs/integers.js";
import { refuse } from "../../errors.js";
import { sleep } from "../../internal/timers.js";
import type { TestRequest } from "./exchange.js";
import { rewrapped } from "./rewrap.js";
import { isOperation, type Operation } from "./routes.js";

/** What goes wrong with a request. */
export type Fault =
  /** The connection breaks before the node sees the request. */
  | "lose-request"
  /** The node does what was asked, and then the connection breaks. */
  | "lose-reply"
  /** A relay passes a submission on with its signatures wrapped another way, so that it commits under another hash. */
  | "rewrap"
  /** A gateway answers in the node's place, or with `handled` after the node has done what was asked. */
  | { status: number; body?: string | object; headers?: Record<string, string>; handled?: boolean }
  /** The request takes this long to arrive. */
  | { delayMs: number }
  /** The answer comes from a node that has seen only the block of this version, and not the mempool. */
  | { laggingAt: IntegerInput }
  /** Anything else. `handle` gives the node's own reply. */
  | ((request: TestRequest, handle: () => Promise<Response>) => Response | Promise<Response>);

/** Which requests a fault strikes. */
export interface FaultOptions {
  /** Default: every operation. */
  on?: Operation | readonly Operation[] | undefined;
  /** A further condition. */
  when?: ((request: TestRequest) => boolean) | undefined;
  /** How many requests it strikes. Default: 1. `Infinity` lasts until it is removed. */
  times?: number | undefined;
}

type Handle = (request: TestRequest, laggingAt?: bigint) => Promise<Response>;

const NAMED_FAULTS: unknown[] = ["lose-request", "lose-reply", "rewrap"];
const RATE_LIMITED = "Per anonymous IP rate limit exceeded. Limit: 50000 compute units per 300 seconds window.";

function isFault(fault: Fault): boolean {
  if (typeof fault === "function" || NAMED_FAULTS.includes(fault)) return true;
  const { status, delayMs, laggingAt } = Object(fault);
  return (status >= 200 && status < 600) || delayMs >= 0 || (laggingAt !== undefined && toInteger(laggingAt) >= 0n);
}

async function strike(fault: Fault, request: TestRequest, handle: Handle): Promise<Response> {
  if (typeof fault === "function") return fault(request, () => handle(request));
  if (fault === "rewrap") return handle(rewrapped(request));
  if (typeof fault === "string") {
    if (fault === "lose-reply") await handle(request);
    throw new TypeError("fetch failed", { cause: new Error(`The test node was told to ${fault}`) });
  }
  if ("laggingAt" in fault) return handle(request, toInteger(fault.laggingAt));
  if ("delayMs" in fault) return sleep(fault.delayMs, request.signal).then(() => handle(request));
  const { status, headers = {}, handled, body = status === 429 ? RATE_LIMITED : "" } = fault;
  if (handled) await handle(request);
  return typeof body === "string"
    ? new Response(body || null, { status, headers })
    : Response.json(body, { status, headers });
}

/** The faults that wait for a request. The oldest one that fits strikes it. */
export class Faults {
  private readonly waiting = new Set<FaultOptions & { fault: Fault; times: number }>();

  add(fault: Fault, { on, when, times = 1 }: FaultOptions = {}): () => void {
    if (!isFault(fault)) {
      refuse(
        'a fault: "lose-request", "lose-reply", "rewrap", { status }, { delayMs }, { laggingAt } or a function',
        fault,
      );
    }
    if (!(times >= 1)) refuse("times of 1 or more", times);
    for (const name of [on ?? []].flat()) {
      if (!isOperation(name)) refuse("an operation of aptos.rest, such as submitTransaction, or fund", name);
    }
    const entry = { fault, on, when, times };
    this.waiting.add(entry);
    return () => void this.waiting.delete(entry);
  }

  apply(request: TestRequest, operation: Operation, handle: Handle): Promise<Response> {
    for (const entry of this.waiting) {
      const { on = operation, when } = entry;
      if (![on].flat().includes(operation) || (when && !when(request))) continue;
      if (--entry.times < 1) this.waiting.delete(entry);
      return strike(entry.fault, request, handle);
    }
    return handle(request);
  }
}
