import { type ReactElement, useEffect, useState } from "react";
import { lazy } from "../../internal/lazy.js";
import { paragraph } from "./elements.js";
import type { ConnectLabels } from "./labels.js";

const wording = lazy("the words for errors", () => import("./describe-code.js"));

/** Says why the last action failed. It is mounted with the dialog, so its sentences are loaded before any error. */
export function ErrorNotice({ error, labels }: { error: unknown; labels: ConnectLabels }): ReactElement | null {
  const [code, setCode] = useState(wording.loaded);
  useEffect(() => {
    wording.load().then(setCode, () => {});
  }, []);
  if (error === undefined) return null;
  const message = labels.error?.(error) ?? code?.describeError(error).message ?? labels.failed;
  return paragraph(message, "aptos-alert", "alert");
}
