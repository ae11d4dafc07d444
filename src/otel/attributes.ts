// The attributes that spans and metrics share. Those of HTTP follow OpenTelemetry's semantic conventions.
import type { Attributes } from "@opentelemetry/api";
import type { ClientEvent } from "../api/client-events.js";

export type EventOf<Type extends ClientEvent["type"]> = Extract<ClientEvent, { type: Type }>;

/** A 404 is how a node says "not yet" or "none", and an abort is the caller's own wish. */
export function isFailure({ error, status }: EventOf<"response">): boolean {
  return error !== undefined && error !== "aborted" && status !== 404;
}

/** Only attributes with few values, so that they suit metrics too. */
export function responseAttributes(event: EventOf<"response">): Attributes {
  const [, scheme, host, port] = /^(https?):\/\/(\[.*?]|[^/:]+)(?::(\d+))?/i.exec(event.url) ?? [];
  return withoutAbsent({
    "aptos.operation": event.operation,
    "http.request.method": event.method,
    "http.response.status_code": event.status,
    "server.address": host,
    "server.port": Number(port ?? (scheme?.toLowerCase() === "https" ? 443 : 80)),
    "error.type": isFailure(event) ? event.error : undefined,
  });
}

/** Exporters write an attribute that is `undefined` as an empty value. */
export function withoutAbsent(attributes: Attributes): Attributes {
  return Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined));
}
