import { type ReactElement, useEffect, useState } from "react";
import { paragraph } from "./elements.js";
import type { ConnectLabels } from "./labels.js";

/** Says why the last action failed. It is mounted with the dialog, so its sentences are loaded before any error. */
export function ErrorNotice({ error, labels }: { error: unknown; labels: ConnectLabels }): ReactElement | null {
  const [code, setCode] = useState<typeof import("./describe-code.js")>();
  useEffect(() => {
    import("./describe-code.js").then(setCode, () => {});
  }, []);
  if (error === undefined) return null;
  const message = labels.error?.(error) ?? code?.describeError(error).message ?? labels.failed;
  return paragraph(message, "aptos-alert", "alert");
}
