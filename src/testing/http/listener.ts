import type { IncomingMessage, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { concat } from "../../bcs/bytes.js";
import { fail } from "../../errors.js";
import type { TestRequest } from "./exchange.js";

/** The test node on a loopback port. */
export interface TestServer {
  /** The REST API, ending in `/v1`. */
  readonly url: string;
  /** The faucet's URL, on the same port. */
  readonly faucetUrl: string;
  /**
   * Stops listening and drops every connection. The node keeps its chain.
   *
   * @example
   * const server = await node.listen();
   * await server.close();
   */
  close(): Promise<void>;
}

/** What answers the requests that arrive on a port. */
export interface Service {
  serve(request: TestRequest): Promise<Response>;
  /** A body is kept only until it has passed this size. */
  maxBodyBytes(): number;
}

/** Like a real node, it lets any page read a reply's body, and exposes none of the headers. */
function corsHeaders({ method, headers }: IncomingMessage): Record<string, string> {
  if (!headers.origin) return {};
  return {
    "access-control-allow-origin": headers.origin,
    "access-control-allow-credentials": "true",
    ...(method === "OPTIONS" && {
      "access-control-allow-methods": "GET, POST",
      "access-control-allow-headers": headers["access-control-request-headers"] ?? "*",
      "access-control-expose-headers": "",
      "access-control-max-age": "86400",
    }),
  };
}

async function readBody(incoming: IncomingMessage, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of incoming) {
    // A little past the limit is enough for the 413.
    if (size <= maxBytes) chunks.push(chunk);
    size += chunk.length;
  }
  return concat(chunks);
}

async function relay(service: Service, incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  const cors = corsHeaders(incoming);
  if (incoming.method === "OPTIONS" && incoming.headers.origin) return void outgoing.writeHead(200, cors).end();
  const gone = new AbortController();
  outgoing.once("close", () => outgoing.writableEnded || gone.abort());
  const response = await service.serve({
    method: incoming.method ?? "GET",
    url: new URL(`http://127.0.0.1:${incoming.socket.localPort}${incoming.url}`),
    headers: new Headers(incoming.headers as Record<string, string>),
    body: await readBody(incoming, service.maxBodyBytes()),
    signal: gone.signal,
  });
  const body = new Uint8Array(await response.arrayBuffer());
  outgoing.writeHead(response.status, {
    ...Object.fromEntries(response.headers),
    ...cors,
    "content-length": body.length,
  });
  outgoing.end(body);
}

export async function listen(service: Service, port: number, keepAlive: boolean): Promise<TestServer> {
  // Reached without an import, so that the rest of the test node can be bundled for a browser.
  const http = globalThis.process?.getBuiltinModule?.("node:http");
  if (!http) fail("unsupported", "listen() needs Node.js. Elsewhere, give the test node's fetch to createClient");
  const server = http.createServer((incoming, outgoing) =>
    relay(service, incoming, outgoing).catch(() => outgoing.destroy()),
  );
  await new Promise<void>((resolve, reject) => server.once("error", reject).listen(port, "127.0.0.1", resolve)).catch(
    (error) =>
      fail("network_error", `The test node cannot listen on port ${port} (${error.code}). Choose another`, error),
  );
  if (!keepAlive) server.on("connection", (socket) => socket.unref()).unref();
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url: `${origin}/v1`,
    faucetUrl: origin,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
