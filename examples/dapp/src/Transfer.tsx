import { describeError, generateAccount, parseApt, transfer } from "aptos-sdk";
import { useConnection, useRecipient, useSend } from "aptos-sdk/react";
import { type SyntheticEvent, useRef, useState } from "react";
import { network, sponsor } from "./aptos.js";
import { apt } from "./format.js";
import { Progress } from "./Progress.js";
import { Card, Notice } from "./ui.js";

/** Returns octas, or why the text is no amount. It never rounds, and never guesses what a comma means. */
function readAmount(text: string): bigint | string {
  try {
    return parseApt(text || "0") || "Enter an amount above zero.";
  } catch (error) {
    return describeError(error).message;
  }
}

export function Transfer() {
  const { address } = useConnection();
  const [to, setTo] = useState("");
  const [amount, setAmount] = useState("");
  const [isSponsored, setSponsored] = useState(!!sponsor);
  const [amountMistake, setAmountMistake] = useState<string>();
  const [summary, setSummary] = useState("");
  const toField = useRef<HTMLInputElement>(null);
  // An address has no checksum. This refuses one that is cut off, and finds the address of a name.
  const recipient = useRecipient(to);
  const sending = useSend({ onSuccess: () => setAmount("") });
  const isBusy = sending.isPending || recipient.isLoading;

  function pay(feePayer: typeof sponsor) {
    const octas = readAmount(amount);
    sending.reset();
    setAmountMistake(typeof octas === "string" ? octas : undefined);
    if (!recipient.isSuccess) {
      // The node may have been the cause, so check again.
      if (recipient.error) recipient.refetch();
      toField.current?.focus();
    } else if (typeof octas === "bigint") {
      setSummary(`You sent ${apt(octas)} to ${recipient.data}.`);
      sending.send(transfer({ to: recipient.data, amount: octas }), { feePayer });
    }
  }

  function submit(event: SyntheticEvent) {
    event.preventDefault();
    const isSecondClick = sending.stage === "confirmed" && !amount;
    if (!isBusy && !isSecondClick) pay(isSponsored ? sponsor : undefined);
  }

  return (
    <Card title="Send APT">
      <form onSubmit={submit} autoComplete="off">
        {/* While it sends, the controls are not `disabled`, which would take the keyboard's focus from them. */}
        <fieldset className="stack" disabled={!address}>
          <div className="field">
            <div className="row">
              <label htmlFor="to">Recipient</label>
              {network.isTestNode && !sending.isPending && (
                <button type="button" className="quiet" onClick={() => setTo(generateAccount().address)}>
                  Make one up
                </button>
              )}
            </div>
            <input
              id="to"
              ref={toField}
              placeholder="0x… or name.apt"
              required
              spellCheck={false}
              autoCapitalize="none"
              readOnly={sending.isPending}
              aria-invalid={recipient.isError}
              aria-describedby="to-hint"
              value={to}
              onChange={({ target }) => setTo(target.value.trim())}
            />
            <p id="to-hint" className="hint" aria-live="polite">
              {recipient.isLoading && "Checking the recipient…"}
              {recipient.isSuccess && `To ${recipient.data}`}
              {recipient.isError && describeError(recipient.error).message}
            </p>
          </div>
          <label className="field">
            Amount in APT
            <input
              inputMode="decimal"
              placeholder="0.0"
              readOnly={sending.isPending}
              aria-invalid={!!amountMistake}
              value={amount}
              onChange={({ target }) => setAmount(target.value)}
            />
          </label>
          {amountMistake && <Notice tone="error">{amountMistake}</Notice>}
          {sponsor && (
            <label className="choice">
              <input type="checkbox" checked={isSponsored} onChange={({ target }) => setSponsored(target.checked)} />
              Let this site pay the fee
            </label>
          )}
          <button type="submit" className="primary" aria-disabled={isBusy}>
            Send
          </button>
        </fieldset>
      </form>
      <Progress sending={sending} summary={summary} onPayFee={() => pay(undefined)} />
    </Card>
  );
}
