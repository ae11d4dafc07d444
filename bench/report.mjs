import { appendFileSync } from "node:fs";
import { OURS } from "./sdk.mjs";

export const format = (value) =>
  value.toLocaleString("en-US", value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

/** The exit code of a job that ran to its end and missed a target. One that throws ends with 1. */
export const MISSED_A_TARGET = 3;

/** Prints whether a target holds. */
export function verdict(text, holds) {
  console.log(`  ${holds ? "met   " : "MISSED"}  ${text}`);
  if (!holds) process.exitCode = MISSED_A_TARGET;
}

/** Prints one row of the performance page, and passes it to run.mjs. `cells` has the text for each column's heading. */
export function row(title, cells) {
  console.log(`\n${title}`);
  for (const [heading, text] of Object.entries(cells)) console.log(`  ${heading.padEnd(34)}${text}`);
  if (process.env.BENCH_ROWS) appendFileSync(process.env.BENCH_ROWS, `${JSON.stringify({ title, cells })}\n`);
}

/**
 * Reports each contender's figure, and how many times better ours is: higher for a rate, and lower for any other unit.
 * `target` is the least such factor, over the contender named in `over` or else over the best one.
 */
export function report(title, unit, figures, { target, over } = {}) {
  const isRate = unit === "a second";
  const lead = (name) => (figures[OURS] / figures[name]) ** (isRate ? 1 : -1);
  const peers = OURS in figures ? Object.keys(figures).filter((name) => name !== OURS) : [];
  const cells = Object.entries(figures).map(([name, figure]) => {
    const factor = peers.includes(name) ? ` (${Number(lead(name).toPrecision(lead(name) < 10 ? 2 : 3))}×)` : "";
    return [name, `${format(figure)}${isRate ? "/s" : ` ${unit}`.trimEnd()}${factor}`];
  });
  row(title, Object.fromEntries(cells));
  if (target === undefined) return;
  const reached = Math.min(...(over ? [over] : peers).map(lead));
  verdict(`${format(target)}× ${over ?? "the best peer"}: ${format(reached)}×`, reached >= target);
}
