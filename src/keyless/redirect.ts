// The trip to the provider and back, by OpenID Connect's implicit flow.

import type { Connected } from "../api/connection.js";
import type { IntegerInput } from "../bcs/integers.js";
import { AptosError, fail, refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { withNotes } from "../internal/error-notes.js";
import { ANY, type Kinds, OBJECT } from "../internal/option-kinds.js";
import { plainName } from "../internal/option-names.js";
import { checkOptions, type MisplacedOption } from "../internal/options.js";
import { abortable } from "../internal/timers.js";
import { UNIX_SECONDS } from "../internal/unix-seconds.js";
import type { KeylessAccount } from "./account.js";
import { createEphemeralKey, EXPIRY_ALIASES } from "./ephemeral-key.js";
import {
  checkNoRecoveryService,
  KEYLESS_ALIASES,
  KEYLESS_KINDS,
  type KeylessOptions,
  proveSignIn,
} from "./open-account.js";
import { tokenRequest } from "./providers.js";
import { parseJwt } from "./secrets.js";
import { isPrivateRoute } from "./services.js";
import {
  changeStarted,
  type KeylessStorageOptions,
  readStarted,
  STORAGE_ALIASES,
  STORAGE_KINDS,
  storeAccount,
} from "./storage.js";

const GOOGLE = "https://accounts.google.com/o/oauth2/v2/auth";
const ADDRESS_OPTIONS = ["uidKey", "jwkAddress", "pepper", "pepperUrl", "derivationPath", "address"];

/** The options of `startKeylessSignIn`. */
export interface StartKeylessOptions extends KeylessStorageOptions {
  /** Your app's id at the provider. It is part of every user's address: lose it, and their accounts are lost. */
  clientId: string;
  /** The page that calls `finishKeylessSignIn`, exactly as it is registered with the provider. */
  redirectUri: string;
  /** The provider's authorization endpoint. Defaults to Google's. Apple's and Cognito's are known by their hosts. */
  authorizationUrl?: string | undefined;
  /** More parameters for the provider, such as `prompt`. They may replace `scope` and `response_type`. */
  parameters?: Readonly<Record<string, string>> | undefined;
  /** When the sign-in ends, in seconds since 1970. Defaults to two weeks from now. */
  expiresAt?: IntegerInput | undefined;
}

/** The options of `finishKeylessSignIn`. */
export interface FinishKeylessOptions extends KeylessOptions, KeylessStorageOptions {
  /** Where the provider sent the user back to. Defaults to the page's own URL, from which the token is then removed. */
  url?: string | undefined;
}

const START_KINDS: Kinds<StartKeylessOptions> = {
  ...STORAGE_KINDS,
  clientId: ANY,
  redirectUri: ANY,
  authorizationUrl: ANY,
  parameters: OBJECT,
  expiresAt: UNIX_SECONDS,
};
const START_ALIASES = {
  ...STORAGE_ALIASES,
  ...EXPIRY_ALIASES,
  redirectUri: "(redirect|callback|return)(url|uri|to)?",
  authorizationUrl: "(auth|authorize|authorization|provider)(url|uri|endpoint)",
  parameters: "(extra|query)?params|scopes?|prompt|loginhint|response(type|mode)",
};
const FINISH_KINDS: Kinds<FinishKeylessOptions> = { ...KEYLESS_KINDS, ...STORAGE_KINDS, url: ANY };
const FINISH_ALIASES = { ...KEYLESS_ALIASES, ...STORAGE_ALIASES, url: "href|callbackurl" };

/** These decide the address, and are not kept while the user is at the provider. */
function findMisplaced(name: string): MisplacedOption | undefined {
  const option = ADDRESS_OPTIONS.find((one) => plainName(one) === plainName(name));
  return option ? { option, home: "the options of finishKeylessSignIn" } : undefined;
}

/**
 * Begins a keyless sign-in, with Google by default. It creates an ephemeral key, puts it in `storage`, and resolves
 * with the URL to send the user to. It makes no request.
 *
 * @throws `AptosError` with the code `unsupported` if there is no storage, and `file_error` if it is full or blocked.
 * @example
 * declare const clientId: string; // Your app's public id at the provider. Keep it for ever.
 * location.assign(await startKeylessSignIn({ clientId, redirectUri: `${location.origin}/signed-in` }));
 */
export async function startKeylessSignIn(options: StartKeylessOptions): Promise<string> {
  checkOptions("startKeylessSignIn", options, START_KINDS, { aliases: START_ALIASES, findMisplaced });
  for (const name of ["clientId", "redirectUri"] as const) {
    if (typeof options?.[name] !== "string" || !options[name]) refuse(`text as ${name}`, options?.[name]);
  }
  const { clientId, redirectUri, authorizationUrl = GOOGLE, parameters, expiresAt } = options;
  if (!isPrivateRoute(authorizationUrl)) refuse("an https URL as authorizationUrl", authorizationUrl);
  const { nonce, exportSecrets } = createEphemeralKey({ expiresAt });
  const own = { client_id: clientId, redirect_uri: redirectUri, nonce };
  const taken = Object.keys(own).find((name) => parameters?.[name] !== undefined);
  if (taken) fail("invalid_argument", `parameters cannot replace ${taken}`);

  const url = new URL(authorizationUrl);
  const query = { ...tokenRequest(url, parameters ?? {}), ...own };
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  await changeStarted(options, (all) => [...all, { nonce, clientId, secrets: exportSecrets() }]);
  return url.href;
}

/** The answer that is being turned into an account. By now it is gone from the page's URL. */
let underWay: { url: string; terms: string; storage: unknown; result: Promise<KeylessAccount | undefined> } | undefined;

function failWithProvidersError(given: string | null): never {
  const reason = /^\w{1,40}$/.exec(given ?? "")?.[0] ?? "no reason given";
  const code = /^(access_denied|user_cancelled\w*)$/.test(reason) ? "user_refused" : "api_error";
  throw withNotes(new AptosError(code, `The provider did not sign the user in: ${reason}`), { service: "sign-in" });
}

async function acceptAnswer(client: Connected, url: string, options: FinishKeylessOptions) {
  const [page, fragment] = url.split("#");
  const answer = new URLSearchParams(fragment);
  const jwt = answer.get("id_token");
  // An `error` with no sign-in under way is the page's own.
  if (jwt === null && !(await readStarted(options)).length) return undefined;
  // At once, to keep the token out of the history and away from analytics.
  if (options.url === undefined) history.replaceState(history.state, "", page);
  if (jwt === null) failWithProvidersError(answer.get("error"));

  // Without these checks, a link with a stranger's token would put the user into the stranger's account.
  const { nonce, aud } = parseJwt(jwt).claims;
  const findStarted = async () => (await readStarted(options)).find((one) => one.nonce === nonce);
  const started = await findStarted();
  if (!started) {
    const problem = "This sign-in was not begun in this browser, or has been used. Sign in again";
    throw withNotes(new AptosError("not_found", problem), { reason: "sign_in_expired" });
  }
  if (aud !== started.clientId) fail("invalid_argument", "The JWT is for another client id than the sign-in's");

  const ephemeralKey = createEphemeralKey(started.secrets);
  const account = await proveSignIn(client, { ...options, jwt, ephemeralKey });
  // The user may have signed out meanwhile.
  if (await findStarted()) await storeAccount(client, account, options);
  await changeStarted(options, (all) => all.filter((one) => one.nonce !== nonce));
  return account;
}

/**
 * Finishes a sign-in on the page that the provider sent the user back to, and puts it in `storage`. It resolves with
 * `undefined` if the URL holds no answer from a provider, so you can call it on every load. A call that is made while
 * another is at work on the same answer ends as that one does, as React's strict mode needs. An answer can be used only
 * once, so `signal` stops the waiting and not the sign-in.
 *
 * Any script on your site can read `localStorage`, and so can use the account until the sign-in ends.
 *
 * @throws `AptosError` with the code `user_refused` if the user declined, `not_found` if the sign-in was not begun in
 * this browser, and whatever `openKeylessAccount` throws.
 * @example
 * const account = (await finishKeylessSignIn(aptos)) ?? (await restoreKeylessAccount(aptos));
 * if (account) console.log("Signed in as", account.address);
 */
export async function finishKeylessSignIn(
  client: Connected,
  options: FinishKeylessOptions = {},
): Promise<KeylessAccount | undefined> {
  checkNoRecoveryService(options);
  checkOptions("finishKeylessSignIn", options, FINISH_KINDS, { aliases: FINISH_ALIASES });
  const url = options.url ?? globalThis.location?.href ?? fail("invalid_argument", "There is no page here. Pass url");
  const answer = new URLSearchParams(`${url}`.split("#")[1]);
  const hasAnswer = answer.has("id_token") || answer.has("error");
  const terms = [client.connection.url, options.url, ...ADDRESS_OPTIONS.map((name) => fieldsOf(options)[name])].join();
  // A page has one user. With a `url`, this may be a server, where only the storage tells users apart.
  const isSameUser = options.url === undefined || options.storage === underWay?.storage;
  const isRepeat = underWay?.terms === terms && isSameUser && (!hasAnswer || underWay.url === url);
  if (underWay && isRepeat) return abortable(underWay.result, options.signal);
  if (!hasAnswer) return undefined;

  const result = acceptAnswer(client, `${url}`, { ...options, signal: undefined }).finally(() => {
    if (underWay?.result === result) underWay = undefined;
  });
  underWay = { url, terms, storage: options.storage, result };
  return abortable(result, options.signal);
}
