import { type MeterProvider, metrics, type TracerProvider, trace } from "@opentelemetry/api";
import type { ClientEvent } from "../api/client-events.js";
import { fieldsOf } from "../guards.js";
import { tell } from "../internal/listener.js";
import { BOOLEAN, type Kinds, kind } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { VERSION } from "../version.js";
import { recordMetrics } from "./metrics.js";
import { recordSpans } from "./spans.js";

/** Where spans and metrics go. */
export interface OpenTelemetryOptions {
  /** Makes the spans. Defaults to the global provider. */
  tracerProvider?: TracerProvider | undefined;
  /** Takes the metrics. Defaults to the global provider. */
  meterProvider?: MeterProvider | undefined;
  /** Makes no span outside another, so that a follower's polls start no traces. Defaults to `false`. */
  requireParentSpan?: boolean | undefined;
}

const SCOPE = "aptos-sdk";

const providerOf = (method: string) =>
  kind(`an OpenTelemetry provider with ${method}`, (value) => typeof fieldsOf(value)[method] === "function");

const KINDS: Kinds<OpenTelemetryOptions> = {
  tracerProvider: providerOf("getTracer"),
  meterProvider: providerOf("getMeter"),
  requireParentSpan: BOOLEAN,
};

/**
 * Returns a client's `onEvent` hook that records OpenTelemetry spans and metrics. A call's span is a child of the span
 * that was active when the call was made. It needs `@opentelemetry/api`, and one hook can serve several clients.
 *
 * @throws `AptosError` with the code `invalid_argument` for a bad option.
 * @example
 * const client = createClient({ network: "mainnet", onEvent: openTelemetry() });
 */
export function openTelemetry(options: OpenTelemetryOptions = {}): (event: ClientEvent) => void {
  checkOptions("openTelemetry", options, KINDS, { aliases: { tracerProvider: "tracer", meterProvider: "meter" } });
  const { tracerProvider = trace, meterProvider, requireParentSpan } = { ...options };
  const toSpans = recordSpans(tracerProvider.getTracer(SCOPE, VERSION), !!requireParentSpan);

  // Unlike a tracer, a meter from before the global provider was registered would stay silent for good.
  let provider: MeterProvider | undefined;
  let toMetrics: ((event: ClientEvent) => void) | undefined;
  return (event) => {
    const current = meterProvider ?? metrics.getMeterProvider();
    if (current !== provider) toMetrics = recordMetrics(current.getMeter(SCOPE, VERSION));
    provider = current;
    // A span processor that throws must not cost the metrics.
    tell(toSpans, event);
    toMetrics?.(event);
  };
}
