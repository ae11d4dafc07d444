// Keeps the balance and the list of payments current, by following the chain.
import { type Address, APT_ASSET, balanceChanges, followTransactions, type Receipt } from "aptos-sdk";
import { byId, changeOfBalance, element } from "./dom.js";
import { apt, shorten } from "./format.js";
import { aptos, network } from "./network.js";
import type { Session } from "./session.js";

const POLL_MS = 1000;
const MAX_ROWS = 20;
/** Following reads every transaction, which on these networks would use up a browser's rate limit. */
const BUSY_NETWORKS: (string | undefined)[] = ["mainnet", "testnet"];

const balance = byId("balance");
const following = byId("following");

function aptChanges(receipt: Receipt) {
  try {
    return balanceChanges(receipt).filter(({ asset }) => asset === APT_ASSET);
  } catch {
    // Some transactions do not say whose balance they changed, and a stranger's must not stop the list.
    return [];
  }
}

/** What a transaction did to this account's APT, if anything. */
function rowOf(receipt: Receipt, address: Address): HTMLElement | undefined {
  const changes = aptChanges(receipt);
  const own = changes.filter(({ owner }) => owner === address);
  if (!own.length) return undefined;
  const moved = own.find(({ isGasFee }) => !isGasFee)?.amount ?? 0n;
  const [payee, ...others] = changes.filter(({ amount, isGasFee }) => amount > 0n && !isGasFee);

  let title = receipt.success ? "Paid a fee" : "Failed";
  if (moved > 0n) title = `Received from ${shorten(receipt.sender)}`;
  if (moved < 0n) title = payee && !others.length ? `Sent to ${shorten(payee.owner)}` : "Sent";
  const fee = receipt.feePayer === address ? ` · fee ${apt(receipt.fee)}` : "";
  const text = element("div", "", element("p", "", title), element("p", "hint", `Version ${receipt.version}${fee}`));
  return element("li", "", text, changeOfBalance("span", moved));
}

function showRows(rows: Map<bigint, HTMLElement>): void {
  const newestFirst = [...rows].sort(([a], [b]) => Number(b - a));
  for (const [version] of newestFirst.splice(MAX_ROWS)) rows.delete(version);
  byId("activity-list").replaceChildren(...newestFirst.map(([, row]) => row));
  byId("no-activity").hidden = rows.size > 0;
}

/** Gives a function that takes the page's own receipts, so that they show without waiting for the next poll. */
export function showActivity({ address, signal }: Session): (receipt: Receipt) => void {
  const rows = new Map<bigint, HTMLElement>();
  let reads = 0;

  async function refreshBalance(): Promise<void> {
    const read = ++reads;
    const text = await aptos.getBalance(address, undefined, { signal }).then(apt, () => "Unavailable");
    // A slow reply must not replace a newer one.
    if (read === reads && !signal.aborted) balance.textContent = text;
  }

  function record(receipt: Receipt): void {
    const row = !signal.aborted && !rows.has(receipt.version) && rowOf(receipt, address);
    if (!row) return;
    showRows(rows.set(receipt.version, row));
    void refreshBalance();
  }

  async function follow(): Promise<void> {
    // The start is fixed before the balance is read, so that no payment falls between the two.
    const { ledger_version: from } = await aptos.rest.getLedgerInfo({ signal }).finally(refreshBalance);
    following.textContent = "Following the chain";
    for await (const receipt of followTransactions(aptos, { from, signal, pollMs: POLL_MS })) record(receipt);
  }

  balance.textContent = "…";
  window.addEventListener("focus", refreshBalance, { signal });
  signal.addEventListener("abort", () => {
    following.textContent = "";
    showRows(new Map());
  });
  if (BUSY_NETWORKS.includes(network.options.network)) {
    following.textContent = "Sent from this page";
    void refreshBalance();
  } else {
    follow().catch(() => {
      if (!signal.aborted) following.textContent = "The network is out of reach. Reload the page.";
    });
  }
  return record;
}
