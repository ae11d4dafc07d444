import { describeError } from "aptos-sdk";
import type { UseSendResult } from "aptos-sdk/react";
import { apt, clockTime } from "./format.js";
import { Action, Notice, Problem, Waiting } from "./ui.js";

const STEPS = ["Prepare", "Sign", "Submit", "Confirm"];
/** A wallet may skip stages, since it simulates and submits out of the page's sight. */
const STEP_OF = { preparing: 0, simulating: 0, signing: 1, submitting: 2, submitted: 3, confirmed: STEPS.length };

interface Props {
  sending: UseSendResult;
  /** What was done, in a sentence. */
  summary: string;
  /** Sends it again with no sponsor. */
  onPayFee(): void;
}

export function Progress({ sending, summary, onPayFee }: Props) {
  const { stage, receipt, error, alreadyPaidAt, cancel } = sending;
  if (stage === "idle") return null;
  if (alreadyPaidAt) {
    return (
      <Notice tone="warning">
        This was already paid at {clockTime(alreadyPaidAt)}, so nothing more was sent. Send it again only to pay twice.
      </Notice>
    );
  }
  if (stage === "error") {
    const { fault, moneyMoved } = describeError(error);
    return (
      <>
        <Problem error={error} />
        {fault === "sponsor" && moneyMoved === "no" && <Action onClick={onPayFee}>Pay the fee myself</Action>}
      </>
    );
  }
  const now = STEP_OF[stage];
  const awaited = stage === "signing" ? "your approval" : "the network";
  return (
    <>
      <ol className="steps" aria-label="Progress">
        {STEPS.map((step, i) => (
          <li key={step} data-done={i < now} aria-current={i === now && "step"}>
            {step}
          </li>
        ))}
      </ol>
      {receipt ? (
        <Notice tone="success">
          Done. {summary} {receipt.feePayer === receipt.sender ? "You" : "This site"} paid the fee of {apt(receipt.fee)}
          .
        </Notice>
      ) : (
        <Waiting key={awaited} onStop={cancel}>
          Waiting for {awaited}…
        </Waiting>
      )}
    </>
  );
}
