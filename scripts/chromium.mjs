// Finds and starts a headless browser, for the tests and the benchmarks.
import { statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/** Keeps the browser from calling home: it loads pages from loopback and nothing else. */
const QUIET_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

function findChromium() {
  if (process.env.CHROMIUM_PATH) return process.env.CHROMIUM_PATH;
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const extension = process.platform === "win32" ? ".exe" : "";
  return NAMES.flatMap((name) => folders.map((folder) => join(folder, name + extension))).find((path) =>
    statSync(path, { throwIfNoEntry: false })?.isFile(),
  );
}

/** The browser's executable, when there is one. */
export const chromiumPath = findChromium();

export function launchChromium() {
  // Chromium's sandbox cannot start as root; only then does Playwright get to pass --no-sandbox.
  const chromiumSandbox = process.getuid?.() !== 0;
  return chromium.launch({ executablePath: chromiumPath, args: QUIET_FLAGS, chromiumSandbox });
}
