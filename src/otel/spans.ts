// A span for each call, with a child for each of its stages, and a span for each HTTP request.
//
// A queue works for many calls at once, so the context that is active at a stage may be any caller's. A call's parent is
// therefore taken once, at `callStart`, and its later events find their span by `callId`.
import { type Attributes, context, type Span, SpanKind, SpanStatusCode, type Tracer, trace } from "@opentelemetry/api";
import type { ClientEvent } from "../api/client-events.js";
import { type EventOf, isFailure, responseAttributes, withoutAbsent } from "./attributes.js";

interface CallSpans {
  readonly call: Span;
  stage?: Span;
}

export function recordSpans(tracer: Tracer, requireParentSpan: boolean): (event: ClientEvent) => void {
  const running = new Map<number, CallSpans>();
  const isWanted = () => !requireParentSpan || !!trace.getActiveSpan();

  function onCallStart({ callId, method, sender, idempotencyKey }: EventOf<"callStart">): void {
    const attributes = withoutAbsent({ "aptos.sender": sender, "aptos.idempotency_key": idempotencyKey });
    running.set(callId, { call: tracer.startSpan(`aptos.${method}`, { attributes }) });
  }

  function onStage(spans: CallSpans, { stage, hash }: EventOf<"stage">): void {
    spans.stage?.end();
    const attributes = withoutAbsent({ "aptos.transaction.hash": hash });
    spans.stage = tracer.startSpan(`aptos.${stage}`, { attributes }, trace.setSpan(context.active(), spans.call));
  }

  function onCallEnd({ call, stage }: CallSpans, { callId, outcome, reason, hash, version, fee }: EventOf<"callEnd">) {
    running.delete(callId);
    stage?.end();
    // Wide integers are text, since an attribute's number would round them.
    call.setAttributes(
      withoutAbsent({
        "aptos.outcome": outcome,
        "aptos.transaction.hash": hash,
        "aptos.transaction.version": version?.toString(),
        "aptos.transaction.fee": fee?.toString(),
        "error.type": reason,
      }),
    );
    if (reason !== undefined) call.setStatus({ code: SpanStatusCode.ERROR, message: `${outcome}: ${reason}` });
    call.end();
  }

  /** The event comes in the context in which the request was made, so the span can be made after the fact. */
  function onResponse(event: EventOf<"response">): void {
    const endTime = Date.now();
    const attributes = { ...responseAttributes(event), "url.full": event.url };
    const options = { kind: SpanKind.CLIENT, attributes, startTime: endTime - event.durationMs };
    const span = tracer.startSpan([event.method, event.operation].filter(Boolean).join(" "), options);
    if (isFailure(event)) span.setStatus({ code: SpanStatusCode.ERROR });
    span.end(endTime);
  }

  function note(span: Span | undefined, name: string, attributes: Attributes): void {
    span?.addEvent(name, withoutAbsent(attributes));
  }

  return (event) => {
    const spans = "callId" in event ? running.get(event.callId) : undefined;
    switch (event.type) {
      case "callStart":
        if (isWanted()) onCallStart(event);
        break;
      case "stage":
        if (spans) onStage(spans, event);
        break;
      case "callEnd":
        if (spans) onCallEnd(spans, event);
        break;
      case "response":
        if (isWanted()) onResponse(event);
        break;
      case "signedAgain":
        note(spans?.call, "aptos.signed_again", { "aptos.reason": event.reason, "aptos.transaction.hash": event.hash });
        break;
      case "submittedAgain":
        note(spans?.call, "aptos.submitted_again", { "aptos.transaction.hash": event.hash });
        break;
      case "retry":
        note(trace.getActiveSpan(), "aptos.retry", { "aptos.operation": event.operation, "error.type": event.error });
        break;
      case "failover": {
        const { from, to, reason } = event;
        note(trace.getActiveSpan(), "aptos.failover", { "aptos.from": from, "aptos.to": to, "aptos.reason": reason });
        break;
      }
    }
  };
}
