import axe from "axe-core";
import type { Page } from "playwright-core";

/** Runs axe-core's rules on the page as it is now, and returns each violation with the elements that have it. */
export async function violationsOn(page: Page) {
  // Evaluated from outside, since the page's policy allows no inline script.
  if (!(await page.evaluate("!!globalThis.axe"))) await page.evaluate(axe.source);
  // With `preload`, it would fetch the style sheets again, which the policy may forbid.
  const { violations } = await page.evaluate("axe.run({ preload: false, resultTypes: ['violations'] })");
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(" ")}`);
}
