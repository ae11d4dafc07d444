import type { Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { type AptosError, fail, refuse } from "../../errors.js";
import { BOOLEAN, type Kinds, LIST, OBJECT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abortable } from "../../internal/timers.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { toSigner } from "../../transactions/to-signer.js";
import { connectWallet, isConnectedWallet } from "../browser/connect.js";
import { watchWallets } from "../browser/discover.js";
import { preloadForWallet } from "../browser/send.js";
import type { Wallet } from "../browser/standard.js";
import { networkIdOf } from "./identity.js";
import { linksFor } from "./links.js";
import { createMemory } from "./memory.js";
import { createSends } from "./sends.js";
import type { Connector, WalletState, WalletStore, WalletStoreOptions } from "./types.js";

type Source = Wallet | Connector;

/** How long the status waits for a wallet that loads late or does not answer. A later answer is still taken. */
const RECONNECT_MS = 3000;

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
  network: undefined,
  isWrongNetwork: false,
  unconfirmed: [],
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

async function getSigner(source: Source, silent: boolean): Promise<Signer> {
  if (!source || "features" in source) return connectWallet(source, { silent });
  return toSigner((await source.connect({ silent })) ?? fail("user_refused", `${source.name} gave no account`));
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
    onChange: () => update({ unconfirmed: sends.unconfirmed() }),
    onReceipt: (receipt) => notify(receiptListeners, () => receipt),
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
    const network = isConnectedWallet(next.signer) ? next.signer.network : undefined;
    const isWrongNetwork = !!network && chainId !== undefined && network.chainId !== chainId;
    state = { ...next, address: next.signer?.address, network, isWrongNetwork };
    notify(listeners, () => state);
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
    stopListening = wallet?.onChange(({ connected }) => (connected ? update({}) : forget()));
    if (wallet) preloadChain();
    update({ status: signer ? "connected" : "disconnected", signer, wallet: source ?? wallet?.wallet });
  }

  function forget(): void {
    memory.write({ wallet: undefined });
    setConnection();
  }

  function connect(source: Source, silent: boolean): Promise<Signer> {
    if (connecting?.source === source && connecting.silent === silent) return connecting.result;
    abortConnecting();
    const stop = new AbortController();
    const result = abortable(getSigner(source, silent), stop.signal).then(
      (signer) => {
        if (stop.signal.aborted) fail("aborted", "Another wallet was chosen");
        memory.write({ wallet: source.name });
        setConnection(signer, source);
        return signer;
      },
      (error: AptosError) => {
        if (stop.signal.aborted) throw error;
        // Some wallets prompt in spite of `silent`, and would do so after every reload.
        if (silent && error?.code === "user_refused") memory.write({ wallet: undefined });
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
    const name = reconnect && state.status === "reconnecting" ? memory.read().wallet : undefined;
    const giveUp = () => state.status === "reconnecting" && update({ status: "disconnected" });
    nameToReconnect = name;
    if (name) setTimeout(giveUp, RECONNECT_MS);
    else giveUp();
    watchWallets((found) => {
      const wallets = [...new Set([...found, ...given])];
      update({ wallets, links: linksFor(wallets) });
      const last = nameToReconnect && wallets.find((wallet) => wallet.name === nameToReconnect);
      if (last) connect(last, true).catch(() => {});
    });
    sends.resume();
    update({ unconfirmed: sends.unconfirmed() });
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
