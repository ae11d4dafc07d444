import { toBase64Url } from "../../account/base64.js";
import { toHex, utf8 } from "../../bcs/bytes.js";
import { AptosError, fail } from "../../errors.js";
import { BOOLEAN, type Kinds, kind } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { type IssuerKey, PATCHED_JWKS, toJwkSet } from "../../keyless/chain-state.js";
import { parseObject } from "../../keyless/secrets.js";
import type { Chain } from "../chain/chain.js";
import type { TestRequest } from "../http/exchange.js";
import { toTestRequest } from "../http/fetch.js";
import { listen } from "../http/listener.js";
import { keylessStateOf } from "../move/keyless.js";
import type { Prover } from "./prover.js";
import { fetchPepper, prove } from "./services.js";

/** The options of a test node's `createIdentityProvider`. */
export interface IdentityProviderOptions {
  /** The `iss` of its tokens. Defaults to `https://provider.invalid`. */
  issuer?: string | undefined;
  /** Leaves its keys off the chain, for you to install with `installFederatedKeys`. Defaults to `false`. */
  federated?: boolean | undefined;
}

/** Where a stand-in provider and its services are. These are also the names of the keyless options. */
export interface TestIdentityUrls {
  /** The sign-in page. It redirects back at once, with a token. */
  readonly authorizationUrl: string;
  /** The pepper service's URL. */
  readonly pepperUrl: string;
  /** The prover's URL. */
  readonly proverUrl: string;
}

type TokenClaims = {
  /** The nonce of the ephemeral key that the token is for. */
  nonce: string;
  /** Any other claim, such as `sub`, `aud` or `exp`. */
  [claim: string]: unknown;
};

type Closable = {
  /**
   * Stops listening.
   *
   * @example
   * const provider = await node.createIdentityProvider();
   * await (await provider.listen()).close();
   */
  close(): Promise<void>;
};

/** An identity provider, a pepper service and a prover in this process. */
export interface TestIdentityProvider {
  /** The `iss` of its tokens. */
  readonly issuer: string;
  /** Its public keys, as in a `jwks.json`. */
  readonly keys: IssuerKey[];
  /** The options that lead `openKeylessAccount` and `finishKeylessSignIn` here with no socket. */
  readonly services: Omit<TestIdentityUrls, "authorizationUrl"> & {
    /** Answers as the pepper service and the prover. */
    readonly fetch: (input: RequestInfo | URL, init?: RequestInit) => Promise<Response>;
  };
  /**
   * Returns a signed ID token. By default it is for the user `test-user` of the app `test-app`, and lasts an hour.
   *
   * @example
   * const provider = await node.createIdentityProvider();
   * const jwt = await provider.issueToken({ nonce: createEphemeralKey().nonce, sub: "alice" });
   */
  issueToken(claims: TokenClaims): Promise<string>;
  /**
   * Acts as the user at a sign-in URL, and returns the URL that they are sent back to. A `login_hint` in the URL names
   * the user, and a `state` is sent back.
   *
   * @throws `AptosError` with the code `invalid_argument` if the URL lacks `client_id`, `redirect_uri`, `nonce` or the
   * scope `openid`.
   * @example
   * const provider = await node.createIdentityProvider();
   * const query = "client_id=app&redirect_uri=http://localhost/&nonce=1&scope=openid";
   * const back = await provider.authorize(`https://provider.invalid/authorize?${query}`);
   */
  authorize(url: string): Promise<string>;
  /**
   * Signs with a new key from now on. Unless the provider is federated, the old key leaves the chain, which ends the
   * sign-ins made with it.
   *
   * @example
   * const provider = await node.createIdentityProvider();
   * await provider.rotateKey();
   */
  rotateKey(): Promise<void>;
  /**
   * Serves the provider and both services on a free loopback port, for tests in a browser.
   *
   * @example
   * const provider = await node.createIdentityProvider();
   * const { authorizationUrl, pepperUrl, proverUrl, close } = await provider.listen();
   */
  listen(): Promise<TestIdentityUrls & Closable>;
}

const MAX_BODY_BYTES = 2 ** 20;
const ORIGIN = "https://provider.invalid";
const TOKEN_LIFE_SECONDS = 3600;
const RS256 = {
  name: "RSASSA-PKCS1-v1_5",
  hash: "SHA-256",
  modulusLength: 2048,
  publicExponent: Uint8Array.of(1, 0, 1),
};

