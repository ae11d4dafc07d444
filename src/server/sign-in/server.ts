import { formatFunctionInfo, parseFunctionInfo } from "../../account/abstraction.js";
import type { Connected } from "../../api/connection.js";
import { checkCallOptions } from "../../api/read-options.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type Address, type AddressInput, address, longAddress } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { AptosError, fail, refuse } from "../../errors.js";
import { checkList } from "../../framework/calls.js";
import { fieldsOf } from "../../guards.js";
import { ANY, type Kinds, kind, OBJECT } from "../../internal/option-kinds.js";
import { checkOptions, type OptionRules } from "../../internal/options.js";
import { abortable } from "../../internal/timers.js";
import { ORIGIN_ALIASES, toSite } from "../../signers/origin.js";
import {
  BOUND_FIELDS,
  chainNamesOf,
  readRequest,
  type SignInRequest,
  signInMessage,
  TEXT_FIELDS,
} from "../../signers/sign-in-message.js";
import { checkDecided, isFault } from "../../verify/verdict.js";
import { checkSigner, readProof } from "./signer-check.js";

/** Where a server keeps the requests that it has issued. */
export interface SignInStore {
  /** Keeps a request under its `nonce`. It may be dropped after its `expirationTime`. */
  put(request: SignInRequest): unknown;
  /** Returns a request and deletes it, in one atomic step, as Redis's GETDEL does. */
  take(nonce: string): SignInRequest | null | undefined | Promise<SignInRequest | null | undefined>;
}

/** The options of `createSignInServer`. */
export interface SignInServerOptions {
  /** Your site, such as `https://app.example`. Never take it from a request's headers. */
  origin: string;
  /** Defaults to this process's memory, which holds the newest 10,000. Several processes need one that they share. */
  store?: SignInStore | undefined;
  /** How many seconds the user has to sign, up to a day. Defaults to 600. */
  lifeSeconds?: number | undefined;
  /** Other origins than yours where a passkey may have signed, such as a wallet's. */
  passkeyOrigins?: readonly string[] | undefined;
  /**
   * The Move authentication functions that you trust to say who a user is. Defaults to none. Those of Ethereum, Solana
   * and Sui wallets need no entry.
   */
  authenticationFunctions?: readonly string[] | undefined;
}

/** The server's side of Sign in with Aptos. */
export interface SignInServer {
  /**
   * Creates and stores a request for the page to sign. Keep its `nonce` in the visitor's session.
   *
   * @param fields.address - The only account that may sign in. Defaults to any.
   * @throws `AptosError` with the code `invalid_argument` if a field is not one line of text.
   * @example
   * declare const server: SignInServer, session: { nonce?: string };
   * const request = await server.request({ statement: "Sign in to the shop" });
   * session.nonce = request.nonce; // Then send `request` to the page.
   */
  request(
    fields?: Pick<SignInRequest, "statement" | "resources" | "requestId" | "notBefore"> & { address?: AddressInput },
  ): Promise<SignInRequest>;
  /**
   * Checks a signed request, and resolves with the account that signed it. The nonce is used up, even if the check
   * fails.
   *
   * @param signed - What `signInWithAptos` returned in the page, after JSON.
   * @param nonce - Take it from the visitor's session, and never from `signed`.
   * @throws `AptosError` with the code `invalid_signature` for anything wrong with `signed`, `unsupported` for an
   * SLH-DSA key, and the node's error if it cannot be read.
   * @example
   * declare const server: SignInServer, request: Request, session: { nonce: string; user?: Address };
   * session.user = (await server.verify(await request.json(), session.nonce)).address;
   */
  verify(
    signed: unknown,
    nonce: string,
    options?: CallOptions,
  ): Promise<{
    /** The account that has signed in. */
    address: Address;
    /** The request as it was signed, with the fields that the signer filled in. */
    input: SignInRequest;
  }>;
}

const MAX_OPEN_REQUESTS = 10_000;
const NONCE_BYTES = 16;
const MAX_LIFE_SECONDS = 86_400;
const VERSIONS: unknown[] = ["2", "3"];
/** A wallet may answer such a resource with a value, as in `aptos.email:someone@example.com`. */
const EXPANDABLE = /^aptos\.\w+$/;

const KINDS: Kinds<SignInServerOptions> = {
  origin: ANY,
  store: OBJECT,
  lifeSeconds: kind(
    `a positive number of seconds, up to ${MAX_LIFE_SECONDS}`,
    (value) => typeof value === "number" && value > 0 && value <= MAX_LIFE_SECONDS,
  ),
  passkeyOrigins: ANY,
  authenticationFunctions: ANY,
};
const ALIASES = { ...ORIGIN_ALIASES, store: "storage|noncestore", lifeSeconds: "(ttl|maxage|lifetime|expir).*" };

/** `readRequest` checks their values. */
const REQUEST_KINDS = { statement: ANY, resources: ANY, requestId: ANY, notBefore: ANY, address: ANY };
const REQUEST_RULES: OptionRules = {
  aliases: { address: "account|user|signer|wallet(address)?", statement: "message" },
  findMisplaced: (name) => (/^expir/i.test(name) ? { option: "lifeSeconds", home: "createSignInServer" } : undefined),
};

