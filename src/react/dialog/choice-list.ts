import { createElement, Fragment, type ReactElement, useEffect, useState } from "react";
import { type ConnectChoice, listConnectChoices } from "../../wallet/choices.js";
import type { WalletLink } from "../../wallet/store/links.js";
import type { Connector } from "../../wallet/store/types.js";
import { useWallets } from "../connection.js";
import { paragraph } from "./elements.js";
import type { ConnectLabels } from "./labels.js";

interface ChoiceListProps {
  labels: ConnectLabels;
  installable: readonly WalletLink[] | undefined;
  onChoose(choice: ConnectChoice): void;
}

/** A connector waits for its code, so that no request comes between the click and its prompt. */
function ChoiceButton({ choice, onChoose }: Pick<ChoiceListProps, "onChoose"> & { choice: ConnectChoice }) {
  const { name, icon } = choice;
  const connector = choice.wallet as Connector;
  const [isLoading, setLoading] = useState(!("features" in connector) && !!connector.preload);
  useEffect(() => {
    // If the code does not load, connecting reports that.
    const enable = () => setLoading(false);
    if (isLoading) Promise.resolve(connector.preload?.()).then(enable, enable);
  }, [connector, isLoading]);

  const picture = icon
    ? createElement("img", { className: "aptos-icon", src: icon, alt: "" })
    : createElement("span", { className: "aptos-icon", "aria-hidden": true }, [...name][0]);
  return createElement(
    "button",
    { type: "button", disabled: isLoading, onClick: () => onChoose(choice) },
    picture,
    name,
  );
}

function linkList(heading: string, links: readonly WalletLink[], target?: string): ReactElement | undefined {
  if (!links.length) return undefined;
  const items = links.map(({ name, url }) =>
    createElement("li", { key: name }, createElement("a", { href: url, target, rel: "noreferrer" }, name)),
  );
  return createElement(
    Fragment,
    null,
    createElement("h3", null, heading),
    createElement("ul", { className: "aptos-links" }, items),
  );
}

/** The first screen: what can be connected, opened or installed. */
export function ChoiceList({ labels, installable, onChoose }: ChoiceListProps): ReactElement {
  const { here, toOpen, toInstall } = listConnectChoices(useWallets(), installable);
  const items = here.map((choice, index) => {
    // Two wallets may have one name. One that registers late must not take over another's button, or its focus.
    const namesakes = here.slice(0, index).filter(({ name }) => name === choice.name).length;
    return createElement(
      "li",
      { key: `${namesakes} ${choice.name}` },
      createElement(ChoiceButton, { choice, onChoose }),
    );
  });
  return createElement(
    Fragment,
    null,
    items.length ? createElement("ul", null, items) : paragraph(labels.noWallets),
    linkList(labels.openInApp, toOpen),
    linkList(labels.install, toInstall, "_blank"),
  );
}
