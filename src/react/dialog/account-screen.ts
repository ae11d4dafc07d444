import { createElement, Fragment, type ReactElement, useState } from "react";
import type { Address } from "../../bcs/address.js";
import { useConnection } from "../connection.js";
import { useWalletStore } from "../provider.js";
import { button, paragraph } from "./elements.js";
import type { ConnectLabels } from "./labels.js";

interface AccountScreenProps {
  address: Address;
  labels: ConnectLabels;
  onClose(): void;
  onError(error: unknown): void;
}

/** The screen of a connected account: its whole address, the way to the right network, and the way out. */
export function AccountScreen({ address, labels, onClose, onError }: AccountScreenProps): ReactElement {
  const store = useWalletStore();
  const { isWrongNetwork } = useConnection();
  const [copied, setCopied] = useState<Address>();
  // Where the clipboard is missing or forbidden, the label stays, and a click on the address selects it.
  const copy = () =>
    navigator.clipboard?.writeText(address).then(
      () => setCopied(address),
      () => {},
    );
  const switchNetwork = () => store.switchNetwork().then(onClose, onError);

  return createElement(
    Fragment,
    null,
    paragraph(address, "aptos-address"),
    isWrongNetwork && paragraph(labels.wrongNetwork, "aptos-alert"),
    isWrongNetwork && button(labels.switchNetwork, switchNetwork, "aptos-primary"),
    createElement(
      "button",
      { type: "button", "aria-live": "polite", onClick: copy },
      copied === address ? labels.copied : labels.copy,
    ),
    button(labels.disconnect, () => store.disconnect().then(onClose, onError)),
  );
}