const PROVIDER_KINDS: Kinds<IdentityProviderOptions> = {
  issuer: kind("text that is not empty", (value) => typeof value === "string" && value !== ""),
  federated: BOOLEAN,
};

const randomBytes = (size: number) => crypto.getRandomValues(new Uint8Array(size));

function urlsAt(origin: string): TestIdentityUrls {
  return { authorizationUrl: `${origin}/authorize`, pepperUrl: `${origin}/pepper`, proverUrl: `${origin}/prove` };
}

export async function createIdentityProvider(
  chain: Chain,
  prover: Prover,
  options: IdentityProviderOptions = {},
): Promise<TestIdentityProvider> {
  checkOptions("createIdentityProvider", options, PROVIDER_KINDS, { aliases: { issuer: "iss" } });
  const { issuer = ORIGIN, federated = false } = options;
  const pepperSecret = randomBytes(32);
  const stateNow = () => keylessStateOf(chain.at().state, chain.now());

  async function newKey(): Promise<{ key: IssuerKey; privateKey: CryptoKey }> {
    const { publicKey, privateKey } = await crypto.subtle.generateKey(RS256, false, ["sign", "verify"]);
    const { e = "", n = "" } = await crypto.subtle.exportKey("jwk", publicKey);
    const key = { issuer, kid: toHex(randomBytes(20)).slice(2), kty: "RSA", alg: "RS256", e, n };
    if (!federated) {
      const others = stateNow()
        .keysAt("0x1")
        .filter((other) => other.issuer !== issuer);
      chain.change((session) => session.write("0x1", PATCHED_JWKS, toJwkSet([...others, key])));
    }
    return { key, privateKey };
  }
  let signing = await newKey();

  async function issueToken(given: Record<string, unknown>): Promise<string> {
    const { key, privateKey } = signing;
    const iat = Math.floor(stateNow().time);
    const sub = given?.sub ?? "test-user";
    const user = { sub, email: `${sub}@example.com`, email_verified: true };
    const claims = { iss: issuer, aud: "test-app", ...user, iat, exp: iat + TOKEN_LIFE_SECONDS, ...given };
    const parts = [{ alg: key.alg, kid: key.kid, typ: "JWT" }, claims];
    const signed = parts.map((part) => toBase64Url(utf8(JSON.stringify(part)))).join(".");
    const signature = await crypto.subtle.sign(RS256, privateKey, utf8(signed) as BufferSource);
    return `${signed}.${toBase64Url(new Uint8Array(signature))}`;
  }

  async function authorize(url: string): Promise<string> {
    const {
      client_id: aud,
      redirect_uri,
      nonce,
      login_hint: sub,
      scope,
      state,
    } = Object.fromEntries(new URL(url).searchParams);
    if (!aud || !redirect_uri || !nonce || !scope?.split(" ").includes("openid")) {
      fail("invalid_argument", "A sign-in URL needs client_id, redirect_uri, nonce and the scope openid");
    }
    const id_token = await issueToken({ aud, nonce, ...(sub && { sub }) });
    return `${redirect_uri}#${new URLSearchParams({ id_token, ...(state && { state }) })}`;
  }

  async function serve({ url, body }: TestRequest): Promise<Response> {
    const request = parseObject(new TextDecoder().decode(body)) ?? {};
    const context = { keys: [signing.key], state: stateNow(), prover, pepperSecret };
    try {
      if (url.pathname === "/pepper") return Response.json(fetchPepper(request, context));
      if (url.pathname === "/prove") return Response.json(await prove(request, context));
      if (url.pathname !== "/authorize") return Response.json({ message: "Not found" }, { status: 404 });
      return new Response(null, { status: 302, headers: { location: await authorize(url.href) } });
    } catch (error) {
      if (!(error instanceof AptosError)) throw error;
      // The hosted services quote the token too, which a test of your logs should meet.
      return Response.json({ message: `${error.message} (jwt: ${request.jwt_b64})` }, { status: 400 });
    }
  }

  const { pepperUrl, proverUrl } = urlsAt(ORIGIN);
  return {
    issuer,
    get keys() {
      return [{ ...signing.key }];
    },
    services: { pepperUrl, proverUrl, fetch: async (input, init) => serve(await toTestRequest(input, init)) },
    issueToken,
    authorize,
    async rotateKey() {
      signing = await newKey();
    },
    async listen() {
      const { url, close } = await listen({ serve, maxBodyBytes: () => MAX_BODY_BYTES }, 0, false);
      return { ...urlsAt(new URL(url).origin), close };
    },
  };
}
