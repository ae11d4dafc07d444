import { describeError } from "aptos-sdk";
import { type MouseEvent, type ReactNode, useEffect, useState } from "react";

const SLOW_MS = 8000;

export function Card({ title, aside, children }: { title: string; aside?: ReactNode; children?: ReactNode }) {
  return (
    <section aria-label={title} tabIndex={-1}>
      <div className="row">
        <h2>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

export function Notice({ tone, children }: { tone: "success" | "warning" | "error"; children: ReactNode }) {
  return (
    <p className="notice row" data-tone={tone} role={tone === "success" ? "status" : "alert"}>
      {children}
    </p>
  );
}

/** An error's own message is for programmers. `describeError` has the words for the person at the page. */
export function Problem({ error }: { error: unknown }) {
  return error ? <Notice tone="error">{describeError(error).message}</Notice> : null;
}

/** A button that goes away when it is pressed. It first hands the keyboard's focus to what is around it. */
export function Action({ onClick, children }: { onClick(): void; children: ReactNode }) {
  function press({ currentTarget }: MouseEvent) {
    currentTarget.closest<HTMLElement>("[tabindex]")?.focus();
    onClick();
  }
  return (
    <button type="button" className="quiet" onClick={press}>
      {children}
    </button>
  );
}

/** Whatever the page waits for, the user can stop waiting. */
export function Waiting({ onStop, children }: { onStop(): void; children: ReactNode }) {
  const [isSlow, setSlow] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setSlow(true), SLOW_MS);
    return () => clearTimeout(timer);
  }, []);
  return (
    <p className="row hint">
      <span role="status">
        {children} {isSlow && "This is taking longer than usual."}
      </span>
      <Action onClick={onStop}>Stop waiting</Action>
    </p>
  );
}
