import type { Connected } from "../../api/connection.js";
import { fail, refuse } from "../../errors.js";
import { lazy } from "../../internal/lazy.js";
import { ANY, FUNCTION, type Kinds, OBJECT, TEXT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { UNIX_SECONDS } from "../../internal/unix-seconds.js";
import type { KeylessAccount } from "../../keyless/account.js";
import type { KeylessOptions } from "../../keyless/open-account.js";
import type { StartKeylessOptions } from "../../keyless/redirect.js";
import type { Connector } from "../store/types.js";

/** The options of `keylessConnector`: those of `startKeylessSignIn` and `finishKeylessSignIn`, and how it is listed. */
export interface KeylessConnectorOptions
  extends Omit<StartKeylessOptions, "redirectUri">,
    Omit<KeylessOptions, "signal" | "address"> {
  /** The connector's name in the list. Defaults to `Google`, and is required with an `authorizationUrl`. */
  name?: string | undefined;
  /** The URL of an icon to show. */
  icon?: string | undefined;
  /** A page that has the store, exactly as it is registered with the provider. Defaults to `location.origin`. */
  redirectUri?: string | undefined;
}

const KINDS: Kinds<KeylessConnectorOptions> = {
  name: TEXT,
  icon: TEXT,
  clientId: ANY,
  redirectUri: TEXT,
  authorizationUrl: TEXT,
  parameters: OBJECT,
  expiresAt: UNIX_SECONDS,
  storage: OBJECT,
  uidKey: ANY,
  jwkAddress: ANY,
  pepper: ANY,
  derivationPath: TEXT,
  pepperUrl: TEXT,
  proverUrl: TEXT,
  apiKey: ANY,
  fetch: FUNCTION,
};
const ALIASES = {
  redirectUri: "(redirect|callback|return)(url|uri|to)?",
  authorizationUrl: "(auth|authorize|authorization|provider)(url|uri|endpoint)|provider",
  derivationPath: "(hd)?path|(account)?index",
};

const code = lazy("the code for keyless accounts", () => import("./keyless-code.js"));

/** Sends the user to another site. It resolves only if they press Back, and the browser revives this page. */
function leaveFor(url: string): Promise<undefined> {
  location.assign(url);
  return new Promise((resolve) => addEventListener("pageshow", () => resolve(undefined), { once: true }));
}

/**
 * Returns a connector for a keyless account, to list in `createWalletStore`. Connecting sends the user to Google, or to
 * the provider that you name. The store finishes the sign-in when they come back, and restores it after a reload. The
 * signing code is loaded on demand.
 *
 * The account signs with no prompt, so ask the user before you send. `clientId` is part of every user's address: if
 * you lose it, their accounts are lost.
 *
 * @throws `AptosError` with the code `invalid_argument` if there is no `clientId`, or `parameters` has `state`.
 * @example
 * declare const clientId: string; // Your app's public id at Google.
 * const store = createWalletStore(aptos, { wallets: [keylessConnector(aptos, { clientId })] });
 */
export function keylessConnector(client: Connected, options: KeylessConnectorOptions): Connector {
  if (!client?.connection) refuse("a client as the first argument of keylessConnector", client);
  checkOptions("keylessConnector", options, KINDS, { aliases: ALIASES });
  if (typeof options?.clientId !== "string" || !options.clientId) refuse("text as clientId", options?.clientId);
  const { name: given, icon, clientId, redirectUri, authorizationUrl, parameters, expiresAt, ...finishing } = options;
  const name = given ?? (authorizationUrl ? refuse("a name for this provider's connector", given) : "Google");
  if (parameters?.state !== undefined) fail("invalid_argument", "keylessConnector sets the parameter state itself");
  const { storage } = options;

  // The provider sends it back. With several connectors it picks the one whose options decide the user's address.
  const state = `aptos-sdk:${name}`;
  const hasAnswer = () => new URLSearchParams(globalThis.location?.hash?.slice(1)).get("state") === state;
  let answer: "unread" | "reading" | "read" = "unread";
  const isReturning = () => answer === "reading" || (answer === "unread" && hasAnswer());

  async function finish(signal: AbortSignal | undefined): Promise<KeylessAccount | undefined> {
    answer = "reading";
    try {
      return await (await code.load()).finishKeylessSignIn(client, { ...finishing, signal });
    } finally {
      answer = "read";
    }
  }

  return {
    name,
    icon,
    isReturning,
    preload: code.load,
    async connect({ silent, signal }) {
      if (isReturning()) return finish(signal);
      const { restoreKeylessAccount, startKeylessSignIn } = await code.load();
      if (silent) return restoreKeylessAccount(client, { storage });
      const trip = { clientId, redirectUri: redirectUri ?? location.origin, authorizationUrl, expiresAt, storage };
      const url = await startKeylessSignIn({ ...trip, parameters: { ...parameters, state } });
      return signal?.aborted ? undefined : leaveFor(url);
    },
    disconnect: async () => (await code.load()).forgetKeylessAccount(client, { storage }),
  };
}
