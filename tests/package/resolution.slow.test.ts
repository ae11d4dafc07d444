import { join } from "node:path";
import { expect, test } from "vitest";
import { ENTRIES, INSTALL_TIMEOUT, node, root, tarball, usePackedPackage } from "./packed.js";

usePackedPackage();

test("attw finds the right types for every entry in every resolution mode", { timeout: INSTALL_TIMEOUT }, async () => {
  const attw = join(root, "node_modules/@arethetypeswrong/cli/dist/index.js");
  const report = await node([attw, tarball, "--no-definitely-typed", "--no-color", "--format", "ascii"]);
  expect(report).toContain("No problems found");
  for (const entry of ENTRIES) expect(report).toContain(`"${entry}"`);
});
