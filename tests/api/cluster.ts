import { createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { inVirtualTime } from "../support/virtual-time.js";

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const isSubmission = ({ method, url }) => method === "POST" && /\/transactions(\/batch)?$/.test(url);

/** The ways in which a node is down. */
export const DEATHS = {
  "refusing connections": () => Promise.reject(new TypeError("fetch failed")),
  503: async () => new Response("<html>", { status: 503 }),
  500: async () => Response.json({ message: "storage", error_code: "internal_error" }, { status: 500 }),
  hanging: () => new Promise(() => {}),
};

/** The reply as a page on another origin sees it. */
export function hideHeaders({ body, status, headers }) {
  return new Response(body, { status, headers: { "content-type": headers.get("content-type") ?? "text/plain" } });
}

/** A way into `chain` that has seen nothing after `version`. */
export function laggingAt(chain, version) {
  return (url, init) => {
    const marked = { ...init, headers: { ...init.headers, "x-lags": "yes" } };
    chain.inject({ laggingAt: version }, { when: ({ headers }) => headers.has("x-lags") });
    return chain.fetch(url, marked);
  };
}

/**
 * Runs a test in virtual time on one chain, which the hosts `a.invalid`, `b.invalid` and so on all serve until `hosts`
 * gives one of them another `fetch`. `requests` has all that was asked.
 */
export function onCluster(body, { hidden = false } = {}) {
  return inVirtualTime(() => {
    const chain = createTestNode();
    const [alice, bob] = [generateAccount(), generateAccount()];
    chain.fund(alice, parseApt("100"));
    const hosts = {};
    const requests = [];
    async function fetch(url, init) {
      const host = new URL(url).hostname.split(".")[0];
      requests.push({ host, url, ...init });
      const reply = await (hosts[host] ?? hosts.all ?? chain.fetch)(url, init);
      return hidden ? hideHeaders(reply) : reply;
    }
    const connect = (options) => createClient({ url: ["http://a.invalid", "http://b.invalid"], fetch, ...options });
    const pay = (aptos, amount = 1, options = {}) => aptos.send(alice, transfer({ to: bob, amount }), options);
    return body({ chain, alice, bob, hosts, requests, connect, pay });
  });
}
