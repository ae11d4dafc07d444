import { type IntegerInput, toInteger } from "../../bcs/integers.js";
import { refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import {
  ANY,
  BOOLEAN,
  FUNCTION,
  type Kinds,
  numberFrom,
  OBJECT,
  UNSIGNED,
  wholeNumberFrom,
} from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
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
  | {
      /** A gateway answers in the node's place, with this HTTP status. */
      status: number;
      /** Text, or an object to send as JSON. Defaults to none, or to a gateway's notice for a 429. */
      body?: string | object;
      /** The reply's headers, such as `retry-after`. */
      headers?: Record<string, string>;
      /** With `true`, the node does what was asked before the gateway answers. Defaults to `false`. */
      handled?: boolean;
    }
  | {
      /** The request takes this many milliseconds to arrive. */
      delayMs: number;
    }
  | {
      /** The answer comes from a node that has seen the chain up to this version's block, and not the mempool. */
      laggingAt: IntegerInput;
    }
  /** Anything else. `handle` returns the node's own reply. */
  | ((request: TestRequest, handle: () => Promise<Response>) => Response | Promise<Response>);

/** Which requests a fault applies to. */
export interface FaultOptions {
  /** The operations that it applies to. Defaults to all of them. */
  on?: Operation | readonly Operation[] | undefined;
  /** Returns whether it applies to a request. By default it applies to any. */
  when?: ((request: TestRequest) => boolean) | undefined;
  /** How many requests it applies to. Defaults to 1. With `Infinity`, it lasts until it is removed. */
  times?: number | undefined;
}

type Handle = (request: TestRequest, laggingAt?: bigint) => Promise<Response>;

const NAMED_FAULTS: unknown[] = ["lose-request", "lose-reply", "rewrap"];
const RATE_LIMITED = "Per anonymous IP rate limit exceeded. Limit: 50000 compute units per 300 seconds window.";

const FAULT_KINDS = {
  status: wholeNumberFrom(200, 599),
  body: ANY,
  headers: OBJECT,
  handled: BOOLEAN,
  delayMs: numberFrom(0),
  laggingAt: UNSIGNED,
};
const TARGET_KINDS: Kinds<FaultOptions> = { on: ANY, when: FUNCTION, times: numberFrom(1) };
const TARGET_ALIASES = { on: "operations?|routes?|path", when: "if|filter|match", times: "count|repeats?" };

function checkFault(fault: Fault): void {
  if (typeof fault === "function" || NAMED_FAULTS.includes(fault)) return;
  const { status, delayMs, laggingAt } = fieldsOf(fault);
  if ((status ?? delayMs ?? laggingAt) === undefined) {
    refuse(
      'a fault: "lose-request", "lose-reply", "rewrap", { status }, { delayMs }, { laggingAt } or a function',
      fault,
    );
  }
  checkOptions("a fault", fault, FAULT_KINDS);
}

async function applyFault(fault: Fault, request: TestRequest, handle: Handle): Promise<Response> {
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

/** The faults that wait for a request. The oldest one that matches is applied. */
export class Faults {
  private readonly waiting = new Set<FaultOptions & { fault: Fault; times: number }>();

  add(fault: Fault, options: FaultOptions = {}): () => void {
    checkFault(fault);
    checkOptions("inject", options, TARGET_KINDS, { aliases: TARGET_ALIASES });
    const { on, when, times = 1 } = options;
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
      return applyFault(entry.fault, request, handle);
    }
    return handle(request);
  }
}
