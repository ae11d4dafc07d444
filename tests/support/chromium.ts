import { statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, beforeEach } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const MISSING = "No browser was found: install Chromium, or set CHROMIUM_PATH.";

/** Keeps the browser from calling home: tests load pages from loopback and nothing else. */
const QUIET_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

function findChromium(): string | undefined {
  if (process.env.CHROMIUM_PATH) return process.env.CHROMIUM_PATH;
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const extension = process.platform === "win32" ? ".exe" : "";
  return NAMES.flatMap((name) => folders.map((folder) => join(folder, name + extension))).find((path) =>
    statSync(path, { throwIfNoEntry: false })?.isFile(),
  );
}

/** The browser's executable, when there is one. */
export const chromiumPath = findChromium();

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
    // Chromium's sandbox cannot start as root; only then does Playwright get to pass --no-sandbox.
    const chromiumSandbox = process.getuid?.() !== 0;
    browser = await chromium.launch({ executablePath: chromiumPath, args: QUIET_FLAGS, chromiumSandbox });
  });
  beforeEach((context) => context.skip(!chromiumPath, MISSING));
  afterAll(() => browser?.close());
  return () => {
    if (!browser) throw new Error("The browser is not running.");
    return browser;
  };
}
