// A send can outlive the form that made it: after a reload, "Stop waiting" or a change of account.
import { shortAddress } from "aptos-sdk";
import { useSettledSends, useUnconfirmedSends } from "aptos-sdk/react";
import type { UnconfirmedSend } from "aptos-sdk/wallet";
import { clockTime } from "./format.js";
import { Action, Notice } from "./ui.js";

const ENDINGS = {
  succeeded: "went through.",
  failed: "failed. Only its fee was paid.",
  expired: "expired. Nothing was paid.",
  rejected: "was not accepted. Nothing was paid.",
  unknown: "could not be traced. Look at your activity before you send it again.",
};

const nameOf = ({ sender, sentAt }: UnconfirmedSend) =>
  `The transaction sent from ${shortAddress(sender)} at ${clockTime(sentAt)}`;

export function EarlierSends() {
  const unconfirmed = useUnconfirmedSends();
  const settled = useSettledSends();
  return (
    <>
      {unconfirmed.sends.map((send) => (
        <Notice key={send.id} tone="warning">
          {nameOf(send)} is not confirmed yet, and may still go through.{" "}
          {/* With a hash, the store finds out by itself. Without one, only the user can. */}
          {!send.hash && (
            <>
              Answer any open request in your wallet, and look at your activity.
              <Action onClick={() => unconfirmed.dismiss(send.id)}>I have checked</Action>
            </>
          )}
        </Notice>
      ))}
      {settled.sends.map((send) => (
        <Notice key={send.id} tone={send.outcome === "succeeded" ? "success" : "warning"}>
          {nameOf(send)} {ENDINGS[send.outcome]}
          <Action onClick={() => settled.dismiss(send.id)}>Dismiss</Action>
        </Notice>
      ))}
    </>
  );
}
