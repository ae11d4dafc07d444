import { fail } from "../errors.js";

// React Native's `URL` does not take a URL apart.
const URL_PARTS = /^(https?:\/\/)(?:([^/?]*)@)?((?:\[[\da-f:.]+]|[^/?@:]+)(?::\d+)?)(\/[^?]*)?(?:\?(.*))?$/i;

/** A gateway's key may be in any part but the origin. A part that is absent is empty. */
export interface UrlParts {
  readonly origin: string;
  readonly user: string;
  /** With no slash at its end. */
  readonly path: string;
  readonly query: string;
}

export function splitUrl(url: string, option = "url"): UrlParts {
  const [, scheme, user = "", host, path = "", query = ""] =
    (typeof url === "string" && !/[\s#]/.test(url) && URL_PARTS.exec(url)) ||
    // The URL is not quoted, since it may hold a key.
    fail("invalid_argument", `${option} must be an http(s) URL with no space or #`);
  return { origin: `${scheme}${host}`, user, path: path.replace(/\/$/, ""), query };
}

/** The URL to fetch. `route` may have a query of its own. */
export function joinUrl({ origin, path, query }: UrlParts, route = ""): string {
  return origin + path + route + (query && (route.includes("?") ? "&" : "?") + query);
}

/** What a message or a log may show of a URL. */
export function showUrl({ origin, path }: UrlParts): string {
  return origin + path.replace(/\/(?!(v1|graphql)(\/|$))[^/]+/g, "/[hidden]");
}
