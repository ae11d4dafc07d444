import type { ReactNode } from "react";
import { explain } from "./messages.js";

export function Card({ title, aside, children }: { title: string; aside?: ReactNode; children?: ReactNode }) {
  return (
    <section aria-label={title}>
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

export function Problem({ error }: { error: Error | null | undefined }) {
  return error && <Notice tone="error">{explain(error)}</Notice>;
}
