// The transfer's card: the form, the review, and the outcome.
import { type Address, address, generateAccount, parseApt, type Receipt, TransactionError } from "aptos-sdk";
import { action, byId, changeOfBalance, element, refuseField, say } from "./dom.js";
import { apt, shorten } from "./format.js";
import { hasFaucet } from "./network.js";
import { type Payment, preparePayment, recheckPayment, sendPayment } from "./payment.js";
import type { Session } from "./session.js";

type OnReceipt = (receipt: Receipt) => void;

const MAX_OCTAS = 2n ** 64n - 1n;

const form = byId<HTMLFormElement>("transfer-form");
const fields = byId<HTMLFieldSetElement>("transfer-fields");
const recipient = byId<HTMLInputElement>("recipient");
const amount = byId<HTMLInputElement>("amount");
const title = byId("transfer-title");
const notice = byId("transfer-notice");

/** True from the click on Send until the outcome is known. The review stays for that long, whoever signs in. */
let isUnderWay = false;

function readRecipient(): Address {
  try {
    return address(recipient.value.trim());
  } catch {
    refuseField(recipient, "That is not an Aptos address, which is 0x and 64 hex digits.");
  }
}

function readAmount(): bigint {
  let octas: bigint;
  try {
    octas = parseApt(amount.value);
  } catch {
    const isNumber = /^\d*\.\d+$/.test(amount.value.trim());
    refuseField(amount, isNumber ? "APT has at most 8 decimals." : "Write the amount in digits, such as 0.25.");
  }
  if (octas === 0n) refuseField(amount, "The amount must be more than 0.");
  if (octas > MAX_OCTAS) refuseField(amount, "That is more APT than an account can hold.");
  return octas;
}

function showStep(step: "form" | "review" | "unknown"): void {
  if (step === "form") byId("confirm").onclick = null;
  form.hidden = step !== "form";
  byId("review").hidden = step === "form";
  byId("back").hidden = step === "unknown";
  byId("confirm").textContent = step === "unknown" ? "Check again" : "Sign and send";
  title.textContent = step === "form" ? "New transfer" : "Review the transfer";
}

async function settle(payment: Payment, onReceipt: OnReceipt): Promise<void> {
  const showWaiting = () => say(notice, "Waiting for the chain…");
  const { openHash, session } = payment;
  isUnderWay = true;
  if (session.wallet && !openHash) say(notice, "Approve the transfer in your wallet…");
  else showWaiting();
  try {
    const receipt = await (openHash ? recheckPayment(payment, openHash) : sendPayment(payment, showWaiting));
    payment.openHash = undefined;
    form.reset();
    const arrival = `${apt(payment.amount)} arrived at ${shorten(payment.to)}`;
    say(notice, `${arrival}, for a fee of ${apt(receipt.fee)}.\nTransaction ${receipt.hash}`, "success");
    onReceipt(receipt);
  } catch (error) {
    const isUnknown = error instanceof TransactionError && error.outcome === "unknown";
    payment.openHash = isUnknown ? error.hash : undefined;
    // What may have been paid is not left ready to send again.
    if (isUnknown) form.reset();
    if (error instanceof TransactionError && error.receipt) onReceipt(error.receipt);
    throw error;
  } finally {
    isUnderWay = payment.openHash !== undefined;
    showStep(isUnderWay ? "unknown" : "form");
    title.focus();
  }
}

function showReview(payment: Payment, onReceipt: OnReceipt): void {
  const { session, to, transaction, changes } = payment;
  const nameOf = (owner: Address) => (owner === session.address ? "You" : owner === to ? "Recipient" : shorten(owner));
  const rows = changes.map(({ owner, amount, isGasFee }) =>
    element("tr", "", element("th", "", isGasFee ? "Network fee" : nameOf(owner)), changeOfBalance("td", amount)),
  );
  byId("review-summary").textContent = `Send ${apt(payment.amount)} to`;
  byId("review-recipient").textContent = to;
  byId("review-changes").replaceChildren(...rows);
  byId("review-limit").textContent =
    `You pay the fee. It can change before the transfer commits, up to ${apt(transaction.maxGas * transaction.gasPrice)}.`;
  byId("confirm").onclick = action(notice, () => settle(payment, onReceipt));
  showStep("review");
  title.focus();
}

export function showTransferForm(session: Session, onReceipt: OnReceipt): void {
  fields.disabled = false;
  session.signal.addEventListener("abort", () => {
    fields.disabled = true;
    // The listener holds the signer, which a locked page must let go of.
    form.onsubmit = null;
    if (!isUnderWay) showStep("form");
  });
  form.onsubmit = action(notice, async () => {
    const payment = await preparePayment(session, readRecipient(), readAmount());
    if (!session.signal.aborted) showReview(payment, onReceipt);
  });
}

export function setUpTransferForm(): void {
  // A reload would forget a transfer that may still commit.
  window.addEventListener("beforeunload", (event) => isUnderWay && event.preventDefault());
  // Nobody keeps a made-up address's key, so it is offered only where APT is free.
  byId("sample").hidden = !hasFaucet;
  byId("sample").onclick = action(notice, () => {
    recipient.value = generateAccount().address;
    amount.focus();
  });
  byId("back").onclick = action(notice, () => {
    showStep("form");
    amount.focus();
  });
}
