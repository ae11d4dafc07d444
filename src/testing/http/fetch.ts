import { utf8 } from "../../bcs/bytes.js";
import { isBytes } from "../../errors.js";
import type { TestRequest } from "./exchange.js";

/** Reads the arguments of `fetch`. A `Request` is slow to make, so the usual forms go without one. */
export async function toTestRequest(input: RequestInfo | URL, init: RequestInit = {}): Promise<TestRequest> {
  const given = typeof init.body === "string" ? utf8(init.body) : (init.body ?? new Uint8Array());
  if (typeof input === "string" && isBytes(given)) {
    const method = init.method?.toUpperCase() ?? "GET";
    return {
      method,
      url: new URL(input),
      headers: new Headers(init.headers),
      body: given,
      signal: init.signal ?? undefined,
    };
  }
  const request = new Request(input, init);
  const { method, url, headers, signal } = request;
  return { method, url: new URL(url), headers, body: new Uint8Array(await request.arrayBuffer()), signal };
}
