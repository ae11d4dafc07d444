import type { UseSendResult } from "aptos-sdk/react";
import { apt } from "./format.js";
import { Notice, Problem } from "./ui.js";

const STEPS = ["Prepare", "Sign", "Submit", "Confirm"];
/** A wallet may skip stages, since it simulates and submits out of the page's sight. */
const STEP_OF = { preparing: 0, simulating: 0, signing: 1, submitting: 2, submitted: 3, confirmed: STEPS.length };

export function Progress({ sending }: { sending: UseSendResult }) {
  const { stage, receipt, error, cancel } = sending;
  if (stage === "idle") return null;
  if (stage === "error") return <Problem error={error} />;
  const now = STEP_OF[stage];
  return (
    <>
      <ol className="steps" aria-label="Progress">
        {STEPS.map((step, i) => (
          <li key={step} data-done={i < now} aria-current={i === now && "step"}>
            {step}
          </li>
        ))}
      </ol>
      {stage === "signing" && (
        <p className="row hint">
          Waiting for your approval…
          <button type="button" className="quiet" onClick={cancel}>
            Stop waiting
          </button>
        </p>
      )}
      {receipt && (
        <Notice tone="success">
          Done. {receipt.feePayer === receipt.sender ? "You" : "This site"} paid the fee of {apt(receipt.fee)}.
        </Notice>
      )}
    </>
  );
}
