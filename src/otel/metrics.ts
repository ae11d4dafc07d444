// No metric has an address, a hash or an idempotency key as an attribute, since each value would make a new series.
import type { Meter } from "@opentelemetry/api";
import type { ClientEvent } from "../api/client-events.js";
import { responseAttributes, withoutAbsent } from "./attributes.js";

/** In seconds. The default buckets are made for milliseconds. */
const BUCKETS = [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120];

export function recordMetrics(meter: Meter): (event: ClientEvent) => void {
  const duration = (name: string, description: string) =>
    meter.createHistogram(name, { description, unit: "s", advice: { explicitBucketBoundaries: BUCKETS } });
  const counter = (name: string, description: string) => meter.createCounter(name, { description });

  const requests = duration("aptos.request.duration", "How long HTTP requests take");
  const retries = counter("aptos.request.retries", "Requests that are made again");
  const failovers = counter("aptos.node.failovers", "Moves to another node");
  const calls = duration("aptos.call.duration", "How long send, submit and wait take");
  const active = meter.createUpDownCounter("aptos.call.active", { description: "Calls that have not ended" });
  const signedAgain = counter("aptos.call.signed_again", "New transactions for calls whose last one can never commit");
  const submittedAgain = counter("aptos.call.submitted_again", "Transactions that are submitted again");
  const lag = meter.createGauge("aptos.follower.lag", { description: "The age of what was last read", unit: "s" });
  const behind = meter.createGauge("aptos.follower.versions_behind", { description: "Versions not yet read" });
  const batches = counter("aptos.follower.batches", "Batches that followers have read");
  const followErrors = counter("aptos.follower.errors", "Errors that held a follower up, or ended it");

  return (event) => {
    switch (event.type) {
      case "response":
        requests.record(event.durationMs / 1000, responseAttributes(event));
        break;
      case "retry":
        retries.add(1, withoutAbsent({ "aptos.operation": event.operation, "error.type": event.error }));
        break;
      case "failover":
        failovers.add(1, { "aptos.from": event.from, "aptos.to": event.to, "aptos.reason": event.reason });
        break;
      case "callStart":
        active.add(1, { "aptos.method": event.method });
        break;
      case "callEnd": {
        const method = { "aptos.method": event.method };
        active.add(-1, method);
        const result = withoutAbsent({ "aptos.outcome": event.outcome, "error.type": event.reason });
        calls.record(event.durationMs / 1000, { ...method, ...result });
        break;
      }
      case "signedAgain":
        signedAgain.add(1, { "aptos.reason": event.reason });
        break;
      case "submittedAgain":
        submittedAgain.add(1);
        break;
      case "followProgress": {
        const follower = { "aptos.follower": event.follower };
        batches.add(1, follower);
        if (event.lagMs !== undefined) lag.record(event.lagMs / 1000, follower);
        if (event.versionsBehind !== undefined) behind.record(Number(event.versionsBehind), follower);
        break;
      }
      case "followError": {
        const isFinal = event.delayMs === undefined;
        followErrors.add(1, { "aptos.follower": event.follower, "error.type": event.error, "aptos.is_final": isFinal });
        break;
      }
    }
  };
}
