import type { KeySigner, Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { type AptosError, fail, refuse } from "../../errors.js";
import { BOOLEAN, type Kinds, LIST, OBJECT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abortable } from "../../internal/timers.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { toSigner } from "../../transactions/to-signer.js";
import { connectWallet } from "../browser/connect-wallet.js";
import { watchWallets } from "../browser/discover.js";
import { isConnectedWallet } from "../browser/is-connected.js";
import { preloadForWallet } from "../browser/send-with-wallet.js";
import type { Wallet } from "../browser/standard.js";
import { findReturning } from "../connectors/returning.js";
import { networkIdOf } from "./identity.js";
import { forgetBalances, readBalance } from "./known-balances.js";
import { linksFor } from "./links.js";
import { createMemory } from "./memory.js";
import { isOffline, watchPage } from "./page.js";
import { createSends } from "./sends.js";
import type { Connector, WalletState, WalletStore, WalletStoreOptions } from "./types.js";

type Source = Wallet | Connector;

/** How long the status waits for a wallet that loads late or does not answer. A later answer is still taken. */
const RECONNECT_MS = 3000;

/** A wallet that declines a silent connection faster than this has shown no prompt. */
const MIN_PROMPT_MS = 1000;
/** How many such prompts in a row the user declines before the wallet is forgotten. */
const MAX_DECLINED_PROMPTS = 2;

const KINDS: Kinds<WalletStoreOptions> = { wallets: LIST, reconnect: BOOLEAN, storage: OBJECT, preload: LIST };
const ALIASES = { wallets: "connectors|plugins|adapters", reconnect: "auto(re)?connect|reconnectonmount" };

/** What a server renders, and so what a page must begin with. */
export const INITIAL_STATE: WalletState = {
  status: "reconnecting",
  wallets: [],
  links: [],
  wallet: undefined,
  signer: undefined,
  address: undefined,
  publicKey: undefined,
  ansName: undefined,
  network: undefined,
  isWrongNetwork: false,
  unconfirmed: [],
  settled: [],
  isOffline: false,
};

function listen<T>(listeners: Set<T>, listener: T): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** A listener that throws is reported as uncaught, and stops neither the others nor a payment. */
function notify<T>(listeners: Set<(value: T) => void>, latest: () => T): void {
  for (const listener of listeners) {
    try {
      listener(latest());
    } catch (error) {
      queueMicrotask(() => {
        throw error;
      });
    }
  }
}

async function getSigner(source: Source, silent: boolean, signal: AbortSignal): Promise<Signer> {
  if (!source || "features" in source) return connectWallet(source, { silent });
  return toSigner((await source.connect({ silent, signal })) ?? fail("user_refused", `${source.name} gave no account`));
}

/**
 * Creates the store of a dapp's wallets, its user's account and its sends, for any framework. Create it once for a
 * page. It looks for wallets and reconnects on the first `subscribe` or `connect`.
 *
 * With a read client only wallets can send. Connectors, such as passkeys, need `createClient`.
 *
 * @example
 * const store = createWalletStore(createClient("testnet"));
 * store.subscribe(({ status, address }) => console.log(status, address));
 */
export function createWalletStore<Client extends Connected>(
  client: Client,
  options: WalletStoreOptions = {},
): WalletStore<Client> {
  checkOptions("createWalletStore", options, KINDS, { aliases: ALIASES });
  const { wallets: given = [], reconnect = true, storage, preload } = options;
  const memory = createMemory(`aptos-sdk:wallet:${networkIdOf(client)}`, storage);
  const listeners = new Set<(state: WalletState) => void>();
  const receiptListeners = new Set<(receipt: Receipt) => void>();
  const sends = createSends(client, memory, {
    onChange: showSends,
    onReceipt(receipt) {
      forgetBalances(client.connection);
      preloadBalance();
      notify(receiptListeners, () => receipt);
    },
    connectedAddress: () => state.address,
    isInstalled: (wallet) => state.wallets.includes(wallet) && !given.includes(wallet),
  });
  let state = INITIAL_STATE;
  let hasStarted = false;
  let chainId: number | undefined;
  /** The name of the wallet to reconnect, until that is tried or the user does something else. */
  let nameToReconnect: string | undefined;
  let connecting: { source: Source; silent: boolean; stop: AbortController; result: Promise<Signer> } | undefined;
  let stopListening: (() => void) | undefined;

  function update(change: Partial<WalletState>): void {
    const next = { ...state, ...change };
    const { network, ansName } = isConnectedWallet(next.signer) ? next.signer : INITIAL_STATE;
    const { address, publicKey } = (next.signer as Partial<KeySigner> | undefined) ?? INITIAL_STATE;
    const isWrongNetwork = !!network && chainId !== undefined && network.chainId !== chainId;
    const isNewAccount = address !== state.address;
    state = { ...next, address, publicKey, ansName, network, isWrongNetwork };
    if (isNewAccount) preloadBalance();
    notify(listeners, () => state);
  }

  function showSends(): void {
    update({ unconfirmed: sends.unconfirmed(), settled: memory.settled() });
  }

  /** A transfer is checked against this, since no request may come between a click and a wallet's popup. */
  function preloadBalance(): void {
    if (isConnectedWallet(state.signer)) readBalance(client.connection, state.signer.address).catch(() => {});
  }

  /** Its errors are dropped. A send makes the same requests, and reports them. */
  function preloadChain(): void {
    preloadForWallet(client, preload).catch(() => {});
    const learn = (id: number) => {
      chainId = id;
      update({});
    };
    client.connection.chainId().then(learn, () => {});
  }

  function abortConnecting(): void {
    connecting?.stop.abort();
    [connecting, nameToReconnect] = [undefined, undefined];
  }

  function setConnection(signer?: Signer, source?: Source): void {
    abortConnecting();
    stopListening?.();
    const wallet = isConnectedWallet(signer) ? signer : undefined;
    stopListening = wallet?.onChange(({ connected, isWithdrawn }) => {
      if (connected) update({});
      // The wallet may only be locked, so the next page tries it again.
      else if (isWithdrawn) setConnection();
      else forget();
    });
    if (wallet) preloadChain();
    update({ status: signer ? "connected" : "disconnected", signer, wallet: source ?? wallet?.wallet });
  }

  function forget(): void {
    memory.setWallet(undefined);
    setConnection();
  }

  /** A locked wallet declines too, and is kept. But some prompt in spite of `silent`, and would after every reload. */
  function noteSilentRefusal(elapsedMs: number): void {
    if (elapsedMs >= MIN_PROMPT_MS && memory.countDeclinedPrompt() >= MAX_DECLINED_PROMPTS) memory.setWallet(undefined);
  }

  function connect(source: Source, silent: boolean): Promise<Signer> {
    if (connecting?.source === source && connecting.silent === silent) return connecting.result;
    abortConnecting();
    const stop = new AbortController();
    const startedAt = performance.now();
    const result = abortable(getSigner(source, silent, stop.signal), stop.signal).then(
      (signer) => {
        if (stop.signal.aborted) fail("aborted", "Another wallet was chosen");
        // Otherwise the connector's signal would abort now, as if the user had cancelled.
        connecting = undefined;
        memory.setWallet(source.name);
        setConnection(signer, source);
        return signer;
      },
      (error: AptosError) => {
        if (stop.signal.aborted) throw error;
        if (silent && error?.code === "user_refused") noteSilentRefusal(performance.now() - startedAt);
        setConnection(state.signer, state.wallet);
        throw error;
      },
    );
    connecting = { source, silent, stop, result };
    if (!silent && !state.signer) update({ status: "connecting" });
    return result;
  }

  function start(): void {
    if (hasStarted || !(globalThis.window || storage)) return;
    hasStarted = true;
    const name = reconnect && state.status === "reconnecting" ? memory.wallet() : undefined;
    const giveUp = () => state.status === "reconnecting" && update({ status: "disconnected" });
    nameToReconnect = name;
    if (name) setTimeout(giveUp, RECONNECT_MS);
    else giveUp();
    const returning = findReturning(given);
    if (returning) connect(returning, false).catch(() => {});
    watchWallets((found) => {
      const wallets = [...new Set([...found, ...given])];
      update({ wallets, links: linksFor(wallets) });
      const last = nameToReconnect && wallets.find((wallet) => wallet.name === nameToReconnect);
      if (last) connect(last, true).catch(() => {});
    });
    watchPage(() => {
      catchUp();
      preloadBalance();
    });
    catchUp();
  }

  function catchUp(): void {
    update({ isOffline: isOffline() });
    sends.resume();
  }

  const requireSigner = () => state.signer ?? fail("wallet_error", "No account is connected");

  return {
    client,
    getState: () => state,
    subscribe(listener) {
      start();
      const stop = listen(listeners, (next: WalletState) => listener(next));
      listener(state);
      return stop;
    },
    async connect(wallet) {
      start();
      const named = [...state.wallets, ...given].find(({ name }) => name === wallet);
      const source = named ?? (typeof wallet === "object" ? wallet : refuse("the name of a listed wallet", wallet));
      return connect(source, false);
    },
    setSigner: (signer) => setConnection(signer && toSigner(signer)),
    async disconnect() {
      const { signer, wallet } = state;
      forget();
      await (isConnectedWallet(signer) ? signer : (wallet as Connector | undefined))?.disconnect?.();
    },
    async switchNetwork() {
      const signer = requireSigner();
      if (isConnectedWallet(signer)) await signer.switchNetwork(client);
    },
    // It is not async, so that equal calls return the very same promise.
    send(payload, sendOptions = {}) {
      try {
        return sends.send(requireSigner(), payload as Payload, sendOptions);
      } catch (error) {
        return Promise.reject(error);
      }
    },
    onReceipt: (listener) => listen(receiptListeners, (receipt: Receipt) => listener(receipt)),
    recheck: sends.recheck,
    dismiss: sends.dismiss,
  };
}
