import type { Connected } from "../../api/connection.js";
import { refuse } from "../../errors.js";
import { lazy } from "../../internal/lazy.js";
import { type Kinds, OBJECT, TEXT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import type { Passkey } from "../../signers/passkey/create.js";
import type { PasskeyOptions } from "../../signers/passkey/prompt.js";
import type { Connector, WalletStoreOptions } from "../store/types.js";

/** The options of `passkeyConnector`. */
export interface PasskeyConnectorOptions extends PasskeyOptions {
  /** The connector's name in the list. Defaults to `Passkey`. */
  name?: string | undefined;
  /** What a new passkey is called in the user's password manager. Defaults to the page's host, the date and the time. */
  userName?: string | undefined;
  /** Keeps the passkey's id and public key, for reconnecting after a reload. Defaults to `localStorage`. */
  storage?: WalletStoreOptions["storage"];
}

const KINDS: Kinds<PasskeyConnectorOptions> = {
  name: TEXT,
  userName: TEXT,
  rpId: TEXT,
  credentials: OBJECT,
  storage: OBJECT,
};
const ALIASES = { rpId: "rp|relyingparty(id)?|domain", userName: "displayname|appname" };

const ITEM = "aptos-sdk:passkey";
const FORMAT = 1;
const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 32 32'%3E%3Cpath fill='%23475569' d='M0 0h32v32H0z'/%3E%3Cpath fill='none' stroke='%23fff' stroke-width='2' stroke-linecap='round' d='M15 16a4 4 0 1 0-8 0 4 4 0 0 0 8 0h10v4m-4-4v3'/%3E%3C/svg%3E";

const code = lazy("the code for passkeys", () => import("./passkey-code.js"));

/**
 * Returns a connector for passkeys, to list in `createWalletStore`. Its `connect` lets the user pick an existing
 * passkey, and so finds the account on a new device or after the site's data was cleared. Only its `signUp` creates a
 * passkey, which is a new, empty account. The signing code is loaded on demand.
 *
 * A passkey works only on its domain. If you lose that, your users lose their accounts.
 *
 * @example
 * const store = createWalletStore(aptos, { wallets: [passkeyConnector(aptos)] });
 */
export function passkeyConnector(
  client: Connected,
  options: PasskeyConnectorOptions = {},
): Connector & Required<Pick<Connector, "signUp">> {
  if (!client?.connection) refuse("a client as the first argument of passkeyConnector", client);
  checkOptions("passkeyConnector", options, KINDS, { aliases: ALIASES });
  const { userName, rpId, credentials } = options;
  const name = options.name ?? "Passkey";
  const storage = () => options.storage ?? localStorage;
  const readStored = () => unlessItThrows(() => JSON.parse(storage().getItem(ITEM) as string));

  /** Storage only saves a prompt after a reload, so the user is signed in even if it is blocked. */
  function remember(passkey: Passkey): Passkey {
    const isFromLaterRelease = readStored()?.format > FORMAT;
    const text = JSON.stringify({ format: FORMAT, ...passkey });
    if (!isFromLaterRelease) unlessItThrows(() => storage().setItem(ITEM, text));
    return passkey;
  }

  const signUp: Connector = {
    name,
    async connect({ silent, signal }) {
      if (silent) return undefined;
      const { createPasskey, passkeyAccount } = await code.load();
      // The time tells two passkeys of one site apart, when the user has to pick one.
      const label = userName ?? `${globalThis.location?.host ?? name}, ${new Date().toLocaleString()}`;
      const passkey = await createPasskey({ name: label, rpId, credentials, signal });
      return passkeyAccount({ ...remember(passkey), credentials });
    },
  };

  return {
    name,
    icon: ICON,
    signUp,
    preload: code.load,
    async connect({ silent, signal }) {
      const { passkeyAccount, recoverPasskey } = await code.load();
      if (silent) {
        const { format, ...stored } = readStored() ?? {};
        return format === FORMAT ? unlessItThrows(() => passkeyAccount({ ...stored, credentials })) : undefined;
      }
      // The stored passkey is not assumed: the user may have created it by mistake, and want the earlier one back.
      const passkey = await recoverPasskey({ client, rpId, credentials, signal });
      return passkeyAccount({ ...remember(passkey), credentials });
    },
  };
}
