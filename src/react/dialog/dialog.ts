import { createElement, Fragment, type ReactElement, type ReactNode, useEffect, useState } from "react";
import { hasCode } from "../../errors.js";
import { ANY, FUNCTION, type Kinds, LIST, OBJECT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { type ConnectChoice, toChoice } from "../../wallet/choices.js";
import { findReturning } from "../../wallet/connectors/returning.js";
import type { WalletLink } from "../../wallet/store/links.js";
import type { Connector } from "../../wallet/store/types.js";
import { useConnection } from "../connection.js";
import { useWalletStore } from "../provider.js";
import { AccountScreen } from "./account-screen.js";
import { ChoiceList } from "./choice-list.js";
import { button, Modal, paragraph } from "./elements.js";
import { ErrorNotice } from "./error-notice.js";
import { type ConnectLabels, withDefaults } from "./labels.js";
import { useStyles } from "./styles.js";

/** The props of `ConnectDialog`. */
export interface ConnectDialogProps {
  /** Whether it is shown. */
  open: boolean;
  /** Is called when the user has connected, disconnected or dismissed it. Set `open` to `false` there. */
  onClose: () => void;
  /** Replaces some of its words. */
  labels?: Partial<ConnectLabels> | undefined;
  /** The wallets to recommend, with their download pages. Defaults to Petra, Nightly, OKX Wallet and Backpack. */
  installable?: readonly WalletLink[] | undefined;
}

const KINDS: Kinds<ConnectDialogProps> = { open: ANY, onClose: FUNCTION, labels: OBJECT, installable: LIST };
const ALIASES = { open: "isopen|show|visible", onClose: "onopenchange|ondismiss|close" };

/** Where the user is on the way to a connection. */
interface Progress {
  /** The connector whose two ways in are shown. */
  readonly asking?: ConnectChoice | undefined;
  /** What the store is connecting, and the sentence to show meanwhile. */
  readonly waiting?: { readonly name: string; readonly label: "waiting" | "finishing" };
  readonly error?: unknown;
}

const signUpOf = ({ wallet }: ConnectChoice) => ("features" in wallet ? undefined : wallet.signUp);

function OpenDialog({ onClose, labels: given, installable }: ConnectDialogProps): ReactElement {
  const labels = withDefaults(given);
  const store = useWalletStore();
  const { address, wallet } = useConnection();
  const [{ asking, waiting, error }, setProgress] = useState<Progress>({});

  function connect({ name, wallet }: ConnectChoice, label: "waiting" | "finishing" = "waiting"): void {
    setProgress({ asking, waiting: { name, label } });
    store.connect(wallet).then(
      () => {
        setProgress({});
        onClose();
      },
      (error) => setProgress({ asking, error: hasCode(error, "aborted") ? undefined : error }),
    );
  }

  /** With nobody connected, `disconnect` only aborts the attempt. That closes a passkey's prompt too. */
  function cancel(): void {
    if (waiting && !store.getState().signer) store.disconnect().catch(() => {});
  }

  // The store is finishing that sign-in already. This joins it, to show how it ends.
  useEffect(() => {
    const returning = findReturning(store.getState().wallets);
    if (returning) connect(toChoice(returning), "finishing");
  }, []);

  function currentScreen(): [screen: string, title: string, ...content: ReactNode[]] {
    if (waiting) {
      return ["waiting", waiting.name, paragraph(labels[waiting.label], "", "status"), button(labels.cancel, cancel)];
    }
    if (address) {
      const onError = (error: unknown) => setProgress({ error });
      const title = wallet ? toChoice(wallet).name : labels.account;
      return ["account", title, createElement(AccountScreen, { address, labels, onClose, onError })];
    }
    if (asking) {
      return [
        "asking",
        asking.name,
        paragraph(labels.signUpNote, "aptos-note"),
        button(labels.signIn, () => connect(asking), "aptos-primary"),
        button(labels.signUp, () => connect({ ...asking, wallet: signUpOf(asking) as Connector })),
        button(labels.back, () => setProgress({})),
      ];
    }
    const onChoose = (choice: ConnectChoice) => (signUpOf(choice) ? setProgress({ asking: choice }) : connect(choice));
    return ["list", labels.connect, createElement(ChoiceList, { labels, installable, onChoose })];
  }

  function dismiss(): void {
    cancel();
    onClose();
  }

  const [screen, title, ...content] = currentScreen();
  return createElement(
    Modal,
    { screen, title, closeLabel: labels.close, onClose: dismiss },
    createElement(ErrorNotice, { error, labels }),
    createElement(Fragment, { key: screen }, ...content),
  );
}

/**
 * The dialog of `ConnectButton`, for a button of your own. It lists the store's wallets and connectors, and wallets to
 * install or to open on a phone. Once connected, it shows the account and a way to disconnect.
 *
 * @example
 * import { useState } from "react";
 *
 * function SignIn() {
 *   const [open, setOpen] = useState(false);
 *   return (
 *     <>
 *       <button onClick={() => setOpen(true)}>Sign in</button>
 *       <ConnectDialog open={open} onClose={() => setOpen(false)} />
 *     </>
 *   );
 * }
 */
export function ConnectDialog(props: ConnectDialogProps): ReactElement | null {
  checkOptions("ConnectDialog", props, KINDS, { aliases: ALIASES });
  useStyles();
  return props.open ? createElement(OpenDialog, props) : null;
}
