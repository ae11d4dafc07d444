// The two ways to an account: a wallet, or a key that this browser stores under a password.
import { type Account, generateAccount, type Signer } from "aptos-sdk";
import {
  browserKeyStorage,
  type ConnectedWallet,
  connectWallet,
  createKeyStore,
  openKeyStore,
  type Wallet,
  watchWallets,
} from "aptos-sdk/wallet";
import { action, byId, element, refuseField, say } from "./dom.js";

type OnSignIn = (signer: Signer, wallet?: ConnectedWallet) => void;

const KEY_NAME = "dapp";
const MIN_PASSWORD_LENGTH = 8;

const storage = browserKeyStorage();
const form = byId<HTMLFormElement>("key-form");
const password = byId<HTMLInputElement>("password");
const repeat = byId<HTMLInputElement>("repeat");
const notice = byId("sign-in-notice");
let hasKey = false;

async function showKeyForm(): Promise<void> {
  // Where storage is blocked, making a key will say so.
  hasKey = (await storage.read().catch(() => undefined)) !== undefined;
  byId("key-title").textContent = hasKey ? "Use your stored key" : "Make a stored key";
  byId("key-button").textContent = hasKey ? "Unlock" : "Make key";
  byId("repeat-label").hidden = hasKey;
  password.autocomplete = hasKey ? "current-password" : "new-password";
}

function checkPassword(): void {
  if (!password.value) refuseField(password, "Enter a password.");
  if (hasKey) return;
  if (password.value.length < MIN_PASSWORD_LENGTH) {
    refuseField(password, `Use a password of at least ${MIN_PASSWORD_LENGTH} characters.`);
  }
  if (repeat.value !== password.value) refuseField(repeat, "The two passwords differ.");
}

async function storedAccount(): Promise<Account> {
  checkPassword();
  say(notice, hasKey ? "Unlocking…" : "Making your key…");
  try {
    const store = await (hasKey ? openKeyStore : createKeyStore)(storage, password.value);
    // Not only a new store is empty: so is one whose tab was closed before its key was added.
    if (!(await store.list()).length) await store.add(KEY_NAME, generateAccount());
    return await store.get(KEY_NAME);
  } finally {
    form.reset();
    password.focus();
    await showKeyForm();
  }
}

function walletButton(wallet: Wallet, signIn: OnSignIn): HTMLElement {
  const button = element("button", "", `Connect ${wallet.name}`);
  if (/^data:image\//.test(wallet.icon)) {
    button.prepend(Object.assign(new Image(22, 22), { src: wallet.icon, alt: "" }));
  }
  button.onclick = action(notice, async () => {
    say(notice, "Approve the connection in your wallet…");
    const connected = await connectWallet(wallet);
    signIn(connected, connected);
  });
  return button;
}

export function showSignIn(): void {
  byId("sign-in").hidden = false;
  void showKeyForm();
}

export function setUpSignIn(onSignIn: OnSignIn): void {
  const signIn: OnSignIn = (signer, wallet) => {
    say(notice, "");
    byId("sign-in").hidden = true;
    onSignIn(signer, wallet);
  };
  form.onsubmit = action(notice, async () => signIn(await storedAccount()));
  watchWallets((wallets) => {
    byId("wallets").replaceChildren(...wallets.map((wallet) => walletButton(wallet, signIn)));
    byId("no-wallets").hidden = wallets.length > 0;
  });
  showSignIn();
}
