// Makes a request that no cache answers. An old balance or sequence number would be taken for the chain's.
import { fail } from "../errors.js";
import { messageOf } from "../guards.js";
import type { Fetch, HttpOptions } from "./http.js";

/** How Cloudflare Workers of before November 2024 reject the `cache` option. Nothing has been sent by then. */
const NO_CACHE_OPTION = /'cache' field|unsupported cache mode/i;

/** A node's replies have none of these headers, but a gateway may add them. A page can read them on any origin. */
function mayBeKept({ headers, status }: Response): boolean {
  const control = headers.get("cache-control") ?? "";
  if (/no-store|no-cache/i.test(control)) return false;
  // A browser keeps a 410 for good, though the next node behind a balancer may still have that history.
  return (
    /max-age=0*[1-9]|stale-/i.test(control) || headers.has("expires") || headers.has("last-modified") || status === 410
  );
}

/**
 * Next.js patches `fetch` on a server, and keeps replies unless it is told not to. Chromium, if it is told that, repeats
 * the CORS preflight of every request. So a browser is told only once a reply has come that it may keep.
 */
export function createUncachedFetch(options: Pick<HttpOptions, "fetch">): Fetch {
  let trustsBrowser = "isSecureContext" in globalThis;
  let takesCacheOption = true;

  return async (url, init) => {
    const send = options.fetch ?? globalThis.fetch;
    if (!send) fail("unsupported", "There is no fetch here. Pass one to the client, or install cross-fetch");
    if (trustsBrowser) {
      const response = await send(url, init);
      if (init.method !== "GET" || !mayBeKept(response)) return response;
      // This very reply may have been kept from an earlier visit.
      trustsBrowser = false;
    }
    try {
      if (takesCacheOption) return await send(url, { ...init, cache: "no-store" });
    } catch (error) {
      if (!NO_CACHE_OPTION.test(messageOf(error))) throw error;
      takesCacheOption = false;
    }
    return send(url, init);
  };
}
