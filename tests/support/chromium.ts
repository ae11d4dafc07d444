import type { Browser } from "playwright-core";
import { afterAll, beforeAll, beforeEach } from "vitest";
import { chromiumPath, launchChromium } from "../../scripts/chromium.mjs";

const MISSING = "No browser was found: install Chromium, or set CHROMIUM_PATH.";

/**
 * Runs one headless browser for the tests of the calling file or `describe`, and gives a getter for it.
 * Without a browser those tests skip and say so, or fail when CI_REQUIRE_TOOLS is set.
 */
export function useChromium(): () => Browser {
  let browser: Browser | undefined;
  beforeAll(async () => {
    if (!chromiumPath) {
      if (process.env.CI_REQUIRE_TOOLS) throw new Error(MISSING);
      return console.warn(`Skipping the browser tests. ${MISSING}`);
    }
    browser = await launchChromium();
  });
  beforeEach((context) => context.skip(!chromiumPath, MISSING));
  afterAll(() => browser?.close());
  return () => {
    if (!browser) throw new Error("The browser is not running.");
    return browser;
  };
}
