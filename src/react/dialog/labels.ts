/** The words of the connect button and its dialog. Replace any of them, as for another language. */
export interface ConnectLabels {
  /** The button while nobody is connected, and the dialog's title: "Connect". */
  connect: string;
  /** What a screen reader calls the cross: "Close". */
  close: string;
  /** Shown when nothing can be connected on this page: "No wallet was found in this browser." */
  noWallets: string;
  /** The heading of the links for phones: "Open this page in a wallet's app". */
  openInApp: string;
  /** The heading of the wallets to install: "Install a wallet, then reload this page". */
  install: string;
  /** Connects a connector that also has `signUp`: "Sign in to my account". */
  signIn: string;
  /** Connects its `signUp`: "Create a new account". */
  signUp: string;
  /** Explains the difference between those two. */
  signUpNote: string;
  /** Goes back to the list: "Back". */
  back: string;
  /** Shown while a wallet or a connector has not answered: "Waiting for you to approve…" */
  waiting: string;
  /** Shown while a sign-in finishes after a redirect: "Signing you in…" */
  finishing: string;
  /** Stops waiting: "Cancel". */
  cancel: string;
  /** The dialog's title when the connected signer has no wallet to name: "Your account". */
  account: string;
  /** "Copy address". */
  copy: string;
  /** Replaces `copy` once it has worked: "Copied". */
  copied: string;
  /** The button, and a notice, while the wallet is on another chain than the client: "Wrong network". */
  wrongNetwork: string;
  /** "Switch network". */
  switchNetwork: string;
  /** "Disconnect". */
  disconnect: string;
  /** Shown for an error while the usual sentences cannot be loaded: "That did not work. Check your connection." */
  failed: string;
  /** Turns an error into a sentence. If it is left out or returns `undefined`, `describeError` does that. */
  error?: ((error: unknown) => string | undefined) | undefined;
}

export const DEFAULT_LABELS: ConnectLabels = {
  connect: "Connect",
  close: "Close",
  noWallets: "No wallet was found in this browser.",
  openInApp: "Open this page in a wallet's app",
  install: "Install a wallet, then reload this page",
  signIn: "Sign in to my account",
  signUp: "Create a new account",
  signUpNote: "If you have been here before, sign in, also on a new device. A new account starts empty.",
  back: "Back",
  waiting: "Waiting for you to approve…",
  finishing: "Signing you in…",
  cancel: "Cancel",
  account: "Your account",
  copy: "Copy address",
  copied: "Copied",
  wrongNetwork: "Wrong network",
  switchNetwork: "Switch network",
  disconnect: "Disconnect",
  failed: "That did not work. Check your connection.",
};

/** A label that is set to `undefined` keeps its default. */
export function withDefaults(given: Partial<ConnectLabels> | undefined): ConnectLabels {
  const set = Object.entries(given ?? {}).filter(([, label]) => label !== undefined);
  return { ...DEFAULT_LABELS, ...Object.fromEntries(set) };
}
