import { toBase64Url } from "../../account/base64.js";
import { toHex, utf8 } from "../../bcs/bytes.js";
import { AptosError, fail, refuse } from "../../errors.js";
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
  /** The `iss` of its tokens. Default: `https://provider.invalid`. */
  issuer?: string | undefined;
  /** Leaves its keys off the chain, for you to install with `installFederatedKeys`. */
  federated?: boolean | undefined;
}

/** Where a stand-in provider and its services are. These are also the names of the keyless options. */
export interface TestIdentityUrls {
  readonly authorizationUrl: string;
  readonly pepperUrl: string;
  readonly proverUrl: string;
}

/** An identity provider, a pepper service and a prover in this process. */
export interface TestIdentityProvider {
  readonly issuer: string;
  /** Its public keys, as in a `jwks.json`. */
  readonly keys: IssuerKey[];
  /** The options that lead `openKeylessAccount` and `finishKeylessSignIn` here with no socket. */
  readonly services: Omit<TestIdentityUrls, "authorizationUrl"> & {
    readonly fetch: (input: RequestInfo | URL, init?: RequestInit) => Promise<Response>;
  };
  /** Signs an ID token. Claims that are left out are those of the user `test-user` of the app `test-app`, for an hour. */
  issueToken(claims: { nonce: string; [claim: string]: unknown }): Promise<string>;
  /** Plays the user at a sign-in URL, and gives the URL that they come back to. `login_hint` there names the user. */
  authorize(url: string): Promise<string>;
  /** Signs with a new key from now on, and retires the old one, which ends its sign-ins. */
  rotateKey(): Promise<void>;
  /** Serves all three on a free loopback port, for a browser. */
  listen(): Promise<TestIdentityUrls & { close(): Promise<void> }>;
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

const randomBytes = (size: number) => crypto.getRandomValues(new Uint8Array(size));

function urlsAt(origin: string): TestIdentityUrls {
  return { authorizationUrl: `${origin}/authorize`, pepperUrl: `${origin}/pepper`, proverUrl: `${origin}/prove` };
}

export async function createIdentityProvider(
  chain: Chain,
  prover: Prover,
  { issuer = ORIGIN, federated = false }: IdentityProviderOptions = {},
): Promise<TestIdentityProvider> {
  if (typeof issuer !== "string" || !issuer) refuse("text as issuer", issuer);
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
    } = Object.fromEntries(new URL(url).searchParams);
    if (!aud || !redirect_uri || !nonce || !scope?.split(" ").includes("openid")) {
      fail("invalid_argument", "A sign-in URL needs client_id, redirect_uri, nonce and the scope openid");
    }
    return `${redirect_uri}#id_token=${await issueToken({ aud, nonce, ...(sub && { sub }) })}`;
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
