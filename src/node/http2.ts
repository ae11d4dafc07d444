import type { Dispatcher } from "undici";
import type { Fetch } from "../api/http.js";
import { fail, isBytes } from "../errors.js";
import { ANY, type Kinds } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";

const STREAMS_PER_CONNECTION = 100;

/** The options of `createHttp2Fetch`. */
export interface Http2Options {
  /** The proxy's URL, or `false` for none. Defaults to what `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` say. */
  proxy?: string | false | undefined;
  /** Certificates in PEM to trust in place of the system's, for a private node or proxy. */
  ca?: string | string[] | undefined;
}

/** A `fetch` for `createClient` that holds its own connections. */
export interface Http2Fetch extends Fetch {
  /**
   * Closes the connections once their requests are done. Idle ones never keep a process alive, so this is optional. A
   * later request opens new ones.
   *
   * @example
   * const http2 = createHttp2Fetch();
   * await createClient({ network: "mainnet", fetch: http2 }).getBalance(alice);
   * await http2.close();
   */
  close(): Promise<void>;
}

const KINDS: Kinds<Http2Options> = { proxy: ANY, ca: ANY };
const ALIASES = { proxy: "(https?)?proxy(url|uri)?", ca: "ca(cert|file)s?" };

type Undici = typeof import("undici");
type PoolFactory = (origin: string | URL, options: object) => Dispatcher;

function createDispatcher(undici: Undici, { proxy, ca }: Http2Options, factory: PoolFactory): Dispatcher {
  const trust = ca === undefined ? {} : { ca };
  // On HTTP/1.1 a connection still takes no request before the last one is being answered.
  // The margin is for the replies that are still being read, which no longer count as load.
  const direct = { allowH2: true, pipelining: 2 * STREAMS_PER_CONNECTION, connect: trust, factory };
  if (proxy === false) return new undici.Agent(direct);
  const tunnelled = { ...direct, requestTls: { ...trust, allowH2: true }, proxyTls: trust };
  if (proxy) return new undici.ProxyAgent({ ...tunnelled, uri: proxy });
  try {
    return new undici.EnvHttpProxyAgent(tunnelled);
  } catch {
    // The platform's own error would hold the URL, and with it the password.
    fail("invalid_argument", "HTTPS_PROXY and HTTP_PROXY must be http(s) URLs. Correct them, or pass proxy");
  }
}

/**
 * undici holds a POST back until its connection is idle, unless it is marked as idempotent and has its body in memory.
 * It may then repeat the POST unseen when the connection ends, which could pay twice; so a second start is aborted.
 */
function sharingConnection(body: string | Uint8Array): Dispatcher.DispatcherComposeInterceptor {
  return (dispatch) => (request, handler) => {
    const start = handler.onRequestStart?.bind(handler);
    let starts = 0;
    handler.onRequestStart = (controller, context) =>
      starts++ ? controller.abort(new Error("the connection ended")) : start?.(controller, context);
    return dispatch({ ...request, body, idempotent: true }, handler);
  };
}

/** Bun replaces undici with a stub. Its own `fetch` takes the proxy and the certificates. */
function bunFetch({ proxy, ca }: Http2Options): Http2Fetch {
  const settings = { ...(proxy && { proxy }), ...(ca && { tls: { ca } }) };
  const request: Fetch = (url, init) => fetch(url, { ...init, ...settings });
  return Object.assign(request, { close: async () => {} });
}

/** One HTTP/2 connection to each origin, or as many as HTTP/1.1 needs. */
function openDispatcher(undici: Undici, options: Http2Options): Http2Fetch {
  // Until the first connection to an origin is up, undici would open another for each request.
  const firstConnections = new Map<string, Promise<void>>();
  const release = new Map<string, () => void>();
  const dispatcher = createDispatcher(undici, options, (origin, poolOptions) =>
    new undici.Pool(origin, poolOptions)
      .on("connect", (url) => release.get(url.origin)?.())
      .on("disconnect", (url) => firstConnections.delete(url.origin)),
  );

  function send(url: string, init: RequestInit): Promise<Response> {
    const { body } = init;
    const inMemory = typeof body === "string" || isBytes(body);
    const through = inMemory ? dispatcher.compose(sharingConnection(body)) : dispatcher;
    return (undici.fetch as unknown as Fetch)(url, { ...init, dispatcher: through } as RequestInit);
  }

  const request: Fetch = (url, init) => {
    const { origin } = new URL(url);
    const connected = firstConnections.get(origin);
    if (connected) return connected.then(() => send(url, init));
    const reply = send(url, init);
    const up = new Promise<void>((resolve) => {
      release.set(origin, resolve);
      reply.catch(() => firstConnections.delete(origin)).then(() => resolve());
    });
    firstConnections.set(origin, up);
    return reply;
  };
  return Object.assign(request, { close: () => dispatcher.close() });
}

/** Past a full connection undici would open another for each request, so each hundred gets a dispatcher of its own. */
async function open(options: Http2Options): Promise<Http2Fetch> {
  if (process.versions.bun) return bunFetch(options);
  const undici = await import("undici");
  const dispatchers: { send: Http2Fetch; load: number }[] = [];

  const request: Fetch = async (url, init) => {
    const dispatcher = dispatchers.find(({ load }) => load < STREAMS_PER_CONNECTION) ?? {
      send: openDispatcher(undici, options),
      load: 0,
    };
    if (!dispatchers.includes(dispatcher)) dispatchers.push(dispatcher);
    dispatcher.load++;
    try {
      return await dispatcher.send(url, init);
    } finally {
      dispatcher.load--;
    }
  };
  return Object.assign(request, {
    close: async () => void (await Promise.all(dispatchers.map(({ send }) => send.close()))),
  });
}

/**
 * Creates a `fetch` for `createClient` that uses HTTP/2 where the server offers it and HTTP/1.1 elsewhere, directly or
 * through a proxy. It loads undici at its first request.
 *
 * @throws `AptosError` with the code `invalid_argument` if `proxy` is not an http(s) URL.
 * @example
 * const client = createClient({ network: "mainnet", fetch: createHttp2Fetch() });
 */
export function createHttp2Fetch(options: Http2Options = {}): Http2Fetch {
  checkOptions("createHttp2Fetch", options, KINDS, { aliases: ALIASES });
  const { proxy = false } = options;
  if (proxy !== false && !(/^https?:\/\//i.test(proxy) && URL.canParse(proxy))) {
    fail("invalid_argument", "proxy must be an http(s) URL, such as http://127.0.0.1:3128, or false");
  }
  let opened: Promise<Http2Fetch> | undefined;

  const request: Fetch = async (url, init) => {
    opened ??= open(options);
    return (await opened)(url, init);
  };

  async function close(): Promise<void> {
    const closing = opened?.catch(() => undefined);
    opened = undefined;
    await (await closing)?.close();
  }

  return Object.assign(request, { close });
}
