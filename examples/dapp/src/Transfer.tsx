import { generateAccount, isAddress, parseApt, transfer } from "aptos-sdk";
import { useConnection, useSend } from "aptos-sdk/react";
import { type SyntheticEvent, useState } from "react";
import { network, sponsor } from "./aptos.js";
import { Progress } from "./Progress.js";
import { Card, Notice } from "./ui.js";

/** Octas, or undefined for text that is no amount. It is never rounded. */
function toOctas(text: string): bigint | undefined {
  try {
    return parseApt(text.trim());
  } catch {
    return undefined;
  }
}

export function Transfer() {
  const { address } = useConnection();
  const [to, setTo] = useState("");
  const [amount, setAmount] = useState("");
  const [isSponsored, setSponsored] = useState(!!sponsor);
  const [mistake, setMistake] = useState<"to" | "amount">();
  const sending = useSend({ onSuccess: () => setAmount("") });

  function submit(event: SyntheticEvent) {
    event.preventDefault();
    sending.reset();
    const octas = toOctas(amount);
    if (!isAddress(to)) return setMistake("to");
    if (!octas || octas < 0n) return setMistake("amount");
    setMistake(undefined);
    sending.send(transfer({ to, amount: octas }), { feePayer: isSponsored ? sponsor : undefined });
  }

  return (
    <Card title="Send APT">
      <form onSubmit={submit} noValidate autoComplete="off">
        <fieldset className="stack" disabled={!address || sending.isPending}>
          <div className="field">
            <div className="row">
              <label htmlFor="to">Recipient</label>
              {network.isTestNode && (
                <button type="button" className="quiet" onClick={() => setTo(generateAccount().address)}>
                  Make one up
                </button>
              )}
            </div>
            <input
              id="to"
              placeholder="0x…"
              spellCheck={false}
              aria-invalid={mistake === "to"}
              value={to}
              onChange={({ target }) => setTo(target.value.trim())}
            />
          </div>
          <label className="field">
            Amount in APT
            <input
              inputMode="decimal"
              placeholder="0.25"
              aria-invalid={mistake === "amount"}
              value={amount}
              onChange={({ target }) => setAmount(target.value)}
            />
          </label>
          {sponsor && (
            <label className="choice">
              <input type="checkbox" checked={isSponsored} onChange={({ target }) => setSponsored(target.checked)} />
              Let this site pay the fee
            </label>
          )}
          <button type="submit" className="primary">
            Send
          </button>
        </fieldset>
      </form>
      {mistake === "to" && <Notice tone="error">That is no Aptos address. One has 0x and 64 letters or digits.</Notice>}
      {mistake === "amount" && <Notice tone="error">Enter an amount above zero, with up to 8 decimals.</Notice>}
      <Progress sending={sending} />
    </Card>
  );
}