function memoryStore(): SignInStore {
  const requests = new Map<string, SignInRequest>();
  return {
    put(request) {
      if (requests.size >= MAX_OPEN_REQUESTS) requests.delete(requests.keys().next().value as string);
      requests.set(request.nonce, request);
    },
    take(nonce) {
      const request = requests.get(nonce);
      requests.delete(nonce);
      return request;
    },
  };
}

function rejectSignIn(reason: string): never {
  fail("invalid_signature", `The sign-in was refused. ${reason}`);
}

/** Parses what a visitor sent. Any fault in it throws `invalid_signature`. */
function readSigned(signed: unknown) {
  try {
    const { version, input: given } = fieldsOf(signed);
    if (!VERSIONS.includes(version)) fail("unsupported", "Its version is unknown");
    const input = readRequest(given);
    return { input, account: address(input.address as string), proof: readProof(fieldsOf(signed)) };
  } catch (error) {
    if (error instanceof AptosError) rejectSignIn(`It is malformed: ${error.message}`);
    throw error;
  }
}

/** The name of the first field that the signer has changed. */
function changedField(asked: SignInRequest, input: SignInRequest): string | undefined {
  const changed = TEXT_FIELDS.find((name) => {
    if (asked[name] === undefined && BOUND_FIELDS.includes(name)) return false;
    return name === "address" ? address(`${asked[name]}`) !== address(`${input[name]}`) : asked[name] !== input[name];
  });
  const [wanted, given] = [asked.resources ?? [], input.resources ?? []];
  const fits = (one: string, i: number) =>
    given[i] === one || (EXPANDABLE.test(one) && given[i]?.startsWith(`${one}:`));
  return changed ?? (wanted.length === given.length && wanted.every(fits) ? undefined : "resources");
}

/** A time that cannot be read fails both comparisons. */
function isTimely({ notBefore, expirationTime }: SignInRequest): boolean {
  const now = Date.now();
  return (!notBefore || Date.parse(notBefore) <= now) && (!expirationTime || now < Date.parse(expirationTime));
}

/**
 * Creates the server's side of Sign in with Aptos (AIP-116), for the client's network. Create it once: by default it
 * keeps its requests in this process's memory.
 *
 * @throws `AptosError` with the code `invalid_argument` if `origin` is missing or is not an http(s) URL.
 * @example
 * const server = createSignInServer(aptos, { origin: "https://shop.example" });
 * const request = await server.request(); // The page passes this to signInWithAptos.
 */
export function createSignInServer(client: Connected, options: SignInServerOptions): SignInServer {
  checkOptions("createSignInServer", options, KINDS, { aliases: ALIASES });
  const site = toSite(options?.origin ?? refuse("your site's origin", options?.origin));
  const { origin, domain } = site;
  const { store = memoryStore(), lifeSeconds = 600, passkeyOrigins = [], authenticationFunctions = [] } = options;
  const policy = {
    site,
    passkeyOrigins: [origin, ...checkList("passkeyOrigins", passkeyOrigins).map((one) => toSite(one).origin)],
    authenticationFunctions: checkList("authenticationFunctions", authenticationFunctions)
      .map(parseFunctionInfo)
      .map(formatFunctionInfo),
  };

  return {
    async request(fields = {}) {
      checkOptions("request", fields, REQUEST_KINDS, REQUEST_RULES);
      const { statement, resources, requestId, notBefore, address: account } = fields;
      const [chainId] = await chainNamesOf(client);
      const now = Date.now();
      const request = readRequest({
        ...{ domain, uri: origin, version: "1", chainId, statement, resources, requestId, notBefore },
        address: account === undefined ? undefined : longAddress(account),
        nonce: toHex(crypto.getRandomValues(new Uint8Array(NONCE_BYTES))).slice(2),
        issuedAt: new Date(now).toISOString(),
        expirationTime: new Date(now + lifeSeconds * 1000).toISOString(),
      });
      await store.put(structuredClone(request));
      return request;
    },

    async verify(signed, nonce, options = {}) {
      checkCallOptions("verify", options);
      const { signal } = options;
      // Taken before anything else, so that of two calls at once only one can pass.
      const stored = typeof nonce === "string" && nonce ? await store.take(nonce) : undefined;
      const asked = stored ? readRequest(stored) : undefined;
      if (asked?.nonce !== nonce || !asked) rejectSignIn("Its nonce is unknown, or has been used");
      const { input, account, proof } = readSigned(signed);
      const changed = input.domain === domain ? changedField(asked, input) : "domain";
      if (changed) rejectSignIn(`Its ${changed} is not the one that was asked for`);
      const chainNames = await abortable(chainNamesOf(client), signal);
      if (input.chainId && !chainNames.includes(input.chainId)) rejectSignIn("It is for another chain");
      if (!isTimely(input)) rejectSignIn("It has expired, or is not valid yet");
      const verdict = await checkSigner(client, account, proof, signInMessage(input), policy, signal);
      if (isFault(verdict)) rejectSignIn(verdict.reason);
      checkDecided(verdict, "The sign-in server");
      return { address: account, input };
    },
  };
}
