import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Gives the run one folder outside the checkout, in which the package is packed and installed on first use. */
export default function setup(project) {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), "aptos-package-")));
  project.provide("packageFolder", folder);
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
