import { OURS } from "./sdk.mjs";

export const format = (value) =>
  value.toLocaleString("en-US", value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

/** Prints whether a target holds. A miss makes the run end with code 1. */
export function verdict(text, holds) {
  console.log(`  ${holds ? "met   " : "MISSED"}  ${text}`);
  if (!holds) process.exitCode = 1;
}

/**
 * Prints each contender's figure, and how many times better ours is: higher for a rate, else lower.
 * `target` is the least such factor, over the contender named in `over` or else over the best one.
 */
export function report(title, unit, figures, { target, over } = {}) {
  const lead = (name) => (figures[OURS] / figures[name]) ** (unit === "a second" ? 1 : -1);
  const peers = Object.keys(figures).filter((name) => name !== OURS);
  console.log(`\n${title}`);
  for (const [name, figure] of Object.entries(figures)) {
    const factor = name !== OURS && OURS in figures ? `${format(lead(name))}x` : "";
    console.log(`  ${name.padEnd(34)}${format(figure).padStart(12)} ${unit.padEnd(9)}${factor.padStart(8)}`.trimEnd());
  }
  if (target === undefined) return;
  const reached = Math.min(...(over ? [over] : peers).map(lead));
  verdict(`${format(target)}x ${over ?? "the best peer"}: ${format(reached)}x`, reached >= target);
}
