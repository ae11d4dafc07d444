import { createElement, Fragment, type ReactElement, useEffect, useState } from "react";
import { shortAddress } from "../../bcs/address.js";
import { type Kinds, LIST, OBJECT, TEXT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { findReturning } from "../../wallet/connectors/returning.js";
import { useConnection, useWallets } from "../connection.js";
import { ConnectDialog, type ConnectDialogProps } from "./dialog.js";
import { withDefaults } from "./labels.js";

/** The props of `ConnectButton`. */
export interface ConnectButtonProps extends Pick<ConnectDialogProps, "labels" | "installable"> {
  /** Replaces the button's class, and so all of its default styles. The dialog keeps its own. */
  className?: string | undefined;
}

const KINDS: Kinds<ConnectButtonProps> = { labels: OBJECT, installable: LIST, className: TEXT };
const ALIASES = { labels: "children|label|text", installable: "wallets" };

/**
 * A button that opens the connect dialog. Once connected, it shows the short address, and its dialog can disconnect.
 * It brings its own styles, which CSS variables such as `--aptos-accent` change. Keep it mounted after the user has
 * connected, since the keyboard's focus returns to it.
 *
 * @example
 * function Header() {
 *   return <header><ConnectButton labels={{ connect: "Sign in" }} /></header>;
 * }
 */
export function ConnectButton(props: ConnectButtonProps): ReactElement {
  checkOptions("ConnectButton", props, KINDS, { aliases: ALIASES });
  const { className = "aptos-connect", labels, installable } = props;
  const { status, address, isWrongNetwork } = useConnection();
  const { wallets } = useWallets();
  const [open, setOpen] = useState(false);

  // After a redirect, the dialog shows the rest of the sign-in, and why it failed.
  useEffect(() => {
    if (findReturning(wallets)) setOpen(true);
  }, [wallets]);

  const { connect, wrongNetwork } = withDefaults(labels);
  const accountLabel = address && (isWrongNetwork ? wrongNetwork : shortAddress(address));
  const attributes = { className, "aria-haspopup": "dialog", "aria-busy": status === "reconnecting" };
  return createElement(
    Fragment,
    null,
    createElement("button", { type: "button", ...attributes, onClick: () => setOpen(true) }, accountLabel ?? connect),
    createElement(ConnectDialog, { open, onClose: () => setOpen(false), labels, installable }),
  );
}
